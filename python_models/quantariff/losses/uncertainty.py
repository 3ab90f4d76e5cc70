"""How far the book's tail figures could be from the truth, for want of claims."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import boxcox, ndtri
from scipy.stats import qmc

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.gpd import MIN_SHAPE
from quantariff.losses.curves import Curves
from quantariff.losses.mixture import ClaimMixture, amounts_for
from quantariff.losses.total import TotalLoss

CAPITAL_LEVEL = 0.995
BOUNDS = (0.05, 0.95)
# In standard errors. The figures bend most in the shape, which comes first.
STEPS = (np.linspace(-2.5, 2.5, 9), *[np.array([-2.0, 0, 2])] * 4)
DRAWS = 2**12
# The large-sample errors alone covered 87% of simulated truths with 200 claims in the tail.
ALLOWANCE = 1.1


@dataclass(frozen=True)
class Errors:
    """The standard errors of five logarithms, which are about independent."""

    one_plus_shape: float
    # Of the tail's scale times one plus its shape.
    tail_scale: float
    # Of the share of claims that reach the tail.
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
    """Of a book whose claims come from these curves in these numbers."""

    curves: Curves
    expected_claims: Floats
    shock: float
    # Empty in a book with no frequency. The capital's level is among them.
    levels: Floats
    basic_limit: float
    limits: Floats
    max_shape: float
    # The share of the claims that the curves rest on. The others still fix their mean.
    seen_share: float = 1.0

    def ranges(self, errors: Errors) -> tuple[Floats, Floats, Floats]:
        """The figures, with their lower and upper bounds: TVaRs, then the capital, then ILFs.

        Each error's effect is computed at a few steps, and they are drawn together many times.
        """
        sizes = ALLOWANCE * np.array(list(vars(errors).values()))
        centre = self._at(0 * sizes)
        is_signed = np.arange(centre.size) == (self.levels.size or -1)

        def effect(figures: Floats) -> Floats:
            return np.where(is_signed, figures - centre, np.log(np.abs(figures / centre)))

        draws = ndtri(qmc.Sobol(sizes.size, seed=0).random(DRAWS))
        total = np.zeros((DRAWS, centre.size))
        for drawn, steps, size in zip(draws.T, STEPS, np.diag(sizes), strict=True):
            found = np.array([effect(self._at(step * size) if step else centre) for step in steps])
            total += np.column_stack([np.interp(drawn, steps, one) for one in found.T])
        low, high = np.quantile(total, BOUNDS, axis=0)
        ends = (low.clip(max=0), high.clip(min=0))
        lower, upper = (
            np.where(is_signed, centre + end, centre * np.exp(end * ~is_signed)) for end in ends
        )
        return centre, lower, upper

    def _at(self, moves: Floats) -> Floats:
        by_shape, by_tail, by_share, by_size, by_frequency = np.exp(moves)
        own = self.curves
        shape = ((1 + own.shape) * by_shape - 1).clip(MIN_SHAPE, self.max_shape)
        scale = own.scale * by_tail * (1 + own.shape) / (1 + shape)
        # With more claims in the tail, its start is a higher point on it.
        knots = own.knots.copy()
        knots[:, -1] = np.maximum(knots[:, -1] + scale * boxcox(by_share, shape), knots[:, -2])
        curves = replace(own, knots=knots, scale=scale * by_share**shape, shape=shape).times(
            by_size
        )
        drift = (self.expected_claims @ curves.mean()) / (self.expected_claims @ own.mean())
        curves = curves.times(drift ** (np.sqrt(self.seen_share) - 1))
        count, limits = (
            self.expected_claims.sum() * by_frequency,
            np.r_[self.basic_limit, self.limits],
        )
        amounts = amounts_for(curves, count, limits)
        shares = self.expected_claims / self.expected_claims.sum()
        claims = ClaimMixture(amounts, *(shares @ part for part in curves.beyond(amounts)))
        limited = claims.mean - claims.stop_loss_at(limits)
        if not self.levels.size:
            return limited[1:] / limited[0]
        found = TotalLoss(claims, count, self.shock).quantiles(self.levels)
        capital = found.amounts[self.levels == CAPITAL_LEVEL] - count * claims.mean
        return np.r_[found.tvars, capital, limited[1:] / limited[0]]
