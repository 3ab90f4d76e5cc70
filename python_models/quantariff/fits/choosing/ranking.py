"""How well predicted means fit and rank what happened. Tied rows share their outcomes evenly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.fits.rows.inputs import Sample

DECILES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Outcomes:
    """Each row's actual total, its predicted rate, and its volume: years, or claims."""

    actual: Floats
    rate: Floats
    volume: Floats
    # How many observations a row stands for: above 1 for the total of several claims.
    count: Floats

    @classmethod
    def per_year(cls, column: str, rows: Sample, rates: Floats) -> Self:
        return cls(rows[column].astype(float), rates, rows["exposure"], np.ones(len(rows)))

    @classmethod
    def per_claim(cls, rows: Sample, means: Floats) -> Self:
        claims = rows["weight"].astype(float)
        return cls(rows["amount"] * claims, means, claims, claims)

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


OutcomesOf = Callable[[Sample, Floats], Outcomes]


def rankings(
    outcomes: OutcomesOf | None, rows: Sample, predictions: list[Floats], published: int
) -> list[dict[str, Any]]:
    """Each model's figures and lifts. Empty for models that do not predict a mean."""
    if outcomes is None:
        return [{} for _ in predictions]
    models = [outcomes(rows, each) for each in predictions]

    def described(model: Outcomes) -> dict[str, Any]:
        against = [] if model is models[published] else model.double_lift(models[published])
        return {"figures": model.figures(), "deciles": model.deciles, "double_lift": against}

    return side_by_side(described, models)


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
