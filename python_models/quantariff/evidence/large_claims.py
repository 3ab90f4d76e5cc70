"""The claims above each amount, beside the number that their own curves expect."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from duckdb import DuckDBPyRelation
from scipy import stats

from quantariff.estimators.shared.base import Floats, chunks
from quantariff.evidence.book_laws import BookLaws
from quantariff.features.perils import rows_of
from quantariff.losses.doubt import DRAWN, DRAWS, Laws

COLUMNS = ("parameter", "observed", "centre", "lower_bound", "upper_bound")
# The amounts are round ones, from the median claim to this multiple of the largest.
ROUND_AMOUNTS, REACH = (1, 1.5, 2, 3, 5, 7), 5
BOUNDS = (0.05, 0.95)


def claims_above(
    book: BookLaws, peril: str, laws: Laws, claims: DuckDBPyRelation
) -> Iterator[dict[str, Any]]:
    """A row of tail_intervals for each amount. `claims` has one for each claim of known size."""
    seen = rows_of(peril, claims).filter("amount > 0").select("risk_id, amount").fetchnumpy()
    if not seen["amount"].size:
        return
    ids, times = np.unique(seen["risk_id"], return_counts=True)
    risks = book.of_risks(peril, ids)
    risks = risks[risks.frequency > 0]
    paid = np.sort(seen["amount"][np.isin(seen["risk_id"], risks.risk_id)])
    if not paid.size:
        return
    amounts = _round_amounts(float(np.median(paid)), REACH * paid[-1])
    weight = times[np.searchsorted(ids, risks.risk_id)] / risks.frequency
    expected = np.sum(
        [weight[rows] @ risks[rows].number_above(amounts[None]) for rows in chunks(len(risks))],
        axis=0,
    )
    observed = paid.size - np.searchsorted(paid, amounts, side="right")
    band = _band(laws, amounts, expected, paid.size)
    for figures in zip(amounts, observed, expected, *band, strict=True):
        yield {"figure": "claims_above", "peril": peril} | dict(zip(COLUMNS, figures, strict=True))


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
