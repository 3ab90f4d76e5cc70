"""A tariff of tables as it is stored: a row for each cell, the first of which is the base rate."""

import json
import math
from dataclasses import dataclass
from itertools import compress, groupby
from operator import itemgetter
from typing import Self

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from pydantic import TypeAdapter

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.encoding import UNSEEN, pair_name
from quantariff.estimators.shared.tables import Axis, Table, TableProduct
from quantariff.fits.choosing.cells import SIDES, Record, cells_in
from quantariff.fits.choosing.effects import BASE_RATE
from quantariff.fits.fitted.predictions import as_lists
from quantariff.fits.tariff.rating_inputs import RatingInputs

NUMBER, WHOLE = pa.float64(), pa.int32()
SCHEMA = pa.schema(
    {"cell_id": WHOLE, "table_order": WHOLE, "table_name": pa.string(), "level": pa.string()}
    | SIDES
    | {"relativity": NUMBER, "exposure": NUMBER}
    # Whether a level that is not listed, or a missing number, falls here: for the cell and by side.
    | dict.fromkeys(("is_default", "is_default_1", "is_default_2"), pa.bool_())
)
PREDICTED_SCHEMA = pa.schema(
    {
        "risk_id": WHOLE,
        "tariff_premium": NUMBER,
        "cells": pa.list_(WHOLE),
        "steps": pa.list_(NUMBER),
    }
)
NOT_LISTED = "(not listed)"


@dataclass(frozen=True)
class PublishedTariff:
    product: TableProduct
    whole_numbers: list[str]
    # By peril, the column that says whether it is covered. Their mix is the factor `cover_name`.
    covers: dict[str, str]
    cover_name: str

    @classmethod
    def of(cls, product: TableProduct, inputs: RatingInputs) -> Self:
        covers = {peril: term.name for peril, term in inputs.covers.items()}
        return cls(product, inputs.whole_numbers, covers, inputs.cover_name)

    @classmethod
    def read(cls, cells: DuckDBPyRelation, inputs: RatingInputs) -> Self:
        base, *rows = cells.order("cell_id").to_arrow_table().to_pylist()
        # Format 2's rows lack each side's default, and its first row has the tariff as JSON.
        if "state" in base:
            return TypeAdapter(cls).validate_python(json.loads(base["state"]))
        listed = (row for row in rows if row["is_default_1"] is not None)
        by_table = groupby(listed, itemgetter("table_order"))
        tables = tuple(_read_table(list(table), inputs.numbers) for _, table in by_table)
        return cls.of(TableProduct(tables, float(np.log(base["relativity"]))), inputs)

    @property
    def base_rate(self) -> float:
        return as_relativity(self.product.log_base)

    def rows(self, X: pa.Table, exposure: Floats) -> pa.Table:
        """A table that need not list every risk ends with a cell for the rest, at 1."""
        first = {"table_name": BASE_RATE, "table_order": 0, "relativity": self.base_rate}
        rows = [first | {"exposure": exposure.sum(), "is_default": False}]
        for order, table in enumerate(self.product.tables, start=1):
            cells = cells_in(table, self.whole_numbers)
            for cell, log, *places in zip(cells, table.logs, *table.places(), strict=True):
                flags = [
                    bool(at == axis.other) for at, axis in zip(places, table.axes, strict=True)
                ]
                cell |= {f"is_default_{side}": flag for side, flag in enumerate(flags, start=1)}
                cell |= {"relativity": as_relativity(log), "is_default": all(flags)}
            if self._may_miss(table):
                sides = {key: cells[0].get(key) for key in ("factor_1", "factor_2")}
                cells.append(sides | {"level": NOT_LISTED, "level_1": NOT_LISTED})
                cells[-1] |= {"relativity": 1.0, "is_default": True}
            years = np.bincount(table.rows(X), exposure, len(table.cells) + 1)
            labels = {"table_order": order, "table_name": pair_name(*table.names)}
            rows += [cell | labels | {"exposure": n} for cell, n in zip(cells, years, strict=False)]
        return pa.Table.from_pylist([row | {"cell_id": i} for i, row in enumerate(rows)], SCHEMA)

    def predict(self, X: pa.Table) -> pa.Table:
        """Each risk's premium, the cells that it is the product of, and the premium after each."""
        cells, start = [np.zeros(X.num_rows, np.int32)], 1
        steps = [np.full(X.num_rows, self.base_rate)]
        for table in self.product.tables:
            places = table.rows(X)
            steps.append(steps[-1] * np.array([*map(as_relativity, table.logs), 1.0])[places])
            cells.append((start + places).astype(np.int32))
            start += len(table.cells) + self._may_miss(table)
        lists = (as_lists(np.column_stack(columns)) for columns in (cells, steps))
        return pa.table([np.arange(X.num_rows), steps[-1], *lists], schema=PREDICTED_SCHEMA)

    def is_cover(self, name: str) -> bool:
        return bool(self.covers) and name == self.cover_name

    def _may_miss(self, table: Table) -> bool:
        # The one-way table of the cover lists every mix in the book, and has no price for another.
        is_cover = len(table.axes) == 1 and self.is_cover(table.names[0])
        return any(axis.other < 0 for axis in table.axes) and not is_cover


def as_relativity(log: float) -> float:
    """The relativity, with the digits that it had before its logarithm was taken."""
    return float(f"{np.exp(log):.13g}")


def _read_table(cells: list[Record], numbers: set[str]) -> Table:
    """A table from its stored cells. `numbers` are the factors that are cut into bands."""
    sides = (1, 2) if cells[0]["factor_2"] else (1,)
    keys = [[(cell[f"level_{side}"], cell[f"lower_{side}"]) for cell in cells] for side in sides]
    orders = [list(dict.fromkeys(side)) for side in keys]
    # A table of levels within their parents lists only some pairs, and does so alphabetically.
    if len(cells) < math.prod(map(len, orders)):
        orders = list(map(sorted, orders))
    axes, places = [], []
    for side, side_keys, order in zip(sides, keys, orders, strict=True):
        place_of, name = {key: at for at, key in enumerate(order)}, cells[0][f"factor_{side}"]
        places.append([place_of[key] for key in side_keys])
        defaults = compress(places[-1], (cell[f"is_default_{side}"] for cell in cells))
        levels = None if name in numbers else [level for level, _ in order]
        cuts = [lower for _, lower in order if lower is not None]
        axes.append(Axis(name, levels, cuts, next(defaults, UNSEEN)))
    numbered = np.ravel_multi_index(places, list(map(len, orders)))
    logs = [math.log(cell["relativity"]) if cell["relativity"] else -math.inf for cell in cells]
    return Table(axes, numbered.tolist(), logs)
