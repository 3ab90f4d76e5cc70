"""Evidence from a column's values of whether it measures time on cover."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# The most that one year's row holds, with room for a leap year and for rounding.
A_YEAR = {"years": (0.97, 1.1), "months": (11.6, 12.1), "days": (355, 367)}
# Cover that is cancelled after a claim flattens the slope. On freMTPL2 it is about a half.
LEAST_SLOPE, MOST_SLOPE = 0.25, 1.3
NEWTON_STEPS = 12


@dataclass(frozen=True)
class Growth:
    """The claims grow as this power of the column. It is 1 for an exposure."""

    power: float = 0.0
    error: float = np.inf

    @property
    def is_proportional(self) -> bool:
        return LEAST_SLOPE < self.power - 2 * self.error < MOST_SLOPE

    @property
    def is_flat(self) -> bool:
        return self.power + 2 * self.error < LEAST_SLOPE


def growth(values: Floats, counts: Floats) -> Growth:
    """A Poisson regression on the logarithm, with its error widened for dispersion."""
    rows = (values > 0) & ~np.isnan(counts)
    distinct, places = np.unique(values[rows], return_inverse=True)
    counts = counts[rows]
    if distinct.size < 2 or counts.sum() < 1:
        return Growth()
    logs, sizes = np.log(distinct), np.bincount(places)
    logs -= np.bincount(places, counts) @ logs / counts.sum()
    power = 0.0
    for _ in range(NEWTON_STEPS):
        weights = np.exp(power * logs - (power * logs).max()) * sizes
        weights /= weights.sum()
        mean = weights @ logs
        variance = max(weights @ (logs - mean) ** 2, 1e-12)
        power -= float(np.clip(mean / variance, -0.5, 0.5))
    residuals = counts - (counts.sum() * weights / sizes)[places]
    spread = max(((residuals * logs[places]) ** 2).sum(), counts.sum() * variance)
    return Growth(power, float(np.sqrt(spread) / (counts.sum() * variance)))


def unit_of_a_year(values: Floats) -> str | None:
    """The unit in which the values are parts of one year, if there is one."""
    positive = values[values > 0]
    if positive.size < values.size / 2 or np.mean(values < 0) > 0.02:
        return None
    low, high = np.quantile(positive, [0.02, 0.995])
    fitting = (unit for unit, (least, most) in A_YEAR.items() if least <= high <= most)
    # A scale such as a bonus piles up at its floor, and time on cover does not.
    is_spread = low < 0.6 * high and np.mean(positive <= low) < 0.4
    return next(fitting, None) if is_spread else None


def is_piled_at_the_top(values: Floats) -> bool:
    """Whether values pile up at their maximum, as exposures do at a whole year."""
    is_piled = np.mean(values >= 0.995 * np.nanmax(values)) > 0.15
    return bool(is_piled and np.unique(values[~np.isnan(values)]).size > 12)
