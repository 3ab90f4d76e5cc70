"""The 90% intervals of the book's TVaR, capital and ILFs, from a sample of its curves."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.fits.records import NUMBER, TEXT
from quantariff.losses.curves import Curves
from quantariff.losses.uncertainty import CAPITAL_LEVEL, Errors, TailFigures

SCHEMA = pa.schema(
    {"figure": TEXT}
    | dict.fromkeys(("parameter", "centre", "lower_bound", "upper_bound"), NUMBER)
    | {"is_at_shape_bound": pa.bool_()}
)
SAMPLED_CURVES = 1024
ONE_SIDED_95 = 1.645


@single_threaded
def tail_intervals(
    curves: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    totals: DuckDBPyRelation,
    limits: DuckDBPyRelation,
    max_shape: float,
) -> pa.Table:
    """`losses` are what the curves rest on, and `totals` has the book's levels and its shock."""
    sample, claims = _sampled(curves)
    amounts = np.sort(losses.filter("basis = 'per_claim'").select("amount").fetchnumpy()["amount"])
    asked = totals.order("alpha").select("alpha, total_shock").fetchnumpy()
    cover = limits.order("policy_limit").fetchnumpy()
    [(count, squares)] = policies.aggregate(
        "sum(paid_claim_count), sum(paid_claim_count::hugeint * paid_claim_count)"
    ).fetchall()
    shock = float(asked["total_shock"].max(initial=0))
    # No more than if every row's claims came as one.
    count_error = min(np.sqrt(1 / count + shock**2), np.sqrt(squares) / count)
    shape = float(np.average(sample.shape, weights=claims))
    errors = Errors.of(amounts, sample.levels[-1], shape, count_error)

    levels, increased = asked["alpha"], cover["policy_limit"]
    figures = TailFigures(
        sample,
        claims,
        shock,
        levels,
        cover["basic_limit"][0],
        increased,
        max_shape,
        amounts.size / count,
    )
    labels = [("tvar", level) for level in levels] + [("capital", CAPITAL_LEVEL)] * bool(
        levels.size
    )
    labels += [("ilf", limit) for limit in increased]
    is_held = (1 + shape) * np.exp(ONE_SIDED_95 * errors.one_plus_shape) - 1 > max_shape
    columns = [*zip(*labels, strict=True), *figures.ranges(errors), [is_held] * len(labels)]
    return pa.table(columns, schema=SCHEMA)


def _sampled(curves: DuckDBPyRelation) -> tuple[Curves, Floats]:
    """Evenly through the risks by their tails' shapes, with the costly ones more often."""
    exposed = curves.filter("expected_claims > 0")
    risks = exposed.select("risk_id, expected_claims, tail_shape, threshold, tail_scale")
    ids, claims, shape, threshold, scale = (
        risks.order("tail_shape, threshold, risk_id").fetchnumpy().values()
    )
    cost = claims * (threshold + scale / (1 - shape))
    chance = (claims / claims.sum() + cost / cost.sum()) / 2
    points = (np.arange(SAMPLED_CURVES) + 0.5) / SAMPLED_CURVES
    places, times = np.unique(np.searchsorted(chance.cumsum(), points), return_counts=True)
    weight = times * claims[places] / chance[places]
    listed = ", ".join(map(str, ids[places]))
    rows = exposed.filter(f"risk_id in ({listed})").order("risk_id")
    table = rows.select("levels, knots, tail_scale, tail_shape, max_amount").to_arrow_table()
    knots = table["knots"].combine_chunks().flatten().to_numpy().reshape(places.size, -1)
    tail = (table[name].to_numpy() for name in ("tail_scale", "tail_shape", "max_amount"))
    sample = Curves(np.array(table["levels"][0].as_py()), knots, *tail)
    return sample, (weight * claims.sum() / weight.sum())[np.argsort(ids[places])]
