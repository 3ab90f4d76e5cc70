"""How far the book's tail figures could be from the truth, for want of claims."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.special import boxcox, ndtri
from scipy.stats import qmc

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.gpd import MIN_SHAPE
from quantariff.losses.curves import Curves
from quantariff.losses.loss_curves import HEAVIEST_SHAPE
from quantariff.losses.mixture import ClaimMixture, amounts_for, amounts_to_evaluate
from quantariff.losses.payments import Payments
from quantariff.losses.total import TotalLoss

CAPITAL_LEVEL = 0.995
BOUNDS = (0.05, 0.95)
# In standard errors. The figures bend most in the shape, which comes first.
STEPS = (np.linspace(-2.5, 2.5, 9), *[np.array([-2.0, 0, 2])] * 4)
DRAWS = 2**12
# The large-sample errors alone covered 87% of simulated truths with 200 claims in the tail.
ALLOWANCE = 1.1
AnyCurves = TypeVar("AnyCurves", bound=Curves)


@dataclass(frozen=True)
class Errors:
    """The standard errors of five logarithms, which are about independent."""

    one_plus_shape: float
    # The error of the tail's scale times (1 + shape).
    tail_scale: float
    # The error of the share of claims that reach the tail.
    tail_share: float
    claim_size: float
    frequency: float

    @classmethod
    def of(cls, amounts: Floats, tail_start: float, shape: float, count_error: float) -> "Errors":
        """From Fisher's information for one pooled tail on these claims."""
        excesses = max(amounts.size * (1 - tail_start), 1)
        body = np.minimum(amounts, np.quantile(amounts, tail_start))
        return cls(
            1 / np.sqrt(excesses),
            np.sqrt((1 + 2 * max(shape, 0)) / excesses),
            np.sqrt(tail_start / excesses),
            float(body.std() / body.mean() / np.sqrt(amounts.size)),
            count_error,
        )


@dataclass(frozen=True)
class TailFigures:
    """The TVaRs, capital and ILFs of a book with these claim curves and expected claims."""

    curves: Curves
    expected_claims: Floats
    shock: float
    # Empty in a book with no frequency. The capital's level is among them.
    levels: Floats
    basic_limit: float
    limits: Floats
    max_shape: float
    # The share of the claims that the curves rest on. The other claims still inform the mean.
    seen_share: float = 1.0

    def ranges(self, errors: Errors) -> tuple[Floats, Floats, Floats]:
        """The figures, with their lower and upper bounds: TVaRs, then the capital, then ILFs."""
        return _ranges(self._at, [errors], self.levels.size)

    def _at(self, moves: Floats) -> Floats:
        fitted, by_frequency = self.curves, np.exp(moves[-1])
        curves = _moved(fitted, moves, self.max_shape)
        drift = (self.expected_claims @ curves.mean()) / (self.expected_claims @ fitted.mean())
        curves = curves.times(drift ** (np.sqrt(self.seen_share) - 1))
        count = self.expected_claims.sum() * by_frequency
        limits = np.r_[self.basic_limit, self.limits]
        amounts = amounts_for(curves, count, limits)
        shares = self.expected_claims / self.expected_claims.sum()
        claims = ClaimMixture(amounts, *(shares @ part for part in curves.beyond(amounts)))
        limited = claims.mean - claims.stop_loss_at(limits)
        return _figures(TotalLoss(claims, count, self.shock), self.levels, limited)


