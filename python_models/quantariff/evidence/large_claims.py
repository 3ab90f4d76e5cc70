"""The claims above each amount, beside the number that their own curves expect."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy import stats

from quantariff.estimators.shared.base import Floats, chunks, single_threaded
from quantariff.evidence.book_laws import BookLaws
from quantariff.features.perils import rows_of
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.losses.doubt import DRAWN, DRAWS, Laws

SCHEMA = pa.schema(
    {"peril": TEXT, "amount": NUMBER, "observed": pa.int64()}
    | dict.fromkeys(("expected", "lower_bound", "upper_bound"), NUMBER)
)
# The amounts are round ones, from the median claim to this multiple of the largest.
ROUND_AMOUNTS, REACH = (1, 1.5, 2, 3, 5, 7), 5
BOUNDS = (0.05, 0.95)


@single_threaded
def claims_above(book: BookLaws, claims: DuckDBPyRelation) -> pa.Table:
    """`claims` has a row for each claim of known size."""
    tables = [SCHEMA.empty_table()]
    for peril, laws in book.by_peril().items():
        seen = rows_of(peril, claims).filter("amount > 0").select("risk_id, amount").fetchnumpy()
        if not seen["amount"].size:
            continue
        ids, times = np.unique(seen["risk_id"], return_counts=True)
        risks = book.of_risks(peril, ids)
        risks = risks[risks.frequency > 0]
        paid = np.sort(seen["amount"][np.isin(seen["risk_id"], risks.risk_id)])
        if not paid.size:
            continue
        amounts = _round_amounts(float(np.median(paid)), REACH * paid[-1])
        weight = times[np.searchsorted(ids, risks.risk_id)] / risks.frequency
        expected = np.sum(
            [weight[rows] @ risks[rows].number_above(amounts[None]) for rows in chunks(len(risks))],
            axis=0,
        )
        observed = paid.size - np.searchsorted(paid, amounts, side="right")
        band = _band(laws, amounts, expected, paid.size)
        columns = [[peril] * amounts.size, amounts, observed, expected, *band]
        tables.append(pa.table(columns, schema=SCHEMA))
    return pa.concat_tables(tables)


def _round_amounts(low: float, high: float) -> Floats:
    powers = range(int(np.floor(np.log10(low))) - 1, int(np.ceil(np.log10(high))) + 1)
    amounts = np.array([float(f"{digits}e{power}") for power in powers for digits in ROUND_AMOUNTS])
    return amounts[np.searchsorted(amounts, low, "right") - 1 : np.searchsorted(amounts, high)]


def _band(laws: Laws, amounts: Floats, expected: Floats, count: int) -> tuple[Floats, Floats]:
    """Where the observed number should lie, given the doubt about the curves and then chance."""
    above = np.array([laws.yearly(laws.payments > amount) for amount in (0, *amounts)])[:, DRAWN]
    drawn = count * above[1:] / above[0].clip(min=1e-300)
    # Centred on the published curves, so that a poor fit shows as claims outside the band.
    usual, centre = np.median(drawn, axis=1, keepdims=True), expected[:, None]
    means = np.where(drawn < usual, centre * drawn / usual.clip(min=1e-300), centre + drawn - usual)
    numbers = stats.binom.ppf((np.arange(DRAWS) + 0.5) / DRAWS, count, (means / count).clip(0, 1))
    low, high = np.quantile(numbers, BOUNDS, axis=1, method="inverted_cdf")
    high = np.maximum(high, np.quantile(means, BOUNDS[1], axis=1).clip(max=count))
    return np.minimum(low, expected), np.maximum(high, expected)
