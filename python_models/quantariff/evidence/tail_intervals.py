"""The 90% intervals of the experience's cost, ILFs and large claims, and of the coming year."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy import stats
from scipy.special import logit, ndtr, ndtri

from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.evidence.book_laws import BookLaws
from quantariff.evidence.large_claims import claims_above
from quantariff.evidence.level_errors import Restating, with_error_of_mix
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.losses.doubt import DRAWN, PUBLISHED, WITHIN_DATA, Laws
from quantariff.losses.segments import TOTAL_LEVELS
from quantariff.losses.uncertainty import Totals, bounds

SCHEMA = pa.schema(
    {"figure": TEXT, "layer": TEXT, "peril": TEXT, "observed": pa.int64()}
    | dict.fromkeys(("parameter", "centre", "lower_bound", "upper_bound"), NUMBER)
    | {"share_beyond_data": NUMBER, "is_at_shape_bound": pa.bool_()}
)
CAPITAL_LEVEL = 0.995
Row = dict[str, Any]


@dataclass(frozen=True)
class Year:
    """The portfolio's `segments`, with their means and shocks, and the `levels` of its total.

    A book with no frequency has no levels.
    """

    segments: DuckDBPyRelation
    levels: Floats


@single_threaded
def tail_intervals(
    book: BookLaws,
    restating: Restating,
    year: Year,
    limits: DuckDBPyRelation,
    layers: DuckDBPyRelation,
    claims: DuckDBPyRelation,
) -> pa.Table:
    whole = year.segments.filter("segment = 'portfolio'")
    [(shock, share)] = whole.select("total_shock, expected_claims / experience_claims").fetchall()
    # A shock averages out over the years of the experience.
    fitted = book.of_experience(shock * min(share, 1) ** 0.5)
    rows = [row for item in fitted.items() for row in claims_above(book, *item, claims)]
    by_peril = restating.with_errors(fitted)
    perils = list(by_peril.values())
    cap = np.inf if book.payments else float(perils[0].limit.max())
    rows += [_row("expected_loss", *[_cost(perils)] * 2), *_of_ilfs(perils, limits, cap)]

    error = stats.iqr(np.log(_cost(list(fitted.values()))[DRAWN]), scale="normal")
    coming = with_error_of_mix(book.of_portfolio(by_peril), year.segments, error)
    rows += [_row("portfolio_loss", *[_cost(coming)] * 2), *_of_layers(coming, layers)]
    if year.levels.size:
        total, levels = Totals.of(coming, shock), np.union1d(year.levels, TOTAL_LEVELS)
        rows += [*_of_totals(total, year.levels), *_of_confidence(total)]
        rows += [
            {"figure": "added_spread", "parameter": level, "centre": spread}
            for level, spread in zip(levels, total.added_spread(levels), strict=True)
        ]
    is_held = {"is_at_shape_bound": any(laws.is_at_shape_bound for laws in perils)}
    return pa.Table.from_pylist([row | is_held for row in rows], SCHEMA)


def _cost(perils: list[Laws]) -> Floats:
    return np.sum([laws.yearly(laws.payments) for laws in perils], axis=0)


def _of_ilfs(perils: list[Laws], limits: DuckDBPyRelation, cap: float) -> Iterator[Row]:
    def cost(limit: float) -> Floats:
        return np.sum([laws.limited_loss(min(limit, cap)) for laws in perils], axis=0)

    for limit, basic in limits.select("policy_limit, basic_limit").order("all").fetchall():
        ilfs = cost(limit) / cost(basic)
        yield _row("ilf", ilfs, ilfs - 1, parameter=limit)


def _of_layers(perils: list[Laws], layers: DuckDBPyRelation) -> Iterator[Row]:
    [(listed,)] = layers.fetchall()
    for layer in listed or ():
        start, width = layer["attachment"], layer["limit"]
        costs = np.sum([laws.yearly((laws.payments - start).clip(0, width)) for laws in perils], 0)
        yield _row("layer", costs, costs, layer=layer["name"])


def _of_totals(total: Totals, levels: Floats) -> Iterator[Row]:
    quantiles = total.quantiles(levels)
    for level, var, tvar in zip(levels, quantiles.T, total.tvars(levels, quantiles).T, strict=True):
        yield _row("tvar", tvar, tvar - total.mean, parameter=level)
        if level == CAPITAL_LEVEL:
            yield _row("capital", var - total.mean, var - total.mean, parameter=level)


def _of_confidence(total: Totals) -> Iterator[Row]:
    """For each published confidence, those that the other laws give to the same premium."""
    levels = ndtr(ndtri(TOTAL_LEVELS[-1]) * np.linspace(-1, 1, 41))
    ends = bounds(1 - total.exceedance(total[[PUBLISHED]].quantiles(levels)))
    low, high = (np.interp(logit(TOTAL_LEVELS), logit(levels), end) for end in ends.clip(0, 1))
    for level, lower, upper in zip(TOTAL_LEVELS, low, high, strict=True):
        yield {
            "figure": "confidence",
            "parameter": level,
            "lower_bound": lower,
            "upper_bound": upper,
        }


def _row(figure: str, by_law: Floats, for_large_claims: Floats, **key: Any) -> Row:
    """`for_large_claims` is the part of the figure that larger claims add to."""
    whole, within = for_large_claims[[PUBLISHED, WITHIN_DATA]]
    lower, upper = bounds(by_law)
    return key | {
        "figure": figure,
        "centre": by_law[PUBLISHED],
        "lower_bound": lower,
        "upper_bound": upper,
        "share_beyond_data": np.clip(1 - within / whole, 0, 1)
        if whole > 0
        else float(upper > whole and figure == "layer"),
    }
