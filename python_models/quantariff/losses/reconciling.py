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
from quantariff.losses.loss_curves import LossCurves

# The claims in the last piece hold a freak if they cost too much: by this many standard errors, or
# by this share of all claims.
FREAK_ERRORS, FREAK_SHARE = 4, 0.05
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

    A freak claim's cost goes to the last piece, as `freak_share_` of each risk's shortfall. Then
    every piece of the curve is stretched by the same number of its own standard errors, so the
    large claims move and the usual ones hardly do. `stretches_` has each piece's factor.

    A risk that is still dearer than its curve has either dearer claims, or more of the large ones:
    those above the level `large_from_`. `body_share_` of its gap is taken as the first. The
    training claims choose both, by their check loss.
    """

    level_: float
    stretches_: Floats
    freak_share_: float
    body_share_: float
    large_from_: float

    def fit(
        self, curves: Curves, amounts: Floats, means: Floats, censored_at: Floats | None = None
    ) -> Self:
        """Each argument has a row for each training claim.

        With `censored_at`, the curves know better than the mean model what lay beyond a limit. They
        then complete those claims, and `level_` brings every mean to the new total.
        """
        amounts, self.level_ = np.minimum(amounts, curves.highest_mean), 1.0
        if censored_at is not None and (is_cut := np.isfinite(censored_at)).any():
            amounts[is_cut] = _mean_beyond(curves[is_cut], censored_at[is_cut])
            self.level_ = float(amounts.sum() / means.sum())
        means = self.level_ * means
        moves = _Moves(np.ones(curves.levels.size), _freak_share(curves, amounts, means))
        stretches = _book_stretches(moves.for_the_book(curves, means), amounts, means)
        best = _best_by_risk(moves._replace(stretches=stretches), curves, amounts, means)
        if best.body_share < 1:
            # The book's gap may be no more than some risks' large claims.
            choices = [best, _best_by_risk(moves, curves, amounts, means)]
            best = _best(choices, curves, amounts, means)
        self.stretches_, self.freak_share_, self.body_share_, self.large_from_ = best
        return self

    def apply(self, curves: Curves, means: Floats) -> Curves:
        """The curves, moved to have these means. No mean may be above its curve's cap."""
        moves = _Moves(self.stretches_, self.freak_share_, self.body_share_, self.large_from_)
        return moves.of(curves, self.level_ * means).rounded()


class _Moves(NamedTuple):
    stretches: Floats
    freak_share: float
    body_share: float = 1.0
    large_from: float = 0.0

    def for_the_book(self, curves: Curves, means: Floats) -> Curves:
        if self.freak_share:
            mean, last = curves.mean(), curves.tail_excess()
            added = self.freak_share * (means - mean).clip(min=0)
            rise = added / np.where(last > 1e-9 * mean, last, np.inf)
            curves = replace(curves, scale=curves.scale * (1 + rise))
        return _stretched(curves, self.stretches)

    def of(self, curves: Curves, means: Floats) -> Curves:
        moved = self.for_the_book(curves, means)
        means = moved.within_reach(means)
        if self.body_share < 1:
            moved = _with_more_large_claims(moved, means, 1 - self.body_share, 1 - self.large_from)
        factor = factor_for_mean(lambda by, rows: moved[rows].times(by), 0 * means, means)
        return moved.times(factor)


def _mean_beyond(curves: Curves, amounts: Floats) -> Floats:
    """Each risk's mean loss, given that it passed this amount."""
    curves = LossCurves(**vars(curves))
    amounts = np.minimum(amounts, curves.highest_mean)[:, None]
    excess = (curves.mean()[:, None] - curves.limited(amounts)).clip(min=0)
    mean_excess = excess / curves.survival(amounts).clip(min=1e-9)
    return np.minimum(amounts + mean_excess, curves.horizon)[:, 0]


def _freak_share(curves: Curves, amounts: Floats, means: Floats) -> float:
    """The share of the risks' shortfalls that the claims in the last piece account for."""
    gaps, paid = means - curves.mean(), (amounts - curves.knots[:, -1]).clip(min=0).sum()
    expected = (curves.tail_excess() + gaps.clip(max=0)).clip(min=0).sum()
    count = max(amounts.size * (1 - curves.levels[-1]), 1)
    chance = min(expected * FREAK_ERRORS / np.sqrt(count), FREAK_SHARE * amounts.sum())
    if paid <= expected + chance or gaps.max() <= 0:
        return 0.0
    return float(min((paid - expected) / gaps.clip(min=0).sum(), 1))


def _book_stretches(curves: Curves, amounts: Floats, means: Floats) -> Floats:
    """Each piece's stretch. Only a gap that both the claims and the mean model show is closed."""
    # Each claim counts alike, so that a dear segment's own gap does not stretch the others.
    weights = 1 / curves.mean()
    rise = np.median([weights @ amounts, weights @ means, amounts.size]) / amounts.size
    errors = 1 / np.sqrt(np.maximum(amounts.size * (1 - curves.levels), 1))
    is_last = np.arange(errors.size) == errors.size - 1

    def shortfall(log_stretches: Floats) -> float:
        stretched = _stretched(curves, np.exp(log_stretches))
        return float(np.log(rise / (weights * stretched.mean()).mean()))

    if rise >= 1:
        return np.exp(errors * _root(lambda by: shortfall(by * errors), MOST_ERRORS))
    errors = np.minimum(errors, MOST_ERROR_DOWNWARDS)
    logs = errors * _root(lambda by: shortfall(by * errors), -MOST_ERRORS)
    last = _root(lambda by: shortfall(logs + by * is_last) + CHANCE_GAP, np.log(LEAST_STRETCH))
    return np.exp(logs + last * is_last)


def _best_by_risk(moves: _Moves, curves: Curves, amounts: Floats, means: Floats) -> _Moves:
    """After these moves for the book, the best way to close the gaps that risks still have."""
    rows = np.abs(np.log(means / moves.for_the_book(curves, means).mean())) > NEGLIGIBLE_GAP
    if rows.sum() < FEWEST_LARGE_CLAIMS:
        return moves
    highest = min(1 - FEWEST_LARGE_CLAIMS / amounts.size, curves.levels[-1])
    choices = [
        moves._replace(body_share=share, large_from=level)
        for share, level in product(BODY_SHARES, LARGE_FROM)
        if level <= highest
    ]
    return _best([moves, *choices], curves[rows], amounts[rows], means[rows])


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


def _root(falling: Callable[[float], float], end: float) -> float:
    """The point from 0 to `end` at which a falling function is nearest to 0."""
    at_zero, at_end = falling(0), falling(end)
    if at_zero * np.sign(end) < 1e-9 or abs(at_end - at_zero) < 1e-9:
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
