"""Moves severity curves onto the mean model's means, where the claims are. No shape is moved."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.losses.curves import Curves, factor_for_mean

# For the book, each piece of the curve stretches by at most this many of its standard errors.
MOST_ERRORS = 1.5
# A book that was spared its largest claims has a low mean, but no lighter a tail. So downwards, no
# piece counts as less sure than this, and the last one gives way only to a gap above CHANCE_GAP.
MOST_ERROR_DOWNWARDS, CHANCE_GAP, LEAST_STRETCH = 0.1, 0.04, 0.25
# A risk's gap of about SMALL_GAP or less is noise in its mean. Its large claims take half of that
# where they add TELLING_COST to the mean, and next to none where they add little.
SMALL_GAP, TELLING_COST, NEGLIGIBLE_GAP = 0.1, 0.2, 0.02
# The choices for a larger gap: its share that scales the curve, and where large claims start.
BODY_SHARES, LARGE_FROM = (0.5, 0.0), (0.8, 0.9, 0.95, 0.975, 0.987, 0.995)
FEWEST_LARGE_CLAIMS = 10
# The range of the multiple on a risk's large claims, and the most of its claims that they may be.
MULTIPLES, MOST_LARGE_SHARE = (0.02, 12.0), 0.5


class Reconciler(BaseEstimator):
    """Closes the gap between the curves' means and the mean model's: for the book, then by risk.

    For the book, every piece of the curve is stretched by the same number of its own standard
    errors, so the large claims move and the usual ones hardly do. What is still missing is the
    largest claims' doing, and stretches the last piece. `stretches_` has each piece's factor.

    A risk that is dearer than its curve has either dearer claims, or more of the large ones: those
    above the level `large_from_`. `body_share_` of its gap is taken as the first. The training
    claims choose both, by their check loss.
    """

    stretches_: Floats
    body_share_: float
    large_from_: float

    def fit(self, curves: Curves, amounts: Floats, means: Floats) -> Self:
        """Each argument has a row for each training claim."""
        amounts = np.minimum(amounts, curves.highest_mean)
        moves = _best_moves(curves, amounts, means, _for_the_book(curves, amounts, means))
        if moves.body_share < 1:
            # The book's gap may be no more than some risks' large claims.
            unstretched = _best_moves(curves, amounts, means, np.ones(curves.levels.size))
            moves = _best([moves, unstretched], curves, amounts, means)
        self.stretches_, self.body_share_, self.large_from_ = moves
        return self

    def apply(self, curves: Curves, means: Floats) -> Curves:
        """The curves, moved to have these means. No mean may be above its curve's cap."""
        moves = _Moves(self.stretches_, self.body_share_, self.large_from_)
        return moves.of(curves, means).rounded()


class _Moves(NamedTuple):
    stretches: Floats
    body_share: float = 1.0
    large_from: float = 0.0

    def of(self, curves: Curves, means: Floats) -> Curves:
        moved = _stretched(curves, self.stretches)
        means = moved.within_reach(means)
        if self.body_share < 1:
            moved = _with_more_large_claims(moved, means, 1 - self.body_share, 1 - self.large_from)
        factor = factor_for_mean(lambda by, rows: moved[rows].times(by), 0 * means, means)
        return moved.times(factor)


def _for_the_book(curves: Curves, amounts: Floats, means: Floats) -> Floats:
    """Each piece's stretch. Only a gap that both the claims and the mean model show is closed."""
    total = np.median([amounts.sum(), means.sum(), curves.mean().sum()])
    errors = 1 / np.sqrt(np.maximum(amounts.size * (1 - curves.levels), 1))
    if is_lower := total < curves.mean().sum():
        errors = np.minimum(errors, MOST_ERROR_DOWNWARDS)
    is_last = np.arange(errors.size) == errors.size - 1

    def shortfall(log_stretches: Floats) -> float:
        return float(np.log(total / _stretched(curves, np.exp(log_stretches)).mean().sum()))

    logs = errors * _root(lambda by: shortfall(by * errors), -MOST_ERRORS, MOST_ERRORS)
    # The last piece may cost no more than the claims in it did.
    stretched = _stretched(curves, np.exp(logs))
    paid = (amounts - stretched.knots[:, -1]).clip(min=0).sum()
    most = max(paid / max(stretched.tail_excess().sum(), 1e-9 * total), 1)
    room = np.log([LEAST_STRETCH, 1] if is_lower else [1, most])
    last = _root(lambda by: shortfall(logs + by * is_last) + CHANCE_GAP * is_lower, *room)
    return np.exp(logs + last * is_last)


