"""An awkward book's true figures, by numerical integration that shares no code with the product."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from awkward_truths import TIED_AT, Truth

from quantariff.estimators.shared.base import Floats

# In the book's unit.
AMOUNTS = np.r_[0, np.geomspace(1e-4, 1e10, 8000)]


def limited_means(survival: Floats, amounts: Floats = AMOUNTS) -> Floats:
    return np.r_[0, (np.diff(amounts) * (survival[1:] + survival[:-1]) / 2).cumsum()]


@dataclass(frozen=True)
class Claims:
    """The yearly number of claims above each of the amounts, and the spread of their one rate."""

    amounts: Floats
    above: Floats
    # The variance of a gamma factor on the number.
    dispersion: float = 0.0

    def cost_up_to(self, limits: Any) -> Any:
        return np.interp(limits, self.amounts, limited_means(self.above, self.amounts))

    def quantile(self, level: float) -> float:
        return float(np.interp(level - 1, -self.above / self.above[0], self.amounts))

    @property
    def cost(self) -> float:
        return float(self.cost_up_to(np.inf))

    @cached_property
    def total(self) -> tuple[Floats, Floats]:
        """Amounts, and the chance that the year's total is at most each."""
        top = self.cost + self.quantile(0.99)
        # Sharing each claim between two points must add next to nothing to the variance.
        points = 2 ** int(np.clip(np.log2(self.above[0]) + 7, 16, 22))
        while True:
            steps = np.linspace(0, top, points + 1)
            passing = np.diff(self.cost_up_to(steps)) / steps[1]
            damping = np.exp(-10 * np.arange(points) / points)
            exponent: Any = np.fft.rfft(-np.diff(passing, prepend=0) * damping, 2 * points)
            if self.dispersion:
                exponent = -np.log(1 - self.dispersion * exponent) / self.dispersion
            below = (np.fft.irfft(np.exp(exponent))[:points] / damping).cumsum()
            if 1 - below[-1] < 0.002 * min(self.above[0], 1):
                return steps[:-1] + steps[1] / 2, np.maximum.accumulate(below)
            top *= 1.5

    def total_at(self, level: float) -> float:
        return float(np.interp(level, *self.total[::-1]))

    def confidence(self, premium: float) -> float:
        return float(np.interp(premium, *self.total))

    @property
    def capital(self) -> float:
        return self.total_at(0.995) - self.cost

    @property
    def no_claim(self) -> float:
        count, dispersion = self.above[0], self.dispersion
        return (1 + dispersion * count) ** (-1 / dispersion) if dispersion else np.exp(-count)

    @classmethod
    def of(cls, truth: Truth, policies: pd.DataFrame, has_terms: bool = True) -> Self:
        """Of these policies. The rows' own gamma factors are taken as one of the same variance."""
        amounts, above, costs = truth.unit * AMOUNTS, 0 * AMOUNTS, np.zeros(len(policies))
        for source in truth.sources(policies):
            rows = policies.iloc[source.rows]
            rows = rows.assign(count=source.rate * rows.years, log_scale=np.log(source.scale))
            rows = rows if has_terms else rows.assign(deductible=0.0, limit=np.inf)
            for (deductible, limit, _), alike in rows.groupby(
                ["deductible", "limit", rows.log_scale // 0.1]
            ):
                scale = np.exp(np.average(alike.log_scale, weights=alike["count"]))
                losses, tied = amounts + deductible, source.tied_share
                passing = (1 - tied) * source.law.survival(losses / scale)
                passing += tied * (losses < TIED_AT * truth.unit)
                # With cover the cap is one more limit, so a loss before the terms is not cut.
                if has_terms or not (truth.limits or truth.has_perils):
                    passing *= amounts < min(limit, truth.claim_cap or np.inf)
                above += alike["count"].sum() * passing
                mean = limited_means(passing, amounts)[-1]
                costs[policies.index.get_indexer(alike.index)] += alike["count"] * mean
        return cls(amounts, above, truth.dispersion * (costs**2).sum() / costs.sum() ** 2)
