"""Turns a table's columns into numbers: level codes for text, floats for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.estimators.shared.base import FitError
from quantariff.estimators.shared.scales import Scale, Transform

UNSEEN = -1
# Arrow indexes a column's levels anew for each lookup, which only many values repay.
FEW_LEVELS = 100
MOST_PAIRED_LEVELS = 2000
# The pairs of columns that interact.
Pairs = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Column:
    """A column as it was when fitted. `levels` is None for a numeric one."""

    name: str
    levels: list[str] | None
    scale: Scale | None = None

    def encode(self, table: pa.Table) -> NDArray[Any]:
        if table.schema.get_field_index(self.name) < 0:
            raise FitError(f"X has no column {self.name!r}, which the model was fitted with.")
        values = _complete(table, self.name)
        if self.levels is not None:
            is_coded = pa.types.is_dictionary(values.type)
            coded = (values if is_coded else values.dictionary_encode()).combine_chunks()
            return self._places(_as(coded.dictionary, pa.string()))[coded.indices.to_numpy()]
        numbers = _as(values, pa.float64()).to_numpy()
        if not np.isfinite(numbers).all():
            raise FitError(f"Column {self.name!r} is not finite. Replace its NaN and inf values.")
        return self.scale.apply(numbers) if self.scale else numbers

    def _places(self, seen: pa.Array) -> NDArray[np.int32]:
        if len(seen) > FEW_LEVELS:
            return pc.index_in(seen, self._listed).fill_null(UNSEEN).to_numpy()
        return np.array([self._codes.get(level, UNSEEN) for level in seen.to_pylist()], np.int32)

    @cached_property
    def _listed(self) -> pa.Array:
        return pa.array(self.levels, pa.string())

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {level: code for code, level in enumerate(self.levels or ())}


def learn_columns(table: pa.Table, transform: Transform = "none") -> list[Column]:
    columns = [Column(name, _levels(_complete(table, name))) for name in table.column_names]
    return [
        replace(column, scale=Scale.learn(column.name, column.encode(table), transform))
        if column.levels is None and transform != "none"
        else column
        for column in columns
    ]


def checked_pairs(columns: Sequence[Column], pairs: Pairs | None) -> list[tuple[Column, Column]]:
    by_name, checked = {column.name: column for column in columns}, {}
    for pair in pairs or ():
        if len(pair) != 2 or len(by_name.keys() & pair) != 2:
            raise FitError(f"The interaction {list(pair)} must name two different factors.")
        if (cells := prod(len(by_name[name].levels or [0]) for name in pair)) > MOST_PAIRED_LEVELS:
            raise FitError(
                f"The interaction {list(pair)} has {cells:,} cells, and the limit is "
                f"{MOST_PAIRED_LEVELS:,}. Group the levels, or give one factor the other as within."
            )
        checked[frozenset(pair)] = (by_name[pair[0]], by_name[pair[1]])
    return list(checked.values())


def pair_name(*names: str | None) -> str:
    return " x ".join(filter(None, names))


def _as(values: pa.Array, kind: pa.DataType) -> pa.Array:
    return values if values.type == kind else values.cast(kind, safe=False)


def _complete(table: pa.Table, name: str) -> pa.ChunkedArray:
    if table[name].null_count:
        raise FitError(f"Column {name!r} has missing values. Fill them, or give them a level.")
    return table[name]


def _levels(values: pa.ChunkedArray) -> list[str] | None:
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
    if any(is_kind(values.type) for is_kind in numeric):
        return None
    return sorted(values.unique().cast(pa.string()).to_pylist())
