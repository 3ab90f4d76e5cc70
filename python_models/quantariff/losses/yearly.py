"""A sum's quantiles as a curve that has the exact mean and is nowhere below one claim's.

A straight piece between two knots lies above a tail that bends upwards, and where a second claim is
rare the mean has no room for that. So a sum keeps its claim's levels, and a tail above them,
wherever that is accurate. Otherwise its knots go on to 0.999.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quantariff.estimators.means.count_law import Counts
from quantariff.estimators.shared.base import Floats, chunks
from quantariff.losses.compounding import Compounder
from quantariff.losses.curves import Curves, factor_for_mean, row_sums

FURTHER_LEVELS = np.r_[
    [0.001, 0.025],
    np.arange(10, 17) / 20,
    [0.825, 0.85, 0.875, 0.9, 0.92, 0.935, 0.95, 0.96, 0.968, 0.975, 0.98, 0.984, 0.987, 0.99],
    [0.992, 0.9937, 0.995, 0.996, 0.997, 0.9978, 0.9985, 0.999],
]
# Under a cap the quantiles turn a corner, which only close knots can follow.
CAPPED_LEVELS = np.r_[
    FURTHER_LEVELS[FURTHER_LEVELS < 0.9], (1 - np.geomspace(0.1, 0.001, 55)).round(5)
]
MOST_CORNER_LIFT = 0.03
# LOWEST_LEVEL stands for 0. Two last levels set the tail, and leave TAIL_SHARES of it above them.
LOWEST_LEVEL, TAIL_SHARES = 1e-5, (0.3, 0.1)
# A sum keeps its claim's levels if every quantile in JUDGED_LEVELS is then this accurate.
JUDGED_LEVELS, ACCURATE_WITHIN = (0.5, 0.999), 0.015
# A tail's scale is taken to be this many times as uncertain as the knots, in meeting the mean.
TAIL_DOUBT, MOST_TAIL_MOVE = 30.0, 0.7
# The few risks that need an FFT or more knots get them together, which costs far less than apart.
BLOCK_RISKS = 32_768


def extended_levels(claim_levels: ArrayLike, cap: float | Floats) -> Floats:
    further = FURTHER_LEVELS if np.isinf(cap).all() else CAPPED_LEVELS
    is_new = np.abs(further[:, None] - np.asarray(claim_levels)).min(axis=1) > 1e-6
    return np.sort(np.r_[claim_levels, further[is_new]])


def levels_to_compound(claims: Curves) -> list[float]:
    extended = extended_levels(claims.levels, claims.max_amount)
    beyond = (1 - (1 - extended[-1]) * np.array(TAIL_SHARES)).round(10)
    return [LOWEST_LEVEL, *extended[1:].tolist(), *beyond.tolist()]


@dataclass(frozen=True)
class CurveGroup:
    """Some risks' curves, on one grid, and their places among all the risks."""

    rows: NDArray[np.intp]
    curves: Curves


def sum_curves(compounder: Compounder, claims: Curves, counts: Counts) -> list[CurveGroup]:
    """Each risk's total, given that it has a claim."""
    groups = []
    for block in chunks(len(claims), BLOCK_RISKS):
        rows, claim = np.arange(len(claims))[block], claims[block]
        sums = _Sums(
            np.array(compounder.levels),
            compounder.predict(claim, counts[block]),
            claim.mean() * np.maximum(counts.mean_given_any[block], 1 + 1e-12),
        )
        plain, plain_error = sums.over(claim)
        others = np.flatnonzero(plain_error > ACCURATE_WITHIN)
        if not others.size:
            groups.append(CurveGroup(rows, plain.rounded()))
            continue
        floor = _extended(claim[others], compounder.knot_levels, sums.quantiles[others, -1])
        extended, error = sums[others].over(floor)
        is_better = error <= plain_error[others]
        kept = np.setdiff1d(np.arange(rows.size), others[is_better])
        groups.append(CurveGroup(rows[kept], plain[kept].rounded()))
        groups.append(CurveGroup(rows[others[is_better]], extended[is_better].rounded()))
    return [group for group in groups if group.rows.size]


