"""Each basis's grid of levels, and the least and greatest amount that its curves may give."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.gpd import FEWEST_EXCESSES_FOR_A_SHAPE
from quantariff.fits.fitted.class_levels import RiskClass
from quantariff.fits.rows.inputs import Rows, as_arrow
from quantariff.losses.yearly import extended_levels

# Closer together towards the top, where the quantile function bends most.
LEVELS = np.r_[0, 0.01, np.arange(1, 17) / 20, 0.825, 0.85, 0.875, np.arange(90, 100) / 100]
DEFAULT_TAIL_START = 0.9
LOWEST_TAIL_START = 0.5
WANTED_EXCESSES = 50
POINT_MASS_SHARE = 0.02
# The grid of those totals that need more levels than a claim has.
EXTENDED = "per_policy_extended"

SCHEMA = pa.schema(
    {
        "basis": pa.string(),
        "levels": pa.list_(pa.float64()),
        "min_amount": pa.float64(),
        "max_amount": pa.float64(),
        "classes_json": pa.string(),
        "horizon": pa.float64(),
        "start": pa.float64(),
    }
)


@dataclass(frozen=True)
class Grid:
    basis: str
    levels: list[float]
    min_amount: float
    max_amount: float
    classes_json: str
    # Where a peril's data end, if they do. A mean is then that of the loss limited to it.
    horizon: float = np.inf
    # The level `t0`. Any levels above it are those of the tail's pieces.
    start: float = 1.0

    @property
    def classes(self) -> list[RiskClass]:
        return json.loads(self.classes_json)

    @property
    def fitted_levels(self) -> list[float]:
        return [level for level in self.levels[1:] if level <= self.start]

    @property
    def threshold_columns(self) -> list[int]:
        """Among the fitted levels, the median, from which a tail may also learn, and `t0`."""
        return [int(np.abs(np.subtract(self.fitted_levels, 0.5)).argmin()), -1]


def read_grids(grids: Rows) -> list[Grid]:
    rows = as_arrow(grids).sort_by("basis").to_pylist()
    return [Grid(**{key: row[key] for key in SCHEMA.names if key in row}) for row in rows]


def severity_grids(
    book: Book,
    losses: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    classes: list[RiskClass],
    horizon: float = np.inf,
    further: Sequence[float] = (),
) -> pa.Table:
    """`further` are the levels that the pieces of a claim's tail were given, once it is fitted."""
    rows = []
    for basis in book.fitted_bases:
        single = losses.filter(f"basis = '{basis}' and weight = 1")
        amounts = single.select("amount").to_arrow_table()["amount"].to_numpy()
        max_amount = np.inf if book.cap_as_limit else book.cleaning.claim_cap or np.inf
        if basis == "per_policy":
            max_amount *= policies.max("paid_claim_count").fetchall()[0][0]
        pinned = classes if basis == "per_policy" else []
        taus = np.unique([level for risk_class in pinned for level in risk_class["levels"]])
        taus = taus[(1 - taus) * amounts.size >= FEWEST_EXCESSES_FOR_A_SHAPE]
        start = tail_start(amounts, book.curve.tail_start, reaching=taus.max(initial=0))
        levels = np.unique([*LEVELS[start - 1e-3 > LEVELS], *taus[taus < start], start])
        rows.append(
            {
                "basis": basis,
                "levels": [*levels, *(further if basis == "per_claim" else ())],
                "min_amount": amounts.min(),
                "max_amount": max_amount,
                "classes_json": json.dumps(pinned),
                "horizon": horizon,
                "start": start,
            }
        )
    if book.is_compound and not book.has_cover:
        [claim] = rows
        total = claim | {"basis": "per_policy", "max_amount": np.inf}
        extended = extended_levels(claim["levels"], claim["max_amount"])
        rows += [total, total | {"basis": EXTENDED, "levels": extended}]
    return pa.Table.from_pylist(rows, SCHEMA)


def tail_start(amounts: Floats, requested: float | None = None, reaching: float = 0) -> float:
    """The level `t0`: lower in a small book, and moved above a point mass that would straddle it.

    The tail is given probability `1 - t0`. With `t0` inside a point mass fewer claims than that
    exceed the threshold, and every tail figure would be too high. Unless requested, it is at least
    `reaching`.
    """
    affordable = LEVELS[np.round((1 - LEVELS) * amounts.size, 6) >= WANTED_EXCESSES].max(initial=0)
    start = requested or float(
        max(np.clip(affordable, LOWEST_TAIL_START, DEFAULT_TAIL_START), reaching)
    )
    _, counts = np.unique(amounts, return_counts=True)
    tops = counts.cumsum() / amounts.size
    is_point_mass = (counts >= max(5, POINT_MASS_SHARE * amounts.size)) & (tops < 1)
    for top, count in zip(tops[is_point_mass], counts[is_point_mass], strict=True):
        # With a margin, because a fitted threshold scatters around the mass.
        clear_of_it = top + (1 - top) / 10
        if top - count / amounts.size < start < clear_of_it:
            start = round(float(clear_of_it), 8)
    return start
