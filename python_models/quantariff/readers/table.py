"""Typed columns from a file, in two passes: the first learns how its values are written."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers.columns import DATES, NUMERIC, BadCell, Cells, Column, Part, locate
from quantariff.readers.dates import DateReader
from quantariff.readers.formats import matching_files, open_part, reading
from quantariff.readers.missing import ERROR_VALUE, NEVER_CALCULATED, TextReader, without_missing
from quantariff.readers.numbers import NumberReader

TYPES = dict.fromkeys(NUMERIC, pa.float64()) | dict.fromkeys(DATES, pa.date32())
SPOOLED_IN_MEMORY_BYTES = 200 << 20


@dataclass(frozen=True)
class Batch:
    """One array for each column asked for, from the rows with these numbers in this part."""

    part: Part
    rows: NDArray[np.int64]
    columns: list[pa.Array]


class TableReader:
    """The constructor checks that the columns exist, and reads no further than the headers."""

    def __init__(self, file: DataFile, parts: list[Part], columns: Sequence[Column]) -> None:
        self.parts, self._file, self._columns = parts, file, columns
        self._positions = [[locate(part, column) for column in columns] for part in parts]
        self._readers = [self._reader(column) for column in columns]
        self.row_count = 0

    @classmethod
    def open(cls, file: DataFile, columns: Sequence[Column]) -> Self:
        names = [column.name for column in columns]
        parts = [open_part(path, file, names) for path in matching_files(file.path)]
        return cls(file, parts, columns)

    def batches(self) -> Iterator[Batch]:
        """The typed rows. Memory stays bounded: between the passes, a large file waits on disk."""
        with tempfile.SpooledTemporaryFile(SPOOLED_IN_MEMORY_BYTES) as spool:
            sizes = list(self._first_pass(spool))
            if not sizes:
                raise InputError(f"{self._file.path} has a header and no rows. Export it again.")
            self._settle()
            spool.seek(0)
            for part, size in sizes:
                rows, *columns = pa.ipc.open_stream(spool.read(size)).read_next_batch().columns
                cells = Cells(columns, rows.to_numpy())
                converted = [self._convert(part, cells, i) for i in range(len(columns))]
                yield Batch(part, cells.rows, converted)

    def footers(self, index: int) -> Iterator[tuple[str, float]]:
        """The place and value of each number under a column's data, once that has been read."""
        for (number, row), value in self.footer_rows(index):
            yield self.place(self.parts[number], row, index), value

    def footer_rows(self, index: int) -> Iterator[tuple[tuple[int, int], float]]:
        """Like `footers`, but each place is the index of the part and the number of the row."""
        for number, (part, positions) in enumerate(zip(self.parts, self._positions, strict=True)):
            for row, cells in part.footer:
                cell = cells[positions[index]] if positions[index] < len(cells) else ""
                text = pa.array([getattr(cell, "unformatted", cell)])
                try:
                    [value] = self._readers[index].convert(self._cleaned(text, index)).to_pylist()
                except BadCell:
                    continue
                if value is not None:
                    yield (number, row), value

    @property
    def skipped_count(self) -> int:
        """The rows of totals, notes and units that the parts left out."""
        return sum(len(part.footer) + bool(part.units) for part in self.parts)

    def units(self, index: int) -> Iterator[tuple[Part, str]]:
        """What a line of units says of a column."""
        for part, positions in zip(self.parts, self._positions, strict=True):
            yield from ((part, unit) for unit in part.units[positions[index] :][:1])

    def merged(self, index: int) -> Iterator[tuple[Part, range]]:
        """The rows that share one cell of a column."""
        for part, positions in zip(self.parts, self._positions, strict=True):
            for rows, columns in part.merged:
                if columns.start == positions[index] and len(rows) > 1:
                    yield part, rows

    def place(self, part: Part, row: int, index: int) -> str:
        return f"{part.path}, row {row}, column {self._columns[index].name!r}"

    def place_among(self, batches: Sequence[Batch], row: int, index: int) -> str:
        """A cell's place for a message. `row` counts through all the batches, from 0."""
        for batch in batches:
            if row < batch.rows.size:
                break
            row -= batch.rows.size
        return self.place(batch.part, batch.rows[row], index)

    def _first_pass(self, spool: IO[bytes]) -> Iterator[tuple[Part, int]]:
        for part, positions in zip(self.parts, self._positions, strict=True):
            with reading(part.path):
                for cells in part.cells(positions, [column.kind for column in self._columns]):
                    self.row_count += cells.rows.size
                    for index, coded in enumerate(cells.columns):
                        places = partial(self._first_flagged, part, cells, index)
                        self._readers[index].observe(self._cleaned(coded.dictionary, index), places)
                    yield part, spool.write(_serialised(cells))

    def _settle(self) -> None:
        numbers = [reader for reader in self._readers if isinstance(reader, NumberReader)]
        uses_semicolons = any(getattr(part, "delimiter", None) == ";" for part in self.parts)
        for reader in self._readers:
            if isinstance(reader, NumberReader):
                reader.settle(numbers, uses_semicolons)
            elif isinstance(reader, DateReader):
                reader.settle()

    def _convert(self, part: Part, cells: Cells, index: int) -> pa.Array:
        coded = cells.columns[index]
        text = self._cleaned(coded.dictionary, index)
        try:
            if self._columns[index].kind != "raw":
                self._refuse_error_values(text)
            return self._readers[index].convert(text).take(coded.indices)
        except BadCell as bad:
            place, _ = self._first_flagged(part, cells, index, np.arange(len(text)) == bad.index)
            raise InputError(f"{place}: {text[bad.index].as_py()[:60]!r} {bad}") from None

    def _refuse_error_values(self, text: pa.Array) -> None:
        if (first := pc.index(pc.match_substring_regex(text, ERROR_VALUE), True).as_py()) < 0:
            return
        if text[first].as_py() == NEVER_CALCULATED:
            raise BadCell(first, "is a formula with no value. Open the workbook, and save it.")
        fix = self._file.how_to_set("missing", "that text")
        raise BadCell(
            first, f"is a spreadsheet's error. Correct it, or if it means no value: {fix}"
        )

    def _first_flagged(
        self, part: Part, cells: Cells, index: int, flags: NDArray[np.bool_]
    ) -> tuple[str, int]:
        codes = cells.columns[index].indices.fill_null(-1).to_numpy()
        first = int(np.argmax(flags[codes] & (codes >= 0)))
        return self.place(part, cells.rows[first], index), codes[first]

    def _cleaned(self, text: pa.Array, index: int) -> pa.Array:
        return without_missing(text, self._columns[index], self._file.missing)

    def _reader(self, column: Column) -> NumberReader | DateReader | TextReader:
        if column.kind in NUMERIC:
            return NumberReader(self._file, is_count=column.kind == "count")
        if column.kind in DATES:
            return DateReader(self._file, column.kind)
        return TextReader(column, self._file.missing)


def _serialised(cells: Cells) -> pa.Buffer:
    arrays = [pa.array(cells.rows), *cells.columns]
    batch = pa.record_batch(arrays, list(map(str, range(len(arrays)))))
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4")
    with pa.ipc.new_stream(sink, batch.schema, options=options) as out:
        out.write_batch(batch)
    return sink.getvalue()
