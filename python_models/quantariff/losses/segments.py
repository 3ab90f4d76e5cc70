"""Each segment's claim mixture and loss distributions, as tables."""

from itertools import islice

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy import sparse
from scipy.special import expit

from quantariff.estimators.shared.base import Floats, chunks, side_by_side, single_threaded
from quantariff.losses.curves import Curves
from quantariff.losses.mixture import ClaimMixture, amounts_for
from quantariff.losses.total import TotalLoss

NUMBER, NUMBERS = pa.float64(), pa.list_(pa.float64())
MIXTURES = pa.schema(
    {"segment_id": pa.int32(), "expected_claims": NUMBER}
    | dict.fromkeys(("amounts", "exceedance", "stop_loss"), NUMBERS)
)
DISTRIBUTIONS = pa.schema(
    {"segment_id": pa.int32(), "curve": pa.string()}
    | dict.fromkeys(("probability", "amount", "tvar", "grid_mean"), NUMBER)
)
BATCH_RISKS, CHUNK_RISKS = 16_384, 1024
POINT_MASS_SHARE, MOST_LIMITS_PLACED = 0.01, 30
TAIL = ("tail_scale", "tail_shape", "max_amount")
# From 0.00001 to 0.99999, and closest in the middle, where a step is 0.5%.
TOTAL_LEVELS = expit(11.513 * np.sinh(np.linspace(-3, 3, 321)) / np.sinh(3))


@single_threaded
def claim_mixtures(
    curves: DuckDBPyRelation,
    grids: DuckDBPyRelation,
    claims: DuckDBPyRelation,
    members: DuckDBPyRelation,
    losses: DuckDBPyRelation,
) -> pa.Table:
    """Each segment's claim mixture, from the risks' expected `claims` and segment `members`."""
    per_claim = "basis = 'per_claim'"
    curves = curves.filter(f"{per_claim} and max_amount > 0 and risk_id < {len(claims)}")
    losses = losses.filter(f"{per_claim} and weight = 1")
    [(levels,)] = grids.filter(per_claim).select("levels").fetchall()
    expected = claims.order("risk_id").select("expected_claims").fetchnumpy()["expected_claims"]
    weights = segment_weights(members, expected)
    amounts = _amounts(curves, losses, levels, float(expected.sum()))

    def weighted_sums(batch: pa.RecordBatch) -> Floats:
        knots = batch["knots"].flatten().to_numpy().reshape(batch.num_rows, -1)
        scale, shape, caps = (batch[name].to_numpy() for name in TAIL)
        whole = Curves(np.array(levels), knots, scale, shape, caps)
        figures = np.empty((batch.num_rows, 2 * amounts.size))
        for chunk in chunks(batch.num_rows, CHUNK_RISKS):
            np.concatenate(whole[chunk].beyond(amounts), axis=1, out=figures[chunk])
        return weights[batch["risk_id"].to_numpy()].T @ figures

    # The rows come in the order in which they were written, so the sums are the same every time.
    batches = iter(curves.select("risk_id", "knots", *TAIL).to_arrow_reader(BATCH_RISKS))
    sums = np.zeros((weights.shape[1], 2 * amounts.size))
    while several := list(islice(batches, 8)):
        sums += sum(side_by_side(weighted_sums, several))
    totals = np.ravel(weights.sum(axis=0))
    rows = []
    for segment in np.flatnonzero(totals):
        exceedance, stop_loss = np.split(sums[segment] / totals[segment], 2)
        mixture = {"amounts": amounts, "exceedance": exceedance, "stop_loss": stop_loss}
        rows.append({"segment_id": segment, "expected_claims": totals[segment]} | mixture)
    return pa.Table.from_pylist(rows, MIXTURES)


def with_unpriced_risks(by_risk: Floats) -> Floats:
    """A book with a control has as many risks again, which are only observed and weigh nothing."""
    return np.pad(by_risk, (0, by_risk.size))


def segment_weights(members: DuckDBPyRelation, by_risk: Floats | None = None) -> sparse.csr_matrix:
    """A row for each risk, with its weight, or else 1, under each segment that it is in."""
    pairs = members.fetchnumpy()
    risks = pairs["risk_id"]
    weights = np.ones(risks.size) if by_risk is None else with_unpriced_risks(by_risk)[risks]
    return sparse.csr_matrix((weights, (risks, pairs["segment_id"])))


def loss_distributions(
    mixtures: DuckDBPyRelation,
    levels: DuckDBPyRelation,
    shock: float | dict[int, float],
    has_frequency: bool,
) -> pa.Table:
    """One claim's and the largest claim's quantiles at `levels`, and the total's at many more.

    `shock` is a single figure for all segments, or a figure for each segment id.
    """
    asked = np.unique(levels.select("probability").fetchnumpy()["probability"])

    def describe(row: dict[str, Floats]) -> pa.Table:
        claims = ClaimMixture(*(np.array(row[name]) for name in MIXTURES.names[2:]))
        curves = {
            "per_claim": {"probability": asked, "amount": claims.amount_exceeded_with(1 - asked)}
        }
        if has_frequency:
            segment_shock = shock[int(row["segment_id"])] if isinstance(shock, dict) else shock
            total = TotalLoss(claims, float(row["expected_claims"]), segment_shock)
            nil = min(total.no_loss_probability, 1 - 1e-12)
            dense = np.unique([nil, *asked, *TOTAL_LEVELS[nil < TOTAL_LEVELS]])
            quantiles = total.quantiles(dense)
            curves["occurrence"] = {"probability": asked, "amount": total.largest_claim(asked)}
            curves["aggregate"] = {
                "probability": dense,
                "amount": quantiles.amounts,
                "tvar": quantiles.tvars,
                "grid_mean": np.full(dense.size, quantiles.grid_mean),
            }
        return pa.concat_tables(_rows(int(row["segment_id"]), *curve) for curve in curves.items())

    rows = mixtures.order("segment_id").to_arrow_table().to_pylist()
    return pa.concat_tables(side_by_side(describe, rows)).combine_chunks()


def _rows(segment_id: int, curve: str, columns: dict[str, Floats]) -> pa.Table:
    count = columns["amount"].size
    filled = columns | {"segment_id": [segment_id] * count, "curve": [curve] * count}
    return pa.table(
        [filled.get(name, [None] * count) for name in DISTRIBUTIONS.names], schema=DISTRIBUTIONS
    )


def _amounts(
    curves: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    levels: list[float],
    claims: float,
) -> Floats:
    ends = ", ".join(["knots[1] as first, knots[2] as low, knots[-1] as threshold", *TAIL])
    *knots, scale, shape, caps = curves.select(ends).fetchnumpy().values()
    outlines = Curves(np.take(levels, [0, 1, -1]), np.column_stack(knots), scale, shape, caps)
    amounts, counts = np.unique(losses.select("amount").fetchnumpy()["amount"], return_counts=True)
    repeated = amounts[(counts >= POINT_MASS_SHARE * counts.sum()) & (counts > 1)]
    limits, counts = np.unique(caps[np.isfinite(caps)], return_counts=True)
    usual = limits[np.argsort(-counts, kind="stable")[:MOST_LIMITS_PLACED]]
    return amounts_for(outlines, claims, np.r_[repeated, usual])
