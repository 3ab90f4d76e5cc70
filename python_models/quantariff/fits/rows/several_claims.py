"""Where totals show that claims are smaller, or larger, in the rows that have several.

A yearly benefit does that: the more claims share it, the less each gets. The claims of known size
are then no fair sample of all the claims.
"""

import numpy as np

from quantariff.estimators.shared.base import Floats
from quantariff.fits.rows.inputs import Sample

# The gap must pass all three: the share of claims in such rows, its ratio and its standard errors.
LEAST_SHARE, LEAST_RATIO, LEAST_ERRORS = 0.05, 1.05, 4
FEWEST_ROWS = 30


def may_differ(rows: Sample) -> bool:
    counts = rows["weight"]
    several = counts[counts > 1]
    is_enough = min(several.size, counts.size - several.size) >= FEWEST_ROWS
    return is_enough and several.sum() >= LEAST_SHARE * counts.sum()


def as_any_claim(rows: Sample, means: Floats) -> Sample:
    """The single claims, with a fair share of them scaled to stand for those in the totals.

    `means` has each row's expected claim, so that a gap which the factors explain does not count.
    """
    counts, ratios = rows["weight"], rows["amount"] / means
    is_single, singles = counts == 1, rows.where(counts == 1)
    if not may_differ(rows):
        return singles
    (alone, error), (together, other_error) = (
        _log_mean(ratios[mask], counts[mask]) for mask in (is_single, ~is_single)
    )
    least_gap = max(np.log(LEAST_RATIO), LEAST_ERRORS * np.hypot(error, other_error))
    if abs(together - alone) < least_gap:
        return singles
    share = 1 - len(singles) / counts.sum()
    stands_in = np.diff(np.floor(share * np.arange(len(singles) + 1))) > 0
    amounts = singles["amount"] * np.exp((together - alone) * stands_in)
    return singles.with_columns(amount=amounts, over_deductible=amounts)


def _log_mean(ratios: Floats, counts: Floats) -> tuple[float, float]:
    """The logarithm of the mean ratio, and its standard error."""
    mean = np.average(ratios, weights=counts)
    return np.log(mean), float(np.linalg.norm(counts * (ratios / mean - 1)) / counts.sum())