def _best_moves(curves: Curves, amounts: Floats, means: Floats, stretches: Floats) -> _Moves:
    """With these stretches, the best way to close the gaps of the risks that still have one."""
    rows = np.abs(np.log(means / _stretched(curves, stretches).mean())) > NEGLIGIBLE_GAP
    if rows.sum() < FEWEST_LARGE_CLAIMS:
        return _Moves(stretches)
    highest = min(1 - FEWEST_LARGE_CLAIMS / amounts.size, curves.levels[-1])
    starts = [level for level in LARGE_FROM if level <= highest]
    choices = [_Moves(stretches, *choice) for choice in [(1.0, 0.0), *product(BODY_SHARES, starts)]]
    return _best(choices, curves[rows], amounts[rows], means[rows])


def _best(choices: list[_Moves], curves: Curves, amounts: Floats, means: Floats) -> _Moves:
    """The choice of least check loss, if it beats the first by more than a standard error."""
    levels = curves.levels[1:]

    def losses(moves: _Moves) -> Floats:
        misses = np.log(amounts[:, None] / moves.of(curves, means).knots[:, 1:])
        return (misses * (levels - (misses < 0))) @ (levels * (1 - levels)) ** -0.5

    by_choice = np.array([losses(moves) for moves in choices])
    best = int(by_choice.mean(axis=1).round(6).argmin())
    gains = by_choice[0] - by_choice[best]
    return choices[best if gains.mean() > gains.std() / np.sqrt(gains.size) else 0]


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function is 0, or the nearer end. It is 0 if a move would change nothing."""
    at_zero = falling(0)
    end = high if at_zero > 0 else low
    at_end = falling(end)
    if abs(at_zero) < 1e-9 or abs(at_end - at_zero) < 1e-9:
        return 0
    return end if at_end * at_zero > 0 else brentq(falling, 0, end, xtol=1e-13)


def _stretched(curves: Curves, stretches: Floats) -> Curves:
    steps = np.diff(curves.knots, axis=1) * (stretches[:-1] - 1)
    knots = curves.knots + np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    # Claims at the cap stay there.
    caps = curves.caps[:, None]
    knots = np.maximum.accumulate(np.where(curves.knots < caps, np.minimum(knots, caps), caps), 1)
    return replace(curves, knots=knots, scale=curves.scale * stretches[-1])


def _with_more_large_claims(curves: Curves, means: Floats, part: float, share: float) -> Curves:
    """Changes how many claims are among the dearest `share`, to close a `part` of each gap."""
    mean = curves.mean()[:, None]

    def dearest(chances: Floats) -> tuple[Floats, Floats]:
        """The amounts exceeded with these chances, and the cost of the claims that do."""
        amounts, limited = curves.exceeded_with(chances)
        return amounts, mean - limited + chances * np.minimum(amounts.T, curves.highest_mean).T

    _, large_cost = dearest(np.full(mean.shape, share))
    usual = (mean - large_cost) / (1 - share)
    added, gap = 1 - usual / mean, np.log(means[:, None] / mean)
    is_noise = np.exp(-((gap / SMALL_GAP) ** 2) / 2) / (1 + (added / TELLING_COST) ** 2)
    more = 1 + np.expm1(part * gap * (1 - is_noise)) / np.where(added > 1e-6, added, np.inf)
    more = more.clip(*MULTIPLES).clip(max=MOST_LARGE_SHARE / share)
    fewer, chances = (1 - more * share) / (1 - share), 1 - curves.levels
    before = np.where(chances < more * share, chances / more, 1 - curves.levels / fewer)
    knots, costs = dearest(before)

    among_large = np.minimum(costs[:, -1:], large_cost)
    last_cost = (more * among_large + fewer * (costs[:, -1:] - among_large))[:, 0]
    excess = last_cost - chances[-1] * np.minimum(knots[:, -1], curves.highest_mean)
    moved = replace(curves, knots=np.maximum.accumulate(knots, axis=1))
    stretch = excess / np.maximum(moved.tail_excess(), 1e-12 * mean[:, 0])
    # Under a cap the cost is not in proportion to the scale, so that follows the Pareto's own rule.
    is_open = np.isinf(curves.highest_mean) & (excess > 0)
    return replace(moved, scale=moved.scale * np.where(is_open, stretch, more[:, 0] ** moved.shape))
