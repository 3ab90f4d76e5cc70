"""A tariff as a workbook: a sheet for each table, and quotes that formulas price from them."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from quantariff.estimators.shared.encoding import pair_name
from quantariff.estimators.shared.tables import ROUNDING, Axis, Table
from quantariff.features.rules import MISSING_LEVEL
from quantariff.fits.choosing.cells import places_on
from quantariff.fits.tariff.published import PublishedTariff, as_relativity
from quantariff.outputs.workbook import LONGEST_SHEET_NAME, Workbook

TERMS = ("base_rate", "fixed_expense", "commission", "profit", "minimum_premium", "large_loss_load")
# A table's sheet has two rows of headings, and two columns: the levels and the bands' starts.
TOP, LEFT = 2, 2
# Text in a column of numbers gives this, and so does a mix of perils that has no rate.
NO_PRICE = "NA()"


class TariffWorkbook(Workbook):
    """A user's text stays in plain cells, and never enters a formula."""

    def __init__(self, path: Path, tariff: PublishedTariff) -> None:
        super().__init__(path)
        self._tariff = tariff
        self._money = self._book.add_format({"num_format": "#,##0.00", "bold": True})
        self._ratio = self._book.add_format({"num_format": "0.0000", "font_color": "#555555"})

    def fill(
        self, quotes: pa.Table, terms: Mapping[str, float], exposures: list[list[float]]
    ) -> None:
        """Writes every sheet. `quotes` are examples; `exposures` has each table's, by cell."""
        tables, sheet = self._tariff.product.tables, self._book.add_worksheet("quote")
        terms = {**terms, "base_rate": self._tariff.base_rate}
        listed = pa.table({"term": TERMS, "value": [terms[name] for name in TERMS]})
        self.add("terms", listed.schema, [listed])
        names = [
            self._add_table(order, table, years)
            for order, (table, years) in enumerate(zip(tables, exposures, strict=True), start=1)
        ]
        inputs = [name for name in quotes.column_names if any(name in t.names for t in tables)]
        headings = [*inputs, "tariff_premium", "indicated_premium"]
        first = len(headings)
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(
            [*headings, *(f"x {pair_name(*t.names)}" for t in tables)]
        ):
            is_text = heading in inputs and quotes[heading].type == pa.string()
            sheet.set_column(
                column, column, max(len(heading) + 2, 13), self._text if is_text else None
            )
            self._write_text(sheet, 0, column, heading, self._bold)
        logs = [table.log_relativity(quotes) for table in tables]
        ratios = np.exp(logs).T.reshape(len(quotes), -1)
        base, fixed, commission, profit, least, load = (f"terms!$B${row}" for row in range(2, 8))
        for row, (quote, relativities) in enumerate(
            zip(quotes.to_pylist(), ratios, strict=True), start=1
        ):
            cells = {name: xl_rowcol_to_cell(row, column) for column, name in enumerate(inputs)}
            for column, name in enumerate(inputs):
                value = None if quote[name] == MISSING_LEVEL else quote[name]
                self._write(sheet, row, column, value)
            ratio_cells = [xl_rowcol_to_cell(row, first + place) for place in range(len(tables))]
            premium = terms["base_rate"] * relativities.prod()
            at = xl_rowcol_to_cell(row, first - 2)
            product = "=" + "*".join([base, *ratio_cells])
            sheet.write_formula(row, first - 2, product, self._money, premium)
            share = 1 - terms["commission"] - terms["profit"]
            cost = premium * (1 + terms["large_loss_load"]) + terms["fixed_expense"]
            loaded = premium and max(cost / share, terms["minimum_premium"])
            grossed = f"({at}*(1+{load})+{fixed})/(1-{commission}-{profit})"
            formula = f"=IF({at}>0,MAX({grossed},{least}),0)"
            sheet.write_formula(row, first - 1, formula, self._money, loaded)
            for place, (table, name) in enumerate(zip(tables, names, strict=True)):
                formula = f"={self._lookup(table, name, cells)}"
                sheet.write_formula(row, first + place, formula, self._ratio, relativities[place])

    def _add_table(self, order: int, table: Table, exposure: list[float]) -> str:
        """Writes the table's sheet, and returns the prefix by which a formula refers to it."""
        name = re.sub(r"[^\w ]", "_", f"{order} {pair_name(*table.names)}")
        sheet = self._book.add_worksheet(name[:LONGEST_SHEET_NAME].strip())
        sheet.freeze_panes(TOP, LEFT)
        sheet.set_column(0, LEFT + table.axes[-1].bands + 30, 16)
        sides = [places_on(axis, axis.name in self._tariff.whole_numbers) for axis in table.axes]
        ratios = list(map(as_relativity, table.logs))
        rows: list[list[Any]]
        if len(sides) == 1:
            start = "from" if table.axes[0].levels is None else None
            rows = [[], [table.names[0], start, "relativity", "exposure"]]
            rows += [
                [place["level"], place.get("lower"), *figures]
                for place, *figures in zip(sides[0], ratios, exposure, strict=False)
            ]
        elif _is_sparse(table):
            rows = [[], [*table.names, "relativity", "exposure"]]
            cells = zip(*table.places(), ratios, exposure, strict=False)
            rows += [[sides[0][a]["level"], sides[1][b]["level"], *rest] for a, b, *rest in cells]
        else:
            rows = [
                [None, table.names[1], *(place["level"] for place in sides[1])],
                [table.names[0], "from", *(place.get("lower") for place in sides[1])],
            ]
            grid = np.reshape(ratios, (len(sides[0]), -1)).tolist()
            rows += [
                [place["level"], place.get("lower"), *figures]
                for place, figures in zip(sides[0], grid, strict=True)
            ]
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if row < TOP and isinstance(value, str):
                    self._write_text(sheet, row, column, value, self._bold)
                else:
                    self._write(sheet, row, column, value)
        return f"'{sheet.name}'!"

    def _lookup(self, table: Table, sheet: str, cells: Mapping[str, str]) -> str:
        def area(row: int, column: int, rows: int, columns: int = 1) -> str:
            return sheet + xl_range_abs(row, column, row + rows - 1, column + columns - 1)

        if _is_sparse(table):
            count = len(table.cells)
            tests = (
                f"EXACT({area(TOP, i, count)},{_level(cells[name])})"
                for i, name in enumerate(table.names)
            )
            return f"1+SUMPRODUCT({'*'.join(tests)}*({area(TOP, LEFT, count)}-1))"
        first, *second = table.axes
        levels, starts = area(TOP, 0, first.size), area(TOP + 1, 1, max(len(first.cuts), 1))
        places = [_place(first, cells[first.name], levels, starts, f"ROW({levels})-{TOP}")]
        for axis in second:
            levels = area(0, LEFT, 1, axis.size)
            starts = area(1, LEFT + 1, 1, max(len(axis.cuts), 1))
            numbers = f"COLUMN({levels})-{LEFT}"
            places.append(_place(axis, cells[axis.name], levels, starts, numbers))
        grid = area(TOP, LEFT, first.size, second[0].size if second else 1)
        relativity = f"INDEX({grid},{places[0]},{places[1] if second else 1})"
        unlisted = [
            f"{place}=0" for axis, place in zip(table.axes, places, strict=True) if axis.other < 0
        ]
        usual = NO_PRICE if not second and self._tariff.is_cover(first.name) else 1
        return f"IF(OR({','.join(unlisted)}),{usual},{relativity})" if unlisted else relativity


def _place(axis: Axis, cell: str, levels: str, starts: str, numbers: str) -> str:
    """A formula for the quote's position on the axis, from 1, or 0 where it has none."""
    other = axis.other + 1
    if axis.levels is None:
        value = f"{cell}+ABS({cell})*{ROUNDING:G}"
        band = f"1+SUMPRODUCT(--({starts}<={value}))" if axis.cuts else "1"
        return f'IF(ISNUMBER({cell}),{band},IF(TRIM({cell})="",{other},{NO_PRICE}))'
    # MATCH would ignore case, and take * and ? in a level for wildcards.
    offset = f"({numbers}-{other})" if other else f"({numbers})"
    return f"({other}+SUMPRODUCT(EXACT({levels},{_level(cell)})*{offset}))"


def _level(cell: str) -> str:
    return f'IF(TRIM({cell})="","{MISSING_LEVEL}",{cell}&"")'


def _is_sparse(table: Table) -> bool:
    return len(table.cells) < math.prod(axis.size for axis in table.axes)
