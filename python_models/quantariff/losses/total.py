"""The total loss of a group of risks: compound Poisson, by the fast Fourier transform."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft
from scipy.special import gammaincinv

from quantariff.estimators.shared.base import Floats
from quantariff.losses.mixture import ClaimMixture

FEWEST_POINTS, MOST_POINTS = 2**12, 2**22
# A grid serves the quantiles in all but this lowest share of it; a finer grid then takes over.
COARSE_SHARE = 1 / 8
# Sharing a claim between two points adds variance: at most this share of the total's variance.
BLUR = 0.005
# Whatever still wraps around is damped by exp(-TILT).
TILT = 20.0


def masses_of_a_sum(passing: Floats, generating: Callable[[Any], Any], padding: int = 2) -> Floats:
    """A sum's masses on a grid (the last axis), from a claim's mean chance of passing each step.

    `generating` is the count's generating function, at 1 plus its argument. A `padding` of 1 serves
    where a sum seldom passes the top of the grid.
    """
    points = passing.shape[-1]
    damping = np.exp(-TILT / 2 * np.arange(points) / points)
    masses = -np.diff(passing, prepend=0) * damping
    return fft.irfft(generating(fft.rfft(masses, padding * points)))[..., :points] / damping


@dataclass(frozen=True)
class Quantiles:
    amounts: Floats
    tvars: Floats
    # The mean that the first grid gives, to set beside the exact one.
    grid_mean: float


@dataclass(frozen=True)
class TotalLoss:
    """A year's total loss. `shock` is the CV of a gamma factor that all frequencies share."""

    claims: ClaimMixture
    expected_claims: float
    shock: float = 0.0

    @property
    def no_loss_probability(self) -> float:
        return float(self._generating(np.array(-1.0)))

    def largest_claim(self, levels: Floats) -> Floats:
        """The largest claim's quantiles, which are 0 at levels that a claim-free year reaches."""
        hazard, variance = -np.log(levels), self.shock**2
        chance = (
            np.expm1(variance * hazard) / variance if variance else hazard
        ) / self.expected_claims
        return np.where(chance < 1, self.claims.amount_exceeded_with(chance), 0)

    def quantiles(self, levels: Floats) -> Quantiles:
        """VaR and TVaR at rising levels. Several grids cover both a heavy tail and the bulk."""
        mean = self.expected_claims * self.claims.mean
        amounts, limited = np.zeros((2, levels.size))
        pending = np.flatnonzero(levels > self.no_loss_probability)
        top, grid_mean = self._upper_bound(levels[-1]), None
        while pending.size:
            step, below = self._distribution(top)
            if below[-1] < levels[pending[-1]]:
                top *= 2
                continue
            # A point of the grid stands for the half step on either side of it.
            edges = step * np.r_[0, np.arange(below.size) + 0.5]
            var = np.interp(levels[pending], np.r_[self.no_loss_probability, below], edges)
            areas = step * np.r_[0, (1 - below).cumsum()]
            amounts[pending] = var
            limited[pending] = np.interp(var, step * np.arange(areas.size), areas)
            if grid_mean is None:
                # So far out, the rest of the mean is one claim on top of an ordinary total.
                rest = self.claims.stop_loss_at(np.array([max(var[-1] - limited[-1], 0)], float))
                grid_mean = float(limited[-1] + self.expected_claims * rest[0])
            pending = pending[var < COARSE_SHARE * top]
            top = 1.05 * amounts[pending].max(initial=0) + 4 * step
        amounts = np.maximum.accumulate(amounts)
        tvars = amounts + (mean - limited).clip(min=0) / (1 - levels)
        return Quantiles(amounts, tvars, mean if grid_mean is None else grid_mean)

    def _distribution(self, top: float) -> tuple[float, Floats]:
        """P(total <= x) on a grid from 0 to `top`, and its step.

        Claims above `top` are left out. That changes nothing below it, and they cannot wrap around.
        """
        count = self._point_count(top)
        step = top / count
        # The mean chance of passing each step. Its differences keep every limited mean.
        passing = -np.diff(self.claims.stop_loss_at(np.linspace(0, top, count + 1))) / step
        below = masses_of_a_sum(passing, self._generating).cumsum()
        return step, np.maximum.accumulate(below.clip(self.no_loss_probability, 1))

    def _generating(self, less_one: Any) -> Any:
        """The claim count's probability generating function, at `1 + less_one`."""
        exponent, variance = self.expected_claims * less_one, self.shock**2
        if variance < 1e-8:
            return np.exp(exponent)
        return np.exp(-np.log(1 - variance * exponent) / variance)

    def _point_count(self, top: float) -> int:
        usual_largest = float(self.claims.amount_exceeded_with(min(1 / self.expected_claims, 0.5)))
        mean, square = self.claims.limited_moments(usual_largest)
        bulk = self.expected_claims * mean
        # Far above the bulk, the distance to it hides any blur.
        distance = max(COARSE_SHARE * top - bulk, 0) / 3
        variance = square + ((self.shock * bulk) ** 2 + distance**2) / self.expected_claims
        step = max(BLUR * variance / mean, 2 * np.sqrt(BLUR * variance))
        return int(np.clip(2 ** np.ceil(np.log2(top / step)), FEWEST_POINTS, MOST_POINTS))

    def _upper_bound(self, level: float) -> float:
        """Bernstein's bound, on claims limited where a larger one is unlikely enough."""
        chance, count, variance = (1 - level) / 3, self.expected_claims, self.shock**2
        if variance >= 1e-8:
            count *= variance * gammaincinv(1 / variance, 1 - chance)
        limit = float(self.claims.amount_exceeded_with(min(chance / count, 0.5)))
        (mean, square), hazard = self.claims.limited_moments(limit), -np.log(chance)
        return count * mean + np.sqrt(2 * count * square * hazard) + 2 / 3 * limit * hazard
