"""How a number of claims varies about its mean: Poisson, or negative binomial."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats
from scipy.optimize import minimize_scalar

from quantariff.estimators.shared.base import Floats

# Below this range the score is lost in rounding, and the counts are as good as Poisson.
DISPERSION_RANGE = (1e-4, 1e4)
FADINGS = (0.0, 0.25, 0.5, 0.75, 1.0)
# The gains in log likelihood that chance gives about once in 200 books, and once in 50.
GAIN_FOR_DISPERSION, GAIN_FOR_FADING = 3.3, 2.0
# Stands for 0 in formulas that divide by the dispersion.
NEXT_TO_POISSON = 1e-30


@dataclass(frozen=True)
class Counts:
    """One row a risk: a count with variance `mean + dispersion * mean^2`."""

    mean: Floats
    dispersion: Floats

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.mean[rows], self.dispersion[rows])

    @property
    def variance(self) -> Floats:
        return self.mean + self.dispersion * self.mean**2

    @property
    def no_claim(self) -> Floats:
        return np.exp(-self._hazard)

    @cached_property
    def any_claim(self) -> Floats:
        return -np.expm1(-self._hazard)

    @cached_property
    def mean_given_any(self) -> Floats:
        return self.mean / self.any_claim

    def limited_mean(self, most: int) -> Floats:
        """The mean of the count, cut to `most`."""
        size = 1 / np.maximum(self.dispersion, 1e-8)
        share = size / (size + self.mean)
        below = self.mean * stats.nbinom.cdf(most - 1, size + 1, share)
        return below + most * stats.nbinom.sf(most, size, share)

    def generating(self, less_one: NDArray[np.complex128]) -> NDArray[np.complex128]:
        """The probability generating function at `1 + less_one`, which has a row a risk."""
        exponent = self.mean[:, None] * less_one
        if not self.dispersion.any():
            return np.exp(exponent)
        dispersion = self._dispersion[:, None]
        return np.exp(-special.log1p(-dispersion * exponent) / dispersion)

    def chances(self, most: int) -> Floats:
        """The probability of each count from 0 to `most`, in a row for each risk."""
        counts, spread = np.arange(most), (self.dispersion * self.mean)[:, None]
        ratios = (self.mean[:, None] + spread * counts) / (1 + spread) / (counts + 1)
        return np.column_stack([self.no_claim, ratios]).cumprod(axis=1)

    def chance_for_largest(self, levels: Floats) -> Floats:
        """The chance that a claim exceeds each quantile of the largest claim, given any claim."""
        hazard = -np.log1p(-self.any_claim[:, None] * (1 - levels))
        dispersion = self._dispersion[:, None]
        growth = np.expm1(np.minimum(dispersion * hazard, 500))
        return np.minimum(growth / dispersion / self.mean[:, None], 1)

    @property
    def _dispersion(self) -> Floats:
        return np.maximum(self.dispersion, NEXT_TO_POISSON)

    @property
    def _hazard(self) -> Floats:
        mixed = np.log1p(self._dispersion * self.mean) / self._dispersion
        return np.where(self.dispersion > 0, mixed, self.mean)


@dataclass(frozen=True)
class CountLaw:
    """A year has this `dispersion`, and a row of `e` years has it times `e ^ -fading`.

    Fading is 0 where a row is one risk whose proneness to claim lasts, and 1 where it is a sum of
    independent years, as a fleet's is.
    """

    dispersion: float = 0.0
    fading: float = 0.0

    @classmethod
    def learn(
        cls, counts: Floats, means: Floats, exposure: Floats, is_cut: NDArray[np.bool_]
    ) -> Self:
        """Maximum likelihood, given the means. A count that `is_cut` was higher than it shows."""
        poisson = _log_likelihood(counts, means, np.zeros(1), is_cut)
        # About the typical row, so that the range of the search suits any length of row.
        typical = float(np.exp(np.average(np.log(exposure), weights=means)))

        def best(fading: float) -> tuple[float, float, float]:
            by_row = (exposure / typical) ** -fading
            optimum = minimize_scalar(
                lambda log: -_log_likelihood(counts, means, np.exp(log) * by_row, is_cut),
                bounds=np.log(DISPERSION_RANGE),
                options={"xatol": 1e-3},
            )
            gain = -optimum.fun - poisson - (GAIN_FOR_FADING if fading else 0)
            return gain, float(np.exp(optimum.x)) * typical**fading, fading

        gain, dispersion, fading = max(map(best, FADINGS if np.ptp(exposure) else FADINGS[:1]))
        return cls(float(f"{dispersion:.3g}"), fading) if gain > GAIN_FOR_DISPERSION else cls()

    def counts(self, rate: Floats, exposure: ArrayLike = 1.0) -> Counts:
        years = np.asarray(exposure, dtype=float)
        mean = rate * years
        by_length = np.where(years > 0, years, 1) ** -self.fading
        return Counts(mean, np.broadcast_to(self.dispersion * by_length, np.shape(mean)))


def _log_likelihood(
    counts: Floats, means: Floats, dispersion: Floats, is_cut: NDArray[np.bool_]
) -> float:
    size = np.broadcast_to(1 / np.maximum(dispersion, 1e-8), means.shape)
    by_row = -size * np.log1p(means / size)
    rows = np.flatnonzero(counts)
    n, size, mean, cut = counts[rows], size[rows], means[rows], is_cut[rows]
    with_claims = by_row[rows] - special.betaln(n, size) - np.log(n) - n * np.log1p(size / mean)
    beyond = special.betainc(n[cut] + 1, size[cut], mean[cut] / (size[cut] + mean[cut]))
    with_claims[cut] = np.log(np.maximum(beyond, 1e-300))
    by_row[rows] = with_claims
    return float(by_row.sum())
