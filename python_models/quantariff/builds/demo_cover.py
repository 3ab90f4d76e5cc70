"""The demo book's cover: a deductible and a limit on accidents, and windscreens as an option."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Floats = NDArray[np.float64]
DEDUCTIBLES, LIMITS = (100, 250, 500, 1000), (50_000, 250_000, 1_000_000)
# A windscreen's cost is gamma, with this shape.
WINDSCREEN_SHAPE, WINDSCREEN_DEDUCTIBLE, WINDSCREEN_RATE = 4, 50, 0.06


@dataclass(frozen=True)
class Cover:
    """One element a policy. Before the terms, an accident is log-logistic with shape 0.5."""

    deductible: Floats
    limit: Floats
    accident_rate: Floats
    accident_median: Floats
    windscreen_rate: Floats
    windscreen_scale: Floats

    @classmethod
    def draw(
        cls,
        random: np.random.Generator,
        rate: Floats,
        median: Floats,
        is_comprehensive: NDArray[np.bool_],
    ) -> Self:
        """The dearer a policy's claims, the higher its deductible tends to be."""
        dearness = stats.rankdata(median) / median.size
        deductible = np.take(DEDUCTIBLES, random.binomial(3, 0.15 + 0.5 * dearness))
        limit = random.choice(LIMITS, median.size, p=[0.2, 0.4, 0.4])
        has_windscreen = is_comprehensive & (random.random(median.size) < 0.8)
        cost = 300 * np.sqrt(median / 1500)
        return cls(
            deductible,
            limit,
            rate,
            median,
            np.where(has_windscreen, WINDSCREEN_RATE, 0.0),
            cost / WINDSCREEN_SHAPE,
        )

    def paid_for_accidents(self, policy: NDArray[np.int_], loss: Floats) -> Floats:
        return (loss - self.deductible[policy]).clip(0, self.limit[policy])

    def draw_windscreens(
        self, random: np.random.Generator, exposure: Floats
    ) -> tuple[NDArray[np.int_], Floats]:
        """Each broken windscreen's policy, and what is paid for it."""
        policy = np.repeat(
            np.arange(exposure.size), random.poisson(self.windscreen_rate * exposure)
        )
        loss = random.gamma(WINDSCREEN_SHAPE, self.windscreen_scale[policy])
        return policy, (loss - WINDSCREEN_DEDUCTIBLE).clip(min=0)

    def truth(self) -> dict[str, Floats]:
        """The true figures of what is paid. The two ground_up columns are before the terms."""
        median, ends = self.accident_median, (self.deductible, self.deductible + self.limit)
        low, high = (median * np.arctan(end / median) for end in ends)
        excess, scale = WINDSCREEN_DEDUCTIBLE, self.windscreen_scale
        passing, costly = (
            stats.gamma.sf(excess, WINDSCREEN_SHAPE + more, scale=scale) for more in (0, 1)
        )
        accidents = self.accident_rate * (high - low)
        windscreens = self.windscreen_rate * (WINDSCREEN_SHAPE * scale * costly - excess * passing)
        frequency = self._number_above(0 * median)
        return {
            "frequency": frequency,
            "median_severity": self._median_payment(),
            "mean_severity": (accidents + windscreens) / frequency,
            "accident_pure_premium": accidents,
            "windscreen_pure_premium": windscreens,
            "ground_up_accident_frequency": self.accident_rate,
            "ground_up_accident_median": median,
        }

    def _number_above(self, paid: Floats) -> Floats:
        accidents = self.accident_rate / (
            1 + ((self.deductible + paid) / self.accident_median) ** 2
        )
        passing = stats.gamma.sf(
            WINDSCREEN_DEDUCTIBLE + paid, WINDSCREEN_SHAPE, scale=self.windscreen_scale
        )
        return accidents + self.windscreen_rate * passing

    def _median_payment(self) -> Floats:
        low, high = 0.0 * self.limit, 1.0 * self.limit
        half = self._number_above(low) / 2
        for _ in range(36):
            middle = (low + high) / 2
            is_below = self._number_above(middle) > half
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return high
