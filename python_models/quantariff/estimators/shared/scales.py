"""The scale on which a model reads a number, and the range outside which it stays level."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from quantariff.estimators.shared.base import FitError, Floats

# As given; the logarithm; or whichever suits the column, with its far values bounded.
Transform = Literal["none", "log", "auto"]
SKEWED_ABOVE = 1.5
# The ends of a column's bulk. A value further from them than the bulk is wide is held there.
BULK = (0.05, 0.95)
# A shift puts the least value as far above 0 as one of these quantiles is above it.
GAP_LEVELS = (0.01, 0.03, 0.1, 0.3)


@dataclass(frozen=True)
class Scale:
    """`log(x + shift)`, or `x` where there is no shift, for `x` held between `low` and `high`."""

    low: float
    high: float
    shift: float | None = None

    @classmethod
    def learn(cls, name: str, values: Floats, transform: Transform) -> Self | None:
        low, high = float(values.min()), float(values.max())
        if transform == "none" or np.unique(values).size <= 2:
            return None
        if transform == "auto":
            return cls(low, high, _steadying_shift(values))._without_far_values(values)
        if low <= 0:
            raise FitError(
                f"{name!r} has the value {low:g}, which has no logarithm. Write transform: auto, "
                "or set transform: log on the positive factors alone."
            )
        return cls(low, high, 0.0)

    def apply(self, values: Floats) -> Floats:
        held = np.clip(values, self.low, self.high)
        return held if self.shift is None else np.log(held + self.shift)

    def _without_far_values(self, values: Floats) -> Self:
        scaled = self.apply(values)
        # Over distinct values too, or a column that is nearly constant would lose all the others.
        ends = np.array([np.quantile(sample, BULK) for sample in (scaled, np.unique(scaled))])
        first, last = ends[:, 0].min(), ends[:, 1].max()
        near = values[(scaled >= 2 * first - last) & (scaled <= 2 * last - first)]
        return type(self)(float(near.min()), float(near.max()), self.shift)


def _steadying_shift(values: Floats) -> float | None:
    """What to add before taking logarithms, if those would remove most of a long right tail."""
    # One placeholder, such as 999 for an age, does not make a column skewed.
    bulk = np.minimum(values, np.quantile(values, 0.995, method="lower"))
    if _skewness(bulk) <= SKEWED_ABOVE:
        return None
    low = float(values.min())
    gaps = np.quantile(values[values > low] - low, GAP_LEVELS, method="lower")
    left = {shift: abs(_skewness(np.log(bulk + shift))) for shift in (gaps - low).tolist()}
    # The plain logarithm, which an actuary can read, wherever it is steady enough.
    if low > 0 and abs(_skewness(np.log(bulk))) <= SKEWED_ABOVE:
        return 0.0
    best = min(left, key=left.__getitem__)
    return best if left[best] < 0.75 * _skewness(bulk) else None


def _skewness(values: Floats) -> float:
    if not np.ptp(values):
        return 0.0
    standard = (values - values.mean()) / values.std()
    return float((standard * standard * standard).mean())
