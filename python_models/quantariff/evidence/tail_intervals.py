"""The 90% intervals of the book's expected loss, its tail figures and its large claims."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy.special import logit, ndtr, ndtri

from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.evidence.book_laws import BookLaws
from quantariff.evidence.large_claims import claims_above
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.losses.doubt import PUBLISHED, WITHIN_DATA, Laws
from quantariff.losses.segments import TOTAL_LEVELS
from quantariff.losses.uncertainty import Totals, bounds

SCHEMA = pa.schema(
    {"figure": TEXT, "layer": TEXT, "peril": TEXT, "observed": pa.int64()}
    | dict.fromkeys(("parameter", "centre", "lower_bound", "upper_bound"), NUMBER)
    | {"share_beyond_data": NUMBER, "is_at_shape_bound": pa.bool_()}
)
CAPITAL_LEVEL = 0.995
Row = dict[str, Any]


@single_threaded
def tail_intervals(
    book: BookLaws,
    totals: DuckDBPyRelation,
    limits: DuckDBPyRelation,
    layers: DuckDBPyRelation,
    claims: DuckDBPyRelation,
) -> pa.Table:
    """`totals` has the book's levels and its shock. It is empty in a book with no frequency."""
    asked = totals.order("alpha").select("alpha, total_shock").fetchnumpy()
    shock = float(asked["total_shock"].max(initial=0))
    by_peril = book.by_peril(shock)
    perils = list(by_peril.values())
    cap = np.inf if book.payments else float(perils[0].limit.max())
    costs = np.sum([laws.yearly(laws.payments) for laws in perils], axis=0)
    rows = [_row("expected_loss", costs, costs)]
    rows += [*_of_ilfs(perils, limits, cap), *_of_layers(perils, layers)]
    for peril, laws in by_peril.items():
        rows += claims_above(book, peril, laws, claims)
    if asked["alpha"].size:
        total = Totals.of(perils, shock)
        rows += [*_of_totals(total, asked["alpha"]), *_of_confidence(total)]
    is_held = {"is_at_shape_bound": any(laws.is_at_shape_bound for laws in perils)}
    return pa.Table.from_pylist([row | is_held for row in rows], SCHEMA)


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
