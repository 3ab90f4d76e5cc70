"""Sets the published distribution beside the data, by segment, and judges each miss."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray
from scipy import sparse

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.evidence import comparisons
from quantariff.evidence.comparisons import Comparison
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.fits.cover.balancing import paid_beyond
from quantariff.fits.fitted.distribution import LossDistribution
from quantariff.fits.fitted.predictions import by_risk
from quantariff.fits.rows.inputs import Risks, Rows, Sample, as_arrow
from quantariff.losses.segments import segment_weights

SCHEMA = pa.schema(
    {"check_name": TEXT, "sample": TEXT, "segment_id": pa.int32()}
    | dict.fromkeys(("actual", "expected", "std_error"), NUMBER)
    | {"status": TEXT, "row_count": pa.int64(), "position": pa.int32()}
)
# A level with fewer rows than this is not tested.
FEWEST_ROWS = 20


@dataclass(frozen=True)
class Bar:
    """A miss must pass all three: in standard errors, as a ratio, and as a share of the book."""

    errors: float
    ratio: float
    share: float = 0.0


# The first bar is for the whole book. The second is for a level, and higher as levels are many.
CAUTION = (Bar(3.3, 1.05), Bar(4, 1.1))
FAILURE = (Bar(6, 1.25), Bar(6, 1.5, share=0.05))
# The gap in claims between a row and a year, where row totals stand for yearly ones.
ROW_LENGTH_CAUTION, ROW_LENGTH_FAILURE = 0.05, 0.25


@single_threaded
def back_tests(
    distribution: LossDistribution,
    risks: Risks,
    samples: dict[str, tuple[DuckDBPyRelation, DuckDBPyRelation]],
    expected: Rows,
    members: DuckDBPyRelation,
    can_fail: bool = True,
    fair_claims: Callable[[Sample], Sample] | None = None,
    tops: dict[str, float] | None = None,
    weighed: Callable[[Sample], Sample] | None = None,
) -> pa.Table:
    """A row for each check, sample and segment. `samples` has each sample's policies and losses.

    `expected` has each risk's frequency and pure premium.
    `fair_claims` turns all the claim rows into those to test. The default is the single claims.
    `tops` has, by peril, the loss above which `expected` leaves out what is paid.
    `weighed` gives rows their own `exposure` and `loss_exposure`, where perils develop apart.
    """
    segments = segment_weights(members)
    is_book = segments.getnnz(axis=0) == segments.shape[0]
    rates = as_arrow(expected)
    training, tables = np.ones(1), [SCHEMA.empty_table()]
    for sample, (policies, losses) in samples.items():
        rows, by_basis = risks.policies(policies, "policy_id"), risks.for_curves(losses)
        rows = weighed(rows) if weighed else rows.with_columns(loss_exposure=rows["exposure"])
        if fair_claims and "per_claim" in by_basis:
            by_basis["per_claim"] = fair_claims(risks.sample(losses.filter("basis = 'per_claim'")))
        if tops:
            rows = _up_to(tops, rows, risks.sample(losses.filter("basis = 'per_claim'")))
        if sample == "training" and (claims := by_basis.get("per_claim")):
            training = np.sort(claims["amount"])
        checks = _comparisons(distribution, rows, by_basis, rates, training, sample == "training")
        risk_ids, membership = np.array([-1]), segments
        # On the holdout, a miss may also be the training rows' luck.
        doubt = 1 + (sample != "training") * len(policies) / max(len(samples["training"][0]), 1)
        for place, check in enumerate(checks):
            if not np.array_equal(check.risk_id, risk_ids):
                risk_ids, membership = check.risk_id, segments[check.risk_id].T
            tables.append(_judged(check, membership, is_book, sample, place, can_fail, doubt))
    return pa.concat_tables(tables)


def _up_to(tops: dict[str, float], rows: Sample, claims: Sample) -> Sample:
    beyond = paid_beyond(claims, np.array([tops[peril] for peril in claims["peril"]]))
    policy_row = pc.index_in(claims.outcomes["policy_id"], rows.outcomes["policy_id"]).to_numpy()
    by_row = np.bincount(policy_row, beyond, len(rows))
    return rows.with_columns(claim_amount=(rows["claim_amount"] - by_row).clip(min=0))


def _comparisons(
    distribution: LossDistribution,
    rows: Sample,
    losses: dict[str, Sample],
    rates: pa.Table,
    training: Floats,
    is_training: bool,
) -> Iterator[Comparison]:
    if rows and distribution.frequency is not None:
        frequency, pure_premium = (by_risk(rates, name) for name in ("frequency", "pure_premium"))
        # A policy with no cover has no distribution to test.
        rows = rows.where(frequency[rows["risk_id"]] > 0)
        if totals := losses.get("per_policy"):
            claim_rates = frequency[totals["risk_id"]]
            counts = distribution.counts(totals.X, totals["exposure"], claim_rates)
            if is_training and not distribution.compounder:
                year = distribution.counts(totals.X, frequency=claim_rates)
                yield comparisons.of_row_lengths(totals["risk_id"], counts, year)
        ids, years = rows["risk_id"], rows["exposure"]
        loss = rows["loss_exposure"] * pure_premium[ids] / distribution.balance_factor
        expected = distribution.counts(rows.X, years, frequency[ids])
        yield from comparisons.of_counts(distribution, rows, expected, loss)
        if totals:
            severities = distribution.totals(totals.X, distribution.claims(totals.X), counts)
            yield from comparisons.of_quantiles("totals", totals, severities)
    if claims := losses.get("per_claim"):
        severities = distribution.claims(claims.X)
        yield from comparisons.of_limited_means(claims, severities, training)
        yield from comparisons.of_quantiles("claims", claims, severities)
        yield from comparisons.of_layers(claims, severities, training)
        yield from comparisons.of_largest_claims(claims, severities, training)


def _judged(
    check: Comparison,
    segments: sparse.csc_matrix,
    is_book: NDArray[np.bool_],
    sample: str,
    place: int,
    can_fail: bool,
    doubt: float,
) -> pa.Table:
    """Sums a comparison by segment, and grades each sum. `segments` has a column for each row."""

    def summed(values: Floats) -> Floats:
        return (segments @ values)[ids]

    counts = segments @ np.ones(segments.shape[1])
    ids = np.flatnonzero((counts >= FEWEST_ROWS) | (is_book & (counts > 0)))
    counts, is_book = counts[ids], is_book[ids]
    actual, expected = summed(check.actual), summed(check.expected)

    if check.name == comparisons.ROW_LENGTH:
        # Row by row, or short rows and long ones would cancel.
        gap = summed(np.abs(check.actual - check.expected)) / expected
        variance, misses = 0 * gap, [gap >= ROW_LENGTH_CAUTION, gap >= ROW_LENGTH_FAILURE]
    else:
        variance = _variance(check, expected, summed)
        nearest = [np.clip(expected, *map(summed, ends)) for ends in check.ranges or ()]
        actual, *lenient = nearest or [actual] * 3
        misses = [
            _is_miss(
                nearest_actual, expected, doubt * variance, bars, is_book, check.expected.sum()
            )
            for nearest_actual, bars in zip(lenient, (CAUTION, FAILURE), strict=True)
        ]
        misses[1] &= (actual > expected) | (not check.fails_only_above)

    unit = 1 if check.form in ("total", "count") else counts
    shown = [1 - x / unit if check.form == "complement" else x / unit for x in (actual, expected)]
    fails = misses[1] & (sample == "training") & can_fail & (is_book | check.fails_by_level)
    columns = [
        *([label] * ids.size for label in (check.name, sample)),
        ids,
        *shown,
        np.sqrt(variance) / unit,
        np.select([fails, misses[0] | misses[1]], ["fail", "caution"], "pass"),
        counts.round().astype(int),
        [place] * ids.size,
    ]
    return pa.table(columns, schema=SCHEMA)


def _variance(check: Comparison, expected: Floats, summed: Callable[[Floats], Floats]) -> Floats:
    # No error counts for more than the data's own size, or one wild prediction would excuse itself.
    sizes = np.maximum(check.actual, check.actual.mean())
    squares = np.minimum(np.abs(check.actual - check.expected), sizes) ** 2
    if check.variance is not None:
        modelled = summed(check.variance)
        # A count law with too little spread is a separate fault, which other checks find.
        return np.maximum(modelled, summed(squares)) if check.form == "total" else modelled
    # A level that was spared a large claim by luck shows too little spread, hence the floor.
    return np.maximum(summed(squares), expected * squares.sum() / max(check.actual.sum(), 1e-300))


def _is_miss(
    actual: Floats,
    expected: Floats,
    variance: Floats,
    bars: tuple[Bar, Bar],
    is_book: NDArray[np.bool_],
    whole: float,
) -> NDArray[np.bool_]:
    # By the deviance, which allows for the skew of a small count.
    squared_errors = deviances(actual, expected, 1) * expected / np.maximum(variance, 1e-300)
    book, level = (
        (squared_errors > bar.errors**2)
        & ((actual > bar.ratio * expected) | (expected > bar.ratio * actual))
        & (np.abs(actual - expected) >= bar.share * whole)
        for bar in bars
    )
    return np.where(is_book, book, level)
