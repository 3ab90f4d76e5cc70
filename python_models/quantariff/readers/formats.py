"""Finds the files that a path names, and opens each by what it holds, whatever it is called."""

import csv
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
from pyarrow import feather

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers.columns import Part
from quantariff.readers.delimited import DelimitedText, open_unpacked
from quantariff.readers.partitions import parquet_files, with_partitions
from quantariff.readers.statistical import LabelledFile, RFile
from quantariff.readers.typed import ArrowTable, DuckDBTable, ParquetFile
from quantariff.readers.workbook import Workbook

UNREADABLE = (
    *(OSError, EOFError, csv.Error, zlib.error, lzma.LZMAError),
    *(zipfile.BadZipFile, NotImplementedError, pa.ArrowException),
)
# By pyreadstat's function, how its files start.
LABELLED = {
    "read_sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "read_xport": rb"HEADER RECORD\*{7}LIB",
    "read_dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0",
    "read_sav": rb"\$FL[23]@",
}
R_DATA = rb"RD[XAB][23]\n|[XB]\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n"
NOT_READ = {
    "a PDF": rb"%PDF-",
    "a SQLite database": rb"SQLite format 3\0",
    "an Access database": rb"\0\x01\0\0Standard (Jet|ACE)",
    "an Avro file": rb"Obj\x01",
    "an ORC file": rb"ORC[\0-\x1f]",
    "an HDF5 file": rb"\x89HDF",
    "a pickle": rb"\x80[\x02-\x05]",
    "a picture": rb"\x89PNG|\xff\xd8\xff",
    "a SAS CPORT file": rb"\*\*COMPRESSED\*\*",
    "an archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*"[^"\n]*"\s*:|\[\s*\[)',
    "XML or HTML": rb"(\xef\xbb\xbf)?\s*<(?i:\?xml|!doctype|html|table|meta)",
}
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
FIRST_BYTES = 512


def matching_files(path: Path) -> list[Path]:
    """The files that a file name, a glob or a folder of Parquet files stands for, sorted."""
    if path.is_file():
        return [path]
    if (path / "_delta_log").is_dir():
        raise InputError(
            f"{path} is a Delta table, whose files may hold deleted rows. Export it as Parquet."
        )
    # Brackets in the name of a folder that exists are not a pattern.
    root = next(folder for folder in path.absolute().parents if folder.is_dir())
    paths = (
        parquet_files(path.absolute())
        if path.is_dir()
        else root.glob(str(path.absolute().relative_to(root)))
    )
    if files := sorted(file for file in paths if file.is_file()):
        return files
    if path.is_dir():
        raise InputError(f"{path} is a folder with no Parquet files. Name a file, or a glob.")
    raise InputError(
        f"{path} does not exist. Correct the path; those in a book file are relative to that file."
    )


def open_part(path: Path, file: DataFile, wanted: Sequence[str]) -> Part:
    with reading(path):
        return with_partitions(_by_content(path, file, wanted), file.path)


def _by_content(path: Path, file: DataFile, wanted: Sequence[str]) -> Part:
    with path.open("rb") as content, open_unpacked(path) as unpacked:
        start, inner = content.read(FIRST_BYTES), unpacked.read(FIRST_BYTES)
    if start.startswith(b"PAR1"):
        return ParquetFile(path)
    if start.startswith(b"ARROW1\0\0"):
        return ArrowTable(path, feather.read_table(path))
    if start[8:12] == b"DUCK" and not start[:8].isalnum():
        return DuckDBTable(path, file)
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            if WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                raise InputError(f"{path} is a zip file, but no workbook. Unzip it.")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Workbook(path, file, wanted)
    if re.match(R_DATA, inner):
        return RFile(path, file)
    for reader, signature in LABELLED.items():
        if re.match(signature, start):
            return LabelledFile(path, file, reader)
    for name, signature in NOT_READ.items():
        if re.match(signature, inner, re.DOTALL):
            raise InputError(f"{path} is {name}, which is not read. Give CSV, xlsx or Parquet.")
    return DelimitedText(path, file, wanted)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except UNREADABLE as cause:
        reason = " ".join(str(getattr(cause, "strerror", None) or cause).split()).rstrip(".")
        raise InputError(f"Cannot read {path}: {reason}. Check it, or export it again.") from None
