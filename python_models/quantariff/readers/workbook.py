"""One sheet of a workbook: xlsx, xlsb, xls or ods."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from quantariff.book.files import DataFile
from quantariff.errors import InputError, suggest
from quantariff.readers.columns import matching_positions
from quantariff.readers.grid import Grid, Row, TypedNumber
from quantariff.readers.sheet_marks import SheetMarks, sheet_marks

# Where no column is asked for by name, a sheet with no more rows than this is taken for notes.
LONGEST_NOTES = 20


class Workbook(Grid):
    def __init__(self, path: Path, file: DataFile, wanted: Sequence[str]) -> None:
        super().__init__(path, file)
        self._has_typed_cells = True
        self._load = cache(self._loaded)
        with self._open() as book:
            listed = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        every = [sheet.name for sheet in listed]
        shown = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
        if not every:
            raise InputError(f"{path} is a workbook with no sheet of cells. Save it again.")
        if file.sheet is not None and file.sheet not in every:
            raise InputError(f"{path} has no sheet {file.sheet!r}. {suggest(file.sheet, every)}")
        sheets = [file.sheet] if file.sheet else shown
        if len(sheets) > 1:
            filled = [sheet for sheet in sheets if self._holds(sheet, [])]
            sheets = [sheet for sheet in filled if self._holds(sheet, wanted)] or filled or sheets
        if len(sheets) > 1 and not wanted:
            sheets = list(filter(self._is_a_table, sheets)) or sheets
        if len(sheets) != 1:
            fix = file.how_to_set("sheet", " or ".join(map(repr, sheets or every)))
            raise InputError(f"{path} has more than one sheet that could be meant. {fix}")
        self._sheet: str = sheets[0]
        self._find_header(wanted)

    def _holds(self, sheet: str, wanted: Sequence[str]) -> bool:
        self._sheet = sheet
        try:
            self._find_header(wanted)
        except InputError:
            return False
        return all(matching_positions(self.header, name) for name in wanted)

    def _is_a_table(self, sheet: str) -> bool:
        cells, _ = self._load(sheet)
        return cells.height > LONGEST_NOTES and cells.width > 1

    def _find_header(self, wanted: Sequence[str]) -> None:
        sheet, _ = self._load(self._sheet)
        left = sheet.start[1] if sheet.start else 0
        self.merged = self._spans = [
            (range(top + 1, bottom + 2), range(first - left, last - left + 1))
            for (top, first), (bottom, last) in sheet.merged_cell_ranges or []
            if first >= left
        ]
        super()._find_header(wanted)
        self.merged = [span for span in self._spans if span[0].start > self._header_row]

    def _rows(self) -> Iterator[Row]:
        sheet, marks = self._load(self._sheet)
        if sheet.start is None:
            return
        starting = defaultdict[int, list[tuple[int, range]]](list)
        for rows, columns in self._spans:
            starting[rows.start].append((columns.start, rows))
        # By column, the value of the merged cell that is open there, and its rows.
        spreading: dict[int, tuple[str, range]] = {}
        for number, values in enumerate(sheet.iter_rows(), start=1):
            cells = list(map(_as_text, values))
            if number in marks:
                _apply(marks[number], cells, sheet.start[1])
            for column, rows in starting.get(number, ()):
                if column < len(cells):
                    spreading[column] = cells[column], rows
            # An empty row stays empty, or a merged label would make a record of it.
            for column, (value, rows) in spreading.items() if any(cells) else ():
                if number in rows:
                    cells[column] = value
            yield number, cells

    def _loaded(self, name: str) -> tuple[CalamineSheet, SheetMarks]:
        with self._open() as book:
            return book.get_sheet_by_name(name), sheet_marks(self.path, name)

    @contextmanager
    def _open(self) -> Iterator[CalamineWorkbook]:
        try:
            # Opened here, because calamine judges a path by its extension.
            with self.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
                yield book
        except PasswordError:
            raise InputError(f"{self.path} has a password. Save it as plain xlsx.") from None
        except BaseException as cause:
            # A panic in Rust is not an Exception.
            is_panic = type(cause).__name__ == "PanicException"
            if not (is_panic or isinstance(cause, CalamineError | KeyError | SyntaxError)):
                raise
            raise InputError(
                f"{self.path} is encrypted, damaged or no workbook: {str(cause)[:100]!r}. Save it "
                "as plain xlsx."
            ) from None


def _apply(marks: dict[int, str | int], cells: list[str], left: int) -> None:
    for column, mark in marks.items():
        if (position := column - left) < 0:
            continue
        cells += [""] * (position + 1 - len(cells))
        if isinstance(mark, str):
            cells[position] = mark
        elif isinstance(cell := cells[position], TypedNumber):
            cells[position] = _typed(cell.zfill(mark), float(cell.unformatted))


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return _typed(str(value).lower(), int(value))
    if isinstance(value, int | float):
        return _typed(str(int(value)) if float(value).is_integer() else repr(value), value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _typed(shown: str, value: float) -> TypedNumber:
    number = TypedNumber(shown)
    number.unformatted = f"{value:.17e}"
    return number
