"""CSV and its relatives, plain or compressed."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from quantariff.book.files import DataFile
from quantariff.common.limits import LONGEST_LINE
from quantariff.errors import InputError
from quantariff.readers.columns import matching_positions
from quantariff.readers.grid import (
    ROWS_COMPARED,
    SAMPLE_ROWS,
    Grid,
    Row,
    filled_width,
    header_among,
)
from quantariff.readers.headers import lacks_row_names

DELIMITERS = "\t;|,"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PACKED = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
BLOCK_BYTES = 1 << 20
# An accented Latin letter in UTF-8, which Windows-1252 text does not hold by chance.
UTF8_LETTER = re.compile(rb"\xc3[\xa0-\xbf]")
# No Western word has four accented letters in a row.
ANOTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")


def open_unpacked(path: Path) -> IO[Any]:
    with path.open("rb") as file:
        start = file.read(8)
    packers = (module for signature, module in PACKED.items() if re.match(signature, start))
    return packer.open(path) if (packer := next(packers, None)) else path.open("rb")


class DelimitedText(Grid):
    def __init__(self, path: Path, file: DataFile, wanted: Sequence[str]) -> None:
        super().__init__(path, file)
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        self._encoding = file.encoding or self._detect_encoding()
        lines = list(islice(self._lines(), SAMPLE_ROWS + (file.header_row or 0)))
        declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
        self.delimiter = file.delimiter or (
            declared[1] if declared else self._detect_delimiter(lines, wanted)
        )
        self._skips_first_line = declared is not None
        self._find_header(wanted)

    def _rows(self) -> Iterator[Row]:
        # Strict, because an open quote would swallow the rows after it.
        lines = self._lines()
        rows = csv.reader(lines, delimiter=self.delimiter, strict=True, skipinitialspace=True)
        number = 0
        try:
            for number, cells in enumerate(rows, start=1):
                yield number, [] if number == 1 and self._skips_first_line else cells
        except csv.Error:
            raise InputError(
                f"{self.path}, row {number + 1}: a quote is not closed, or text follows it. "
                'Close it, or write it as "".'
            ) from None

    def _lines(self) -> Iterator[str]:
        with io.TextIOWrapper(open_unpacked(self.path), self._encoding, newline="") as text:
            try:
                while line := text.readline(LONGEST_LINE + 1):
                    if len(line) > LONGEST_LINE:
                        raise InputError(
                            f"{self.path} has a line of over {LONGEST_LINE:,} characters. Export "
                            "it with one row to a line."
                        )
                    # Old DOS programs end a file with Ctrl-Z.
                    yield "" if line == "\x1a" else line
            except UnicodeError:
                fix = self._file.how_to_set("encoding", "the one it was saved in")
                raise InputError(f"{self.path} is not all {self._encoding} text. {fix}") from None

    def _detect_encoding(self) -> str:
        with open_unpacked(self.path) as file:
            block = file.read(BLOCK_BYTES)
            for mark, encoding in BYTE_ORDER_MARKS.items():
                if block.startswith(mark):
                    return encoding
            even, odd = block[:4000:2].count(0), block[1:4000:2].count(0)
            if max(even, odd) > len(block[:4000]) / 4 > 4 * min(even, odd):
                return "utf-16-le" if odd > even else "utf-16-be"
            if re.search(rb"[\x01-\x08]", block[:4000]):
                raise InputError(f"{self.path} is not a table. Give CSV, xlsx, Parquet or DuckDB.")
            decoder, has_utf8 = codecs.getincrementaldecoder("utf-8")(), False
            try:
                while block:
                    has_utf8 = has_utf8 or (not block.isascii() and bool(UTF8_LETTER.search(block)))
                    decoder.decode(block)
                    block = file.read(BLOCK_BYTES)
                decoder.decode(b"", final=True)
            except UnicodeError:
                # Read as UTF-8, a mix of the two or another code page is refused, not garbled.
                return "utf-8" if has_utf8 or ANOTHER_SCRIPT.search(block) else "cp1252"
        return "utf-8"

    def _detect_delimiter(self, lines: list[str], wanted: Sequence[str]) -> str:
        fits = {delimiter: self._fit(lines, delimiter, wanted) for delimiter in DELIMITERS}
        best = max(fits, key=fits.__getitem__)
        # Spaces are also inside values, so they count only where nothing else parts the names.
        may_be_spaced = fits[best][1:2] == (False,) and " " in lines[0].strip()
        spaced = self._fit(lines, " ", wanted) if may_be_spaced else ()
        is_table = spaced > fits[best] and spaced[2] > len(lines) / 2
        return " " if is_table else best

    def _fit(self, lines: list[str], delimiter: str, wanted: Sequence[str]) -> tuple[float, ...]:
        """How well a delimiter explains the first lines. Greater is better."""
        rows: list[Row] = []
        with suppress(csv.Error):
            rows += enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1)
        if (header_row := header_among(rows, wanted, self._file.header_row)) is None:
            return ()
        number, header = header_row
        if lacks_row_names(header, [cells for _, cells in rows[number:][:ROWS_COMPARED]]):
            header = ["", *header]
        names = sum(bool(matching_positions(header, name)) for name in wanted)
        agreeing = sum(
            len(cells) >= filled_width(header) >= filled_width(cells) > 0
            for _, cells in rows[number:]
        )
        return names, filled_width(header) > 1, agreeing, filled_width(header)
