"""Loss curves before deductibles and limits, read at amounts that vary by risk. SQL has twins."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import boxcox

from quantariff.estimators.shared.base import Floats
from quantariff.losses.curves import Curves

# Up to a limit, a tail may be this heavy. It is far above any that real claims have shown.
HEAVIEST_SHAPE = 2.0
# To meet a limited mean, a curve may be scaled by this much, or by the square of the mean's rise.
SCALING_ALWAYS_ALLOWED = 3.0


@dataclass(frozen=True)
class LossCurves(Curves):
    """Uncapped curves. Up to `horizon`, as far as the data reach, the tail may have any shape.

    Past it the shape is at most `far_shape`, so that unlimited cover has a finite cost. The mean
    is that of the loss limited to the horizon. Amounts have a row for each risk.
    """

    horizon: float = np.inf
    far_shape: float = HEAVIEST_SHAPE

    @property
    def highest_mean(self) -> float:
        return 0.999 * self.horizon

    def within_reach(self, means: Floats) -> Floats:
        """Near the horizon, a little more of the limited mean would take a vastly dearer loss."""
        factor = np.maximum((means / self.mean()) ** 2, SCALING_ALWAYS_ALLOWED)
        return np.minimum(super().within_reach(means), self.times(factor).mean())

    def mean(self) -> Floats:
        return self.limited(np.full((len(self), 1), self.horizon))[:, 0]

    def tail_excess(self) -> Floats:
        return self._tail_area(np.full((len(self), 1), self.horizon))[:, 0]

    def survival(self, amounts: Floats) -> Floats:
        """P(Y > x)."""
        is_in_body, chance = amounts < self.knots[:, -1:], np.empty(amounts.shape)
        # Amounts usually rise along a row, so most columns need only one of the two forms.
        body, tail = is_in_body.any(axis=0), ~is_in_body.all(axis=0)
        near, far = self._excesses(amounts[:, tail])
        in_tail = _passing(near, self._scale, self._shape)
        in_tail *= _passing(far, *self._far) if far.any() else 1
        chance[:, tail] = in_tail * ((1 - self.levels[-1]) * (self.scale > 0)[:, None])
        in_body = self._body(amounts[:, body])[1]
        chance[:, body] = np.where(is_in_body[:, body], in_body, chance[:, body])
        return chance

    def limited(self, amounts: Floats) -> Floats:
        """E min(Y, x)."""
        remaining, body = 1 - self.levels, np.minimum(amounts, self.knots[:, -1:])
        trapezoids = np.diff(self.knots, axis=1) * (remaining[1:] + remaining[:-1]) / 2
        areas = np.hstack([self.knots[:, :1], trapezoids]).cumsum(axis=1)
        piece, chance = self._body(body)
        low, area = (np.take_along_axis(part, piece, 1) for part in (self.knots, areas))
        return area + (body - low) * (remaining[piece] + chance) / 2 + self._tail_area(amounts)

    def amount_exceeded_with(self, chance: Floats) -> Floats:
        level, chance = np.minimum(1 - chance, self.levels[-1]), np.maximum(chance, 1e-100)
        piece = np.searchsorted(self.levels[1:-1], level, side="right")
        low, high = (np.take_along_axis(self.knots, piece + step, 1) for step in (0, 1))
        body = low + (high - low) * (level - self.levels[piece]) / np.diff(self.levels)[piece]
        odds = np.maximum((1 - self.levels[-1]) / chance, 1)
        far_odds = np.maximum(odds * _passing(self._span, self._scale, self._shape), 1)
        scale, shape = self._far
        near = self._scale * boxcox(odds / far_odds, self._shape)
        return body + near + scale * boxcox(far_odds, shape)

    def tail_from(self, amounts: Floats) -> tuple[Floats, Floats]:
        """The scale and shape of the tail, seen from these amounts."""
        (near, far), (_, far_shape) = self._excesses(amounts), self._far
        scale = self._scale + self._shape * near + far_shape * far
        return scale.clip(min=0), np.where(far > 0, far_shape, self._shape)

    @property
    def _scale(self) -> Floats:
        return np.maximum(self.scale, 1e-100)[:, None]

    @cached_property
    def _span(self) -> Floats:
        """From the threshold to where the shape changes, which it does only if it is too heavy."""
        to_horizon = np.maximum(self.horizon - self.knots[:, -1:], 0)
        return np.where(self._shape > self.far_shape, to_horizon, np.inf)

    @cached_property
    def _far(self) -> tuple[Floats, Floats]:
        scale = self._scale + self._shape * np.where(np.isinf(self._span), 0, self._span)
        return scale, np.minimum(self._shape, self.far_shape)

    def _excesses(self, amounts: Floats) -> tuple[Floats, Floats]:
        """The parts of the excess over the threshold before the shape changes, and after."""
        excess, span = np.maximum(amounts - self.knots[:, -1:], 0), self._span
        far = np.subtract(excess, span, out=np.zeros_like(excess), where=excess > span)
        return np.minimum(excess, span), far

    def _tail_area(self, amounts: Floats) -> Floats:
        near, far = self._excesses(amounts)
        area = _area(near, self._scale, self._shape)
        if far.any():
            area += _passing(near, self._scale, self._shape) * _area(far, *self._far)
        return (1 - self.levels[-1]) * area

    def _body(self, amounts: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The last knot at or below each amount, or the first, and the chance of passing it."""
        last, piece = self.levels.size - 1, np.zeros(amounts.shape, np.intp)
        starts = self.levels.size * np.arange(len(self))[:, None]
        for step in 2 ** np.arange(last.bit_length())[::-1]:
            tried = np.minimum(piece + step, last)
            piece = np.where(self.knots.take(starts + tried) <= amounts, tried, piece)
        following = np.minimum(piece + 1, last)
        low, high = self.knots.take(starts + piece), self.knots.take(starts + following)
        share = (np.clip(amounts, low, high) - low) / np.maximum(high - low, 1e-300)
        return piece, 1 - self.levels[piece] - share * (self.levels[following] - self.levels[piece])


def _hazard(excess: Floats, scale: Floats, shape: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * (excess / scale), -1)) / shape


def _passing(excess: Floats, scale: Floats, shape: Floats) -> Floats:
    return np.exp(-_hazard(excess, scale, shape))


def _area(excess: Floats, scale: Floats, shape: Floats) -> Floats:
    """The area under a generalised Pareto survival function, from 0 to the excess."""
    return scale * np.expm1((shape - 1) * _hazard(excess, scale, shape)) / (shape - 1)
