"""The 90% intervals of the book's TVaR, capital and ILFs, from a sample of its curves."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.features.perils import rows_of
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.losses.curves import Curves
from quantariff.losses.payments import Payments
from quantariff.losses.segments import with_unpriced_risks
from quantariff.losses.uncertainty import CAPITAL_LEVEL, CoverFigures, Errors, TailFigures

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
    """The curves were fitted on `losses`. `totals` has the book's levels and its shock."""
    sample, claims = _sampled(curves)
    levels, shock, cover = _asked(totals, limits)
    shape = float(np.average(sample.shape, weights=claims))
    errors, seen = _errors(losses.filter("basis = 'per_claim'"), policies, sample, shape, shock)
    figures = TailFigures(sample, claims, shock, levels, cover[0], cover[1:], max_shape, seen)
    return _table(levels, cover, figures.ranges(errors), _may_pass(shape, errors, max_shape))


@single_threaded
def cover_intervals(
    perils: dict[str, Payments],
    exposures: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    covers: DuckDBPyRelation,
    totals: DuckDBPyRelation,
    limits: DuckDBPyRelation,
    max_shape: float,
) -> pa.Table:
    """As `tail_intervals`, with separate estimation errors for each peril."""
    levels, shock, cover = _asked(totals, limits)
    years = exposures.order("risk_id").select("exposure").fetchnumpy()["exposure"]
    years = with_unpriced_risks(years)
    samples, errors, shares, is_held = [], [], [], False
    for name, payments in perils.items():
        written = replace(payments, loss_rate=payments.loss_rate * years[payments.risk_id])
        if not written.pure_premium.any():
            continue
        order = np.argsort(written.losses.shape, kind="stable")
        places, times = _evenly(
            written.loss_rate[order], written.pure_premium[order], SAMPLED_CURVES // len(perils)
        )
        sample = replace(written[order[places]], loss_rate=times)
        shape = float(np.average(sample.losses.shape, weights=times))
        seen = rows_of(name, losses).filter("claims_behind > 0")
        peril_errors, share = _errors(seen, rows_of(name, covers), sample.losses, shape, shock)
        is_held |= bool(np.isinf(sample.limit).any()) and _may_pass(shape, peril_errors, max_shape)
        samples.append(sample)
        errors.append(peril_errors)
        shares.append(share)
    figures = CoverFigures(samples, shock, levels, cover, max_shape, shares)
    return _table(levels, cover, figures.ranges(errors), is_held)


def _asked(totals: DuckDBPyRelation, limits: DuckDBPyRelation) -> tuple[Floats, float, Floats]:
    """The levels, the book's shock, and the basic limit followed by every limit."""
    asked = totals.order("alpha").select("alpha, total_shock").fetchnumpy()
    cover = limits.order("policy_limit").fetchnumpy()
    shock = float(asked["total_shock"].max(initial=0))
    return asked["alpha"], shock, np.r_[cover["basic_limit"][0], cover["policy_limit"]]


def _errors(
    losses: DuckDBPyRelation, policies: DuckDBPyRelation, curves: Curves, shape: float, shock: float
) -> tuple[Errors, float]:
    """The estimation errors, and the share of the claims that the curves were fitted on."""
    amounts = np.sort(losses.select("amount").fetchnumpy()["amount"])
    [sums] = policies.aggregate(
        "sum(paid_claim_count), sum(paid_claim_count::hugeint * paid_claim_count)"
    ).fetchall()
    count, squares = (total or 1 for total in sums)
    # The error is no more than if each row's claims were a single event.
    count_error = min(np.sqrt(1 / count + shock**2), np.sqrt(squares) / count)
    return Errors.of(amounts, curves.levels[-1], shape, count_error), min(amounts.size / count, 1)


def _may_pass(shape: float, errors: Errors, max_shape: float) -> bool:
    return bool((1 + shape) * np.exp(ONE_SIDED_95 * errors.one_plus_shape) - 1 > max_shape)


def _table(levels: Floats, limits: Floats, ranges: tuple[Floats, ...], is_held: bool) -> pa.Table:
    labels = [("tvar", level) for level in levels]
    labels += [("capital", CAPITAL_LEVEL)] * bool(levels.size)
    labels += [("ilf", limit) for limit in limits[1:]]
    return pa.table([*zip(*labels, strict=True), *ranges, [is_held] * len(labels)], schema=SCHEMA)


def _evenly(claims: Floats, cost: Floats, count: int) -> tuple[NDArray[np.intp], Floats]:
    """A sample of the risks, favouring the costly, and the claims that each stands for."""
    chance = (claims / claims.sum() + cost / cost.sum()) / 2
    points = (np.arange(count) + 0.5) / count
    places, times = np.unique(np.searchsorted(chance.cumsum(), points), return_counts=True)
    weight = times * claims[places] / chance[places]
    return places, weight * claims.sum() / weight.sum()


def _sampled(curves: DuckDBPyRelation) -> tuple[Curves, Floats]:
    """A sample of curves, spread evenly by tail shape, and the claims that each stands for."""
    exposed = curves.filter("expected_claims > 0")
    risks = exposed.select("risk_id, expected_claims, tail_shape, threshold, tail_scale")
    ids, claims, shape, threshold, scale = (
        risks.order("tail_shape, threshold, risk_id").fetchnumpy().values()
    )
    places, weight = _evenly(claims, claims * (threshold + scale / (1 - shape)), SAMPLED_CURVES)
    listed = ", ".join(map(str, ids[places]))
    rows = exposed.filter(f"risk_id in ({listed})").order("risk_id")
    table = rows.select("levels, knots, tail_scale, tail_shape, max_amount").to_arrow_table()
    knots = table["knots"].combine_chunks().flatten().to_numpy().reshape(places.size, -1)
    tail = (table[name].to_numpy() for name in ("tail_scale", "tail_shape", "max_amount"))
    sample = Curves(np.array(table["levels"][0].as_py()), knots, *tail)
    return sample, weight[np.argsort(ids[places])]