@dataclass(frozen=True)
class _Sums:
    levels: Floats
    quantiles: Floats
    mean: Floats

    def __getitem__(self, rows: Any) -> "_Sums":
        return _Sums(self.levels, self.quantiles[rows], self.mean[rows])

    def over(self, floor: Curves) -> tuple[Curves, Floats]:
        """The floor, raised towards the quantiles until it has the mean, and its worst error."""
        parts = [self[chunk]._over(floor[chunk]) for chunk in chunks(len(floor))]
        knots, scale, error = map(np.concatenate, zip(*parts, strict=True))
        return replace(floor, knots=knots, scale=scale), error

    def _over(self, floor: Curves) -> tuple[Floats, Floats, Floats]:
        at_knots = self.quantiles[:, np.searchsorted(self.levels, floor.levels - 1e-9)]
        raised = replace(floor, knots=at_knots.clip(floor.knots, floor.caps[:, None]))
        raised = replace(raised, scale=np.maximum(self._tail_scale(raised), floor.scale))
        mean = raised.mean()
        share = raised.tail_excess() / mean
        move = np.log(self.mean / mean) * share / (share**2 + TAIL_DOUBT**-2)
        scale = raised.scale * np.exp(move.clip(-MOST_TAIL_MOVE, MOST_TAIL_MOVE))
        # The rise is never 0, or a second claim too rare to move the knots would have no place.
        knot_rise = raised.knots - floor.knots * (1 - 1e-9)
        scale_rise = np.maximum(scale - floor.scale, 0)

        def curves_at(by: Floats, rows: Any) -> Curves:
            base = floor[rows]
            knots = np.maximum.accumulate(base.knots + by[:, None] * knot_rise[rows], axis=1)
            knots = np.minimum(knots, base.caps[:, None])
            return replace(base, knots=knots, scale=base.scale + by * scale_rise[rows])

        reachable = np.where(self.mean <= floor.caps * (1 + 1e-11), self.mean, 0)
        factor = factor_for_mean(curves_at, floor.mean(), reachable)
        curves = curves_at(np.nan_to_num(factor), slice(None))
        judged = (self.levels >= JUDGED_LEVELS[0]) & (self.levels <= JUDGED_LEVELS[1])
        error = np.abs(curves.quantiles(self.levels[judged]) / self.quantiles[:, judged] - 1)
        return curves.knots, curves.scale, np.where(np.isnan(factor), np.inf, error.max(axis=1))

    def _tail_scale(self, curves: Curves) -> Floats:
        """The tail's scale, by least squares on the relative errors above the last knot."""
        above = self.levels > curves.levels[-1] + 1e-9
        wanted, unit = self.quantiles[:, above], np.ones(len(curves))
        tail = Curves(
            curves.levels[[0, -1]], np.zeros((len(curves), 2)), unit, curves.shape, np.inf
        )
        growth = tail.quantiles(self.levels[above]) / wanted * (wanted < curves.caps[:, None])
        excess = 1 - curves.knots[:, -1:] / wanted
        return row_sums(growth * excess) / np.maximum(row_sums(growth**2), 1e-300)


def _extended(claims: Curves, levels: Floats, far_sum: Floats) -> Curves:
    """A curve on the extended levels that is nowhere below the claim's, and has room above it."""
    knots = claims.quantiles(levels)
    if np.isfinite(claims.max_amount).any():
        knots = _clear_of_the_corner(claims, levels, knots)
    is_open = knots[:, -1] < claims.caps
    scale = claims.scale * ((1 - claims.levels[-1]) / (1 - levels[-1])) ** claims.shape
    shape = np.maximum(claims.shape, 0)
    return Curves(levels, knots, scale * is_open, shape * is_open, claims.caps + far_sum)


def _clear_of_the_corner(claims: Curves, levels: Floats, knots: Floats) -> Floats:
    """A tail that meets its cap between two knots pokes above the straight piece, so lift that."""
    corner = 1 - claims.chance_of_cap()
    piece = np.searchsorted(levels, corner).clip(1, levels.size - 1) - 1
    rows, share = np.arange(len(claims)), (corner - levels[piece]) / np.diff(levels)[piece]
    low, high = knots[rows, piece], knots[rows, piece + 1]
    deficit = np.where((low < high) & (corner < levels[-1]), (high - low) * (1 - share), 0)
    # The lower end first, since the upper one takes every later knot past the cap with it.
    share = share.clip(1e-9, 1)
    least = deficit * (1 - share) / (share**2 + (1 - share) ** 2)
    lift = np.minimum(np.maximum(least, MOST_CORNER_LIFT * low * (deficit > 0)), high - low)
    knots[rows, piece] += lift
    knots[rows, piece + 1] += (deficit - lift * (1 - share)).clip(min=0) / share
    return np.maximum.accumulate(knots, axis=1)
