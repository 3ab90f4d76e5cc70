"""Writes a file whole or not at all."""

import codecs
import gzip
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as parquet

from quantariff.errors import InputError
from quantariff.outputs.workbook import Workbook

SUFFIXES = (".parquet", ".csv", ".csv.gz", ".xlsx")
PLAIN_NUMBER = r"^[-+]?[0-9]+(\.[0-9]+)?$"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if nothing goes wrong."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as folder:
            yield Path(folder, path.name)
            Path(folder, path.name).replace(path)
    except OSError as cause:
        raise InputError(
            f"Cannot write {path}: {cause.strerror or cause}. Close it, free some space, or write "
            "somewhere else."
        ) from None


def require_known_suffix(path: Path) -> None:
    if not path.name.lower().endswith(SUFFIXES):
        raise InputError(f"{path} must end in one of {', '.join(SUFFIXES)}. Rename it.")


def write_table(
    path: Path,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch | pa.Table],
    sheet: str = "premiums",
) -> None:
    """Writes the batches one at a time, in the format that the path's suffix names."""
    require_known_suffix(path)
    suffix = path.suffix.lower()
    with replacing(path) as partial:
        if suffix == ".parquet":
            # Amounts seldom repeat, so a dictionary of them costs time and saves no space.
            repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
            with parquet.ParquetWriter(partial, schema, use_dictionary=repeating) as writer:
                for batch in batches:
                    writer.write(batch)
        elif suffix == ".xlsx":
            with Workbook(partial) as workbook:
                workbook.add(sheet, schema, batches)
        else:
            with gzip.open(partial, "wb", 3) if suffix == ".gz" else partial.open("wb") as file:
                write_csv(file, schema, batches)


def write_csv_for_spreadsheets(
    path: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch | pa.Table]
) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        # Without a byte order mark, Excel reads the file in the local code page.
        file.write(codecs.BOM_UTF8)
        write_csv(file, schema, batches)


def write_csv(
    file: object, schema: pa.Schema, batches: Iterable[pa.RecordBatch | pa.Table]
) -> None:
    names = _as_inert_text(pa.array(schema.names)).to_pylist()
    header = pa.schema(zip(names, schema.types, strict=True))
    with arrow_csv.CSVWriter(file, header) as writer:
        for batch in batches:
            columns = [_as_inert_text(c) if c.type == pa.string() else c for c in batch.columns]
            writer.write(pa.table(columns, schema=header))


def _as_inert_text(text: pa.Array) -> pa.Array:
    """The text, with an apostrophe before whatever a spreadsheet would run as a formula."""
    inert = pc.replace_substring_regex(text, r"^([-=+@\t\r])", r"'\1")
    return pc.if_else(pc.match_substring_regex(text, PLAIN_NUMBER), text, inert)