@dataclass(frozen=True)
class CoverFigures:
    """As `TailFigures`, of a book with cover. Each peril's rates are over the book's exposure."""

    perils: list[Payments]
    shock: float
    levels: Floats
    # The basic limit comes first.
    limits: Floats
    max_shape: float
    seen_shares: list[float]

    def ranges(self, errors: list[Errors]) -> tuple[Floats, Floats, Floats]:
        return _ranges(self._at, errors, self.levels.size)

    @cached_property
    def _amounts(self) -> Floats:
        ends = np.vstack([p.quantiles(np.array([0.01, 0.9, 1 - 1e-7])) for p in self.perils])
        _, high, far = ends.max(axis=0)
        low = max(ends[:, 0].min(), 1e-4 * ends[:, 1].mean())
        return amounts_to_evaluate(low, (low, high), min(far, 1e3 * high), 1e3 * far, [])

    @cached_property
    def _unmoved(self) -> list[tuple[Floats, ...]]:
        return [self._of_peril(peril) for peril in self.perils]

    def _at(self, moves: Floats) -> Floats:
        by_peril = list(self._unmoved)
        for index, peril_moves in enumerate(moves.reshape(len(by_peril), -1)):
            if peril_moves.any():
                by_peril[index] = self._of_peril(self._moved(index, peril_moves))
        numbers, costs, limited = (np.sum(part, axis=0) for part in zip(*by_peril, strict=True))
        claims = ClaimMixture(self._amounts, numbers / numbers[0], costs / numbers[0])
        return _figures(TotalLoss(claims, numbers[0], self.shock), self.levels, limited)

    def _moved(self, index: int, moves: Floats) -> Payments:
        peril = self.perils[index]
        bound = self.max_shape if np.isinf(peril.losses.horizon) else HEAVIEST_SHAPE
        losses = _moved(peril.losses, moves, bound)
        drift = (peril.loss_rate @ losses.mean()) / (peril.loss_rate @ peril.losses.mean())
        by_size = drift ** (np.sqrt(self.seen_shares[index]) - 1)
        return replace(peril, losses=losses).scaled(np.exp(moves[-1]), by_size)

    def _of_peril(self, peril: Payments) -> tuple[Floats, ...]:
        limits = np.tile(self.limits - peril.smallest_deductible, (len(peril), 1))
        limited = peril.loss_rate @ (peril.smallest_deductible + peril.losses.limited(limits))
        amounts = self._amounts[None]
        numbers = peril.number_above(amounts).sum(axis=0)
        return numbers, peril.cost_above(amounts).sum(axis=0), limited


def _ranges(
    at: Callable[[Floats], Floats], errors: list[Errors], tvars: int
) -> tuple[Floats, Floats, Floats]:
    """Each error's effect is computed at a few steps, and they are drawn together many times."""
    sizes = ALLOWANCE * np.array([size for peril in errors for size in vars(peril).values()])
    centre = at(0 * sizes)
    is_signed = np.arange(centre.size) == (tvars or -1)

    def effect(figures: Floats) -> Floats:
        return np.where(is_signed, figures - centre, np.log(np.abs(figures / centre)))

    draws = ndtri(qmc.Sobol(sizes.size, seed=0).random(DRAWS))
    total = np.zeros((DRAWS, centre.size))
    for drawn, steps, size in zip(draws.T, STEPS * len(errors), np.diag(sizes), strict=True):
        effects = np.array(
            [effect(at(step * size) if step * size.sum() else centre) for step in steps]
        )
        total += np.column_stack([np.interp(drawn, steps, column) for column in effects.T])
    low, high = np.quantile(total, BOUNDS, axis=0)
    ends = (low.clip(max=0), high.clip(min=0))
    lower, upper = (
        np.where(is_signed, centre + end, centre * np.exp(end * ~is_signed)) for end in ends
    )
    return centre, lower, upper


def _moved(curves: AnyCurves, moves: Floats, max_shape: float) -> AnyCurves:
    by_shape, by_tail, by_share, by_size = np.exp(moves[:-1])
    shape = ((1 + curves.shape) * by_shape - 1).clip(MIN_SHAPE, max_shape)
    scale = curves.scale * by_tail * (1 + curves.shape) / (1 + shape)
    # With more claims in the tail, its start is a higher point on it.
    knots = curves.knots.copy()
    knots[:, -1] = np.maximum(knots[:, -1] + scale * boxcox(by_share, shape), knots[:, -2])
    return replace(curves, knots=knots, scale=scale * by_share**shape, shape=shape).times(by_size)


def _figures(total: TotalLoss, levels: Floats, limited_means: Floats) -> Floats:
    ilfs = limited_means[1:] / limited_means[0]
    if not levels.size:
        return ilfs
    quantiles = total.quantiles(levels)
    capital = quantiles.amounts[levels == CAPITAL_LEVEL] - total.expected_claims * total.claims.mean
    return np.r_[quantiles.tvars, capital, ilfs]
