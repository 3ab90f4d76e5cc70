"""How well predicted means fit and rank what happened. Tied rows share their outcomes evenly."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from quantariff.estimators.shared.base import Floats

DECILES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Outcomes:
    """Each row's actual total, its predicted rate, and its volume: years, or claims."""

    actual: Floats
    rate: Floats
    volume: Floats
    # How many observations a row stands for: above 1 for the total of several claims.
    count: Floats

    @cached_property
    def expected(self) -> Floats:
        return self.rate * self.volume

    def figures(self) -> dict[str, float | None]:
        actual, expected = self.actual / self.count, self.expected / self.count
        shares, (captured, *_) = self._by_rate
        area = np.trapezoid(captured, shares)
        covariance = np.cov(actual, expected, aweights=self.count, ddof=0)
        # A constant prediction has no correlation, whatever its rounding errors suggest.
        varies = np.ptp(expected) > 1e-9 * expected.max() and np.ptp(actual) > 0
        spreads = np.sqrt(covariance[0, 0] * covariance[1, 1])
        total = float(self.actual.sum())
        tops = {row["ranking"]: row["actual"] for row in self.deciles if row["decile"] == 10}
        return {
            "mse": float(np.average((actual - expected) ** 2, weights=self.count)),
            "mae": float(np.average(np.abs(actual - expected), weights=self.count)),
            "correlation": float(covariance[0, 1] / spreads) if varies else None,
            "lift": 10 * tops["expected"] / total if total else None,
            "rate_lift": 10 * tops["rate"] / total if total else None,
            "gini": float(1 - 2 * area / total) if total else None,
            "actual_over_expected": total / float(self.expected.sum()),
        }

    @cached_property
    def deciles(self) -> list[dict[str, Any]]:
        by_expected = _cumulative(self.expected / self.count, self.count, *self._totals)
        return [
            {"ranking": ranking} | row
            for ranking, curve in (("rate", self._by_rate), ("expected", by_expected))
            for row in _tenths(curve, "actual", "expected", "volume")
        ]

    def double_lift(self, published: "Outcomes") -> list[dict[str, Any]]:
        ratio = np.log(self.rate / published.rate).round(10)
        curve = _cumulative(ratio, self.volume, *self._totals, published.expected)
        return _tenths(curve, "actual", "expected", "volume", "published_expected")

    @property
    def _totals(self) -> tuple[Floats, ...]:
        return self.actual, self.expected, self.volume

    @cached_property
    def _by_rate(self) -> tuple[Floats, list[Floats]]:
        return _cumulative(self.rate, self.volume, *self._totals)


def _cumulative(key: Floats, size: Floats, *values: Floats) -> tuple[Floats, list[Floats]]:
    """The share of `size` at or below each distinct key, and the running total of each value."""
    _, groups = np.unique(key, return_inverse=True)
    sizes, *totals = (np.r_[0, np.bincount(groups, column).cumsum()] for column in (size, *values))
    return sizes / sizes[-1], totals


def _tenths(curve: tuple[Floats, list[Floats]], *names: str) -> list[dict[str, Any]]:
    shares, totals = curve
    parts = np.diff([np.interp(DECILES, shares, total) for total in totals]).T.tolist()
    return [
        {"decile": index + 1} | dict(zip(names, row, strict=True))
        for index, row in enumerate(parts)
    ]
