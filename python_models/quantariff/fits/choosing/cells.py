"""Names the cells of a table: by each of its factors, a level or a band's bounds."""

from collections.abc import Collection, Sequence
from typing import Any

import pyarrow as pa

from quantariff.estimators.shared.encoding import pair_name
from quantariff.estimators.shared.tables import Axis, Table
from quantariff.features.lookups import factor_of
from quantariff.features.rules import MISSING_LEVEL, band_names

Record = dict[str, Any]
SIDE = {"factor": pa.string(), "level": pa.string(), "lower": pa.float64(), "upper": pa.float64()}
SIDES = {f"{name}_{side}": kind for side in (1, 2) for name, kind in SIDE.items()}


def places_on(axis: Axis, is_whole: bool) -> list[Record]:
    """Each level or band. A band is from `lower` to under `upper`; an open end has no bound."""
    factor: Record = {"factor": factor_of(axis)}
    if axis.levels is not None:
        return [factor | {"level": level} for level in axis.levels]
    edges = [None, *axis.cuts, None]
    bands = zip(band_names(axis.cuts, is_whole), edges, edges[1:], strict=False)
    records = [factor | {"level": name, "lower": low, "upper": high} for name, low, high in bands]
    return [*records, factor | {"level": MISSING_LEVEL}][: axis.size]


def cell(sides: Sequence[Record]) -> Record:
    """A cell's record: each side's fields, and their names joined as `factor` and `level`."""
    named = {key: pair_name(*(side[key] for side in sides)) for key in ("factor", "level")}
    return named | {
        f"{key}_{place}": value
        for place, side in enumerate(sides, 1)
        for key, value in side.items()
    }


def cells_in(table: Table, whole_numbers: Collection[str] = ()) -> list[Record]:
    sides = [places_on(axis, factor_of(axis) in whole_numbers) for axis in table.axes]
    return [
        cell([side[place] for side, place in zip(sides, position, strict=True)])
        for position in zip(*(places.tolist() for places in table.places()), strict=True)
    ]
