"""A sheet of rows, from text or a workbook: the titles above the header and the totals below."""

import re
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from quantariff.book.files import DataFile
from quantariff.common.limits import MOST_COLUMNS
from quantariff.errors import InputError
from quantariff.readers import headers
from quantariff.readers.columns import NUMERIC, Cells, Kind, matching_positions

Row = tuple[int, list[str]]
SAMPLE_ROWS = 200
ROWS_COMPARED = 30
LONGEST_FOOTER = 20
CELLS_IN_A_BATCH = 500_000
TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totaal|totale|total général|sum|summe|gesamt(summe)?)"
    r"( *:| *\(.*\)| of .*)?",
    re.IGNORECASE,
)
WORD = re.compile(r"[^\W\d_]{4}")


class TypedNumber(str):
    """The text of a cell that a workbook holds as a number."""

    unformatted: str


class Grid(ABC):
    """Subclasses call `_find_header` once they can give rows."""

    def __init__(self, path: Path, file: DataFile) -> None:
        self.path, self._file = path, file
        self.footer: list[Row] = []
        self.units: list[str] = []
        self.merged: list[tuple[range, range]] = []
        self._has_typed_cells = False

    @abstractmethod
    def _rows(self) -> Iterator[Row]:
        """Every row with its number, blank ones too."""

    def _find_header(self, wanted: Sequence[str]) -> None:
        sample = list(islice(self._rows(), SAMPLE_ROWS + (self._file.header_row or 0)))
        if (header := header_among(sample, wanted, self._file.header_row)) is None:
            raise InputError(f"{self.path} has no header. Export it again with its column names.")
        if filled_width(header[1]) > MOST_COLUMNS:
            raise InputError(f"{self.path} has over {MOST_COLUMNS:,} columns. Export fewer.")
        self._header_row, self._written_header = header
        names = self._in_two_tiers(dict(sample))
        rows = [row for row in sample if row[0] > self._header_row and not headers.is_blank(row[1])]
        below = [cells for _, cells in rows[:ROWS_COMPARED]]
        if not self._has_typed_cells and headers.lacks_row_names(names, below):
            names = ["", *names]
        self.header, self.units = names[: filled_width(names)], []
        is_named = self._file.header_row or any(matching_positions(names, name) for name in wanted)
        if not is_named and headers.is_data(self.header, below):
            fix = self._file.how_to_set("header_row", str(self._header_row))
            raise InputError(
                f"{self.path} has no header: row {self._header_row} holds data. Add a first row "
                f"with the columns' names. If these are names: {fix}"
            )
        if below and headers.is_units(below[0], below[1:]):
            self._header_row, self.units = rows[0]

    def _in_two_tiers(self, sample: dict[int, list[str]]) -> list[str]:
        """The names in a header of two rows. A cell merged across tells repeated names apart."""
        header_row = self._header_row
        spans = [rows for rows, _ in self.merged if header_row in rows and len(rows) == 2]
        if not spans or spans[0][1] not in sample:
            return self._written_header
        top, self._header_row = spans[0]
        names = list(sample[self._header_row])
        repeated = {name for name, count in Counter(names).items() if count > 1}
        for rows, columns in self.merged:
            for column in columns if rows == range(top, top + 1) else ():
                if column < len(names) and names[column] in repeated:
                    names[column] = f"{sample[top][columns.start]} {names[column]}".strip()
        return [name or above for name, above in zip(names, sample[top], strict=False)]

    def cells(self, positions: Sequence[int], kinds: Sequence[Kind]) -> Iterator[Cells]:
        rows = self._data_rows()
        while batch := list(islice(rows, CELLS_IN_A_BATCH // len(self.header) + 1)):
            columns = []
            for position, kind in zip(positions, kinds, strict=True):
                values = [cells[position] for _, cells in batch]
                if self._has_typed_cells and kind in NUMERIC:
                    values = [getattr(value, "unformatted", value) for value in values]
                columns.append(pa.array(values, pa.string()).dictionary_encode())
            yield Cells(columns, np.array([number for number, _ in batch]))

    def _data_rows(self) -> Iterator[Row]:
        width, last, firsts = len(self.header), deque[Row](), set[str]()
        for number, cells in self._rows():
            # A header comes again where files were joined end to end.
            is_header = number <= self._header_row or cells in (self._written_header, self.units)
            if not (is_header or cells == self.header or headers.is_blank(cells)):
                last.append((number, cells))
                if len(last) > LONGEST_FOOTER:
                    row = last.popleft()
                    if len(firsts) < 1000:
                        firsts.add(row[1][0])
                    yield row if len(row[1]) == width else self._fitted(row)
        self.footer = []
        while last and _is_footer(last[-1][1], width):
            # A level named Total is not a total row. It is known by having other rows too.
            if last[-1][1][0].strip() and last[-1][1][0] in firsts:
                break
            self.footer.append(last.pop())
        yield from map(self._fitted, last)

    def _fitted(self, row: Row) -> Row:
        (number, cells), width = row, len(self.header)
        if filled_width(cells) > width or (len(cells) < width and not self._has_typed_cells):
            raise InputError(
                f"{self.path}, row {number}: {len(cells)} cells, where the header has {width}. "
                "Put quotes around cells that hold the delimiter, remove notes, and check that "
                "the file is whole."
            )
        return number, cells + [""] * (width - len(cells))


def header_among(sample: list[Row], wanted: Sequence[str], given: int | None) -> Row | None:
    """The first row with most of the wanted names, or else the first as wide as the data."""
    rows = [row for row in sample if not headers.is_blank(row[1])]
    if given or not rows:
        return next((row for row in rows if row[0] == given), None)
    names = [sum(bool(matching_positions(row[1], name)) for name in wanted) for row in rows[:50]]
    if max(names):
        return rows[names.index(max(names))]
    [(usual, _)] = Counter(filled_width(cells) for _, cells in rows).most_common(1)
    wide = (row for row in rows if filled_width(row[1]) >= usual and 2 * _filled(row[1]) > usual)
    place = rows.index(next(wide, rows[0]))
    below = [cells for _, cells in rows[place:][:ROWS_COMPARED]]
    return rows[place - bool(place and headers.lacks_row_names(rows[place - 1][1], below))]


def filled_width(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _is_footer(cells: list[str], width: int) -> bool:
    first, *others = (cell.strip() for cell in cells if cell.strip())
    if TOTAL.fullmatch(first):
        return not any(WORD.search(cell) and not TOTAL.fullmatch(cell) for cell in others)
    is_sentence = " " in first and WORD.search(first) is not None and first == cells[0].strip()
    return is_sentence and not others and (width > 2 or len(cells) < width)
