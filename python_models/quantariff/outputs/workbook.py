"""An xlsx workbook in which text stays text, and a long table runs on over several sheets."""

import datetime
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

import pyarrow as pa

from quantariff.errors import InputError

SHEET_ROWS = 1_048_576
LONGEST_SHEET_NAME, LONGEST_TEXT = 31, 32_767


class Workbook:
    def __init__(self, path: Path) -> None:
        import xlsxwriter

        options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
        self._book = xlsxwriter.Workbook(str(path), options)
        self._bold = self._book.add_format({"bold": True})
        # The text format keeps an id's leading zeros when someone edits the cell, too.
        self._text = self._book.add_format({"num_format": "@"})
        self._date = self._book.add_format({"num_format": "yyyy-mm-dd"})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        from xlsxwriter.exceptions import FileCreateError

        try:
            self._book.close()
        except FileCreateError as cause:
            raise cause.args[0] from None

    def add(self, name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> list[str]:
        """Writes a table, and returns the names of the sheets that it fills."""
        sheets, row = [self._sheet(name, 1, schema)], 1
        for batch in batches:
            for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                if row == SHEET_ROWS:
                    sheets.append(self._sheet(name, len(sheets) + 1, schema))
                    row = 1
                for column, value in enumerate(values):
                    self._write(sheets[-1], row, column, value)
                row += 1
        return [sheet.name for sheet in sheets]

    def _sheet(self, name: str, number: int, schema: pa.Schema) -> Any:
        ending = f" {number}" if number > 1 else ""
        sheet = self._book.add_worksheet(name[: LONGEST_SHEET_NAME - len(ending)] + ending)
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(schema.names):
            sheet.set_column(column, column, min(max(len(heading) + 2, 13), 40))
            self._write_text(sheet, 0, column, heading, self._bold)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif isinstance(value, datetime.date) and value.year >= 1900:
            sheet.write_datetime(row, column, value, self._date)
        elif value is not None:
            self._write_text(sheet, row, column, str(value), self._text)

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > LONGEST_TEXT:
            raise InputError(f"{sheet.name} has text too long for a cell. Export it as CSV.")
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such text for markup, unless it comes in pieces.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)
