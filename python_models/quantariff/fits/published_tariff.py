"""A tariff of tables as it is stored: a row for each cell, the first of which is the base rate."""

import json
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from pydantic import TypeAdapter

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.encoding import pair_name
from quantariff.estimators.shared.tables import Table, TableProduct
from quantariff.fits.cells import SIDES, cells_in
from quantariff.fits.effects import BASE_RATE
from quantariff.fits.predictions import as_lists

NUMBER, WHOLE = pa.float64(), pa.int32()
SCHEMA = pa.schema(
    {"cell_id": WHOLE, "table_order": WHOLE, "table_name": pa.string(), "level": pa.string()}
    | SIDES
    | {"relativity": NUMBER, "exposure": NUMBER, "is_default": pa.bool_(), "state": pa.string()}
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
    def read(cls, fitted: DuckDBPyRelation) -> Self | None:
        states = fitted.filter("state is not null").select("state").fetchall()
        return TypeAdapter(cls).validate_python(json.loads(states[0][0])) if states else None

    @property
    def base_rate(self) -> float:
        return as_relativity(self.product.log_base)

    def rows(self, X: pa.Table, exposure: Floats) -> pa.Table:
        """A table that need not list every risk ends with a cell for the rest, at 1."""
        first = {"table_name": BASE_RATE, "table_order": 0, "relativity": self.base_rate}
        first |= {
            "exposure": exposure.sum(),
            "is_default": False,
            "state": json.dumps(asdict(self)),
        }
        rows = [first]
        for order, table in enumerate(self.product.tables, start=1):
            cells = cells_in(table, self.whole_numbers)
            is_default = np.logical_and.reduce(
                [own == axis.other for axis, own in zip(table.axes, table.places(), strict=True)]
            )
            for cell, log, flag in zip(cells, table.logs, is_default.tolist(), strict=True):
                cell |= {"relativity": as_relativity(log), "is_default": flag}
            if self._may_miss(table):
                sides = {key: cells[0].get(key) for key in ("factor_1", "factor_2")}
                cells.append(sides | {"level": NOT_LISTED, "level_1": NOT_LISTED})
                cells[-1] |= {"relativity": 1.0, "is_default": True}
            years = np.bincount(_places(table, X), exposure, len(table.cells) + 1)
            own = {"table_order": order, "table_name": pair_name(*table.names)}
            rows += [one | own | {"exposure": n} for one, n in zip(cells, years, strict=False)]
        return pa.Table.from_pylist([row | {"cell_id": i} for i, row in enumerate(rows)], SCHEMA)

    def predict(self, X: pa.Table) -> pa.Table:
        """Each risk's premium, the cells that it is the product of, and the premium after each."""
        cells, start = [np.zeros(X.num_rows, np.int32)], 1
        steps = [np.full(X.num_rows, self.base_rate)]
        for table in self.product.tables:
            places = _places(table, X)
            steps.append(steps[-1] * np.array([*map(as_relativity, table.logs), 1.0])[places])
            cells.append((start + places).astype(np.int32))
            start += len(table.cells) + self._may_miss(table)
        lists = (as_lists(np.column_stack(own)) for own in (cells, steps))
        return pa.table([np.arange(X.num_rows), steps[-1], *lists], schema=PREDICTED_SCHEMA)

    def is_cover(self, name: str) -> bool:
        return bool(self.covers) and name == self.cover_name

    def _may_miss(self, table: Table) -> bool:
        # The one-way table of the cover lists every mix in the book, and has no price for another.
        is_cover = len(table.axes) == 1 and self.is_cover(table.names[0])
        return any(axis.other < 0 for axis in table.axes) and not is_cover


def as_relativity(log: float) -> float:
    """With the digits that it had before its logarithm was taken."""
    return float(f"{np.exp(log):.13g}")


def _places(table: Table, X: pa.Table) -> np.typing.NDArray[np.intp]:
    rows = table.rows(X)
    return np.where(rows < 0, len(table.cells), rows)
