"""The quantiles of a sum of claims, given that there is one, by an FFT for each risk."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from quantariff.estimators.means.count_law import Counts
from quantariff.estimators.shared.base import FitError, Floats, chunks
from quantariff.losses.curves import Curves
from quantariff.losses.total import masses_of_a_sum

# Each row: the most expected claims, the grid's points, and its lowest share, too coarse to use.
# Sharing each of many claims between two points blurs their sum, so those need finer grids.
GRIDS = (
    (1.3, 2**8, 1 / 5),
    (3, 2**10, 1 / 10),
    (16, 2**11, 1 / 6),
    (128, 2**12, 1 / 3),
    (2000, 2**14, 1 / 3),
    (np.inf, 2**16, 1 / 3),
)
POINTS_AT_ONCE = 2**16
# A quantile under this share of a typical sum is not refined further.
NEGLIGIBLE = 0.2
# With few claims, a count's series is several times quicker than its closed form. It ends once all
# but this share of the chance of a claim is in it.
MOST_TERMS, LEFT_OUT = 12, 1e-7


def rough_quantiles(claims: Curves, counts: Counts, levels: Floats) -> Floats:
    """The largest claim's quantile, plus the mean of the other claims limited to that amount.

    That is exact for one claim, far out in a heavy tail, and for very many Poisson claims. Where
    counts are overdispersed, more claims are a second way to a large sum.
    """
    largest, limited = claims.exceeded_with(counts.chance_for_largest(levels))
    others = (counts.mean_given_any[:, None] - 1) * limited
    if not counts.dispersion.any():
        return largest + others
    # Wilson and Hilferty's gamma quantile. Given a claim, the count spreads less than it did.
    spread = np.sqrt(counts.dispersion / (1 + counts.dispersion / 2))[:, None] / 3
    more = (1 - spread**2 + spread * ndtri(levels)).clip(min=0.2) ** 3
    surplus = others * (more - 1).clip(min=0)
    return others * more.clip(max=1) + np.sqrt(largest**2 + surplus**2 + largest * surplus)


def sum_quantiles(claims: Curves, counts: Counts, levels: Floats) -> Floats:
    """The sums' quantiles, in a row a risk and a column a level. Rows are independent."""
    quantiles = np.empty((len(claims), levels.size))
    kinds = np.searchsorted([most for most, _, _ in GRIDS], counts.mean_given_any)
    for kind, (_, points, coarse_share) in enumerate(GRIDS):
        on_grid = np.flatnonzero(kinds == kind)
        for rows in (on_grid[chunk] for chunk in chunks(on_grid.size, POINTS_AT_ONCE // points)):
            quantiles[rows] = _on_ever_finer_grids(
                claims[rows], counts[rows], levels, points, coarse_share
            )
    return np.maximum.accumulate(quantiles, axis=1)


def _on_ever_finer_grids(
    claims: Curves, counts: Counts, levels: Floats, points: int, coarse_share: float
) -> Floats:
    typical, top = rough_quantiles(claims, counts, np.array([0.5, levels[-1]])).T
    top = 1.7 * top
    quantiles = np.zeros((len(claims), levels.size))
    is_pending = np.ones(quantiles.shape, bool)
    # A point of the grid stands for the half step on either side of it.
    edges = np.r_[0, np.arange(points) + 0.5] / points
    while (rows := np.flatnonzero(is_pending.any(axis=1))).size:
        if not np.isfinite(top).all():
            raise FitError("A sum of claims has no finite quantile. Check the models' predictions.")
        below = _distribution(claims[rows].in_units_of(top[rows]), counts[rows], points)
        shares = np.array([np.interp(levels, cdf, edges, right=np.inf) for cdf in below])
        floor = np.where(coarse_share * top[rows] < NEGLIGIBLE * typical[rows], 0, coarse_share)
        is_served = is_pending[rows] & (shares >= floor[:, None]) & np.isfinite(shares)
        quantiles[rows] = np.where(is_served, shares * top[rows, None], quantiles[rows])
        is_pending[rows] &= ~is_served
        highest = np.where(is_pending[rows], shares, 0).max(axis=1)
        top[rows] *= np.where(np.isinf(highest), 2, 1.2 * highest + 4 / points)
    return np.maximum(quantiles, claims.knots[:, :1])


def _distribution(claims: Curves, counts: Counts, points: int) -> Floats:
    """0, and then P(sum <= x | a claim) on a grid from 0 to 1."""
    passing = -np.diff(claims.beyond(np.linspace(0, 1, points + 1))[1], axis=1) * points
    chances = counts.chances(MOST_TERMS)
    is_needed = 1 - chances.cumsum(axis=1) > LEFT_OUT * counts.any_claim[:, None]
    sums, many = np.empty(passing.shape), is_needed[:, -1]
    if (few := ~many).any():
        terms = chances[few, 1:] * is_needed[few, :-1]
        sums[few] = masses_of_a_sum(passing[few], partial(_series, terms), padding=1)
    if many.any():
        frequent = counts[many]
        sums[many] = masses_of_a_sum(
            passing[many], lambda at: frequent.generating(at) - frequent.no_claim[:, None]
        )
    below = sums.cumsum(axis=1) / counts.any_claim[:, None]
    return np.pad(np.maximum.accumulate(below.clip(0, 1), axis=1), ((0, 0), (1, 0)))


def _series(terms: Floats, less_one: Any) -> Any:
    """A count's generating function, from each risk's chances of one claim and more."""
    total, argument = np.zeros_like(less_one), less_one + 1
    for chance in terms.T[terms.any(axis=0)][::-1]:
        total.real += chance[:, None]
        total *= argument
    return total
