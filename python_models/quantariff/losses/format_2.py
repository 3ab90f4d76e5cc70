"""The reconciler that format 2 stored. It is never fitted, and only scores such a warehouse."""

from dataclasses import replace

import numpy as np

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.tails.gpd import MIN_SHAPE
from quantariff.losses.curves import Curves, factor_for_mean

MOST_SHAPE_MOVE, SHAPE_DOUBT, MOST_SHAPE_DOUBT, SHAPE_STEPS = 0.1, 0.7, 3.0, 3
SMALL_GAP, LEAST_STRETCH = 0.06, 0.6


class ShapeReconciler(BaseEstimator):
    """Meets a mean with the tail's shape first, then with its scale and the whole curve's."""

    shape_shift_: float
    tail_stretch_: float
    body_share_: float

    def __init__(self, max_shape: float = 0.95) -> None:
        self.max_shape = max_shape

    def apply(self, curves: Curves, means: Floats) -> Curves:
        shaped = self._shaped(curves, means)
        mean, tail = shaped.mean(), shaped.tail_excess()
        gap = np.log(means / mean)
        small = gap.clip(-SMALL_GAP, SMALL_GAP)
        left = means / np.exp(small + self.body_share_ * (gap - small)) - mean
        stretch = (1 + left / np.where(tail > 1e-6 * mean, tail, np.inf)).clip(min=LEAST_STRETCH)
        moved = replace(shaped, scale=shaped.scale * stretch)
        factor = factor_for_mean(lambda by, rows: moved[rows].times(by), 0 * means, means)
        return moved.times(factor).rounded()

    def _shaped(self, curves: Curves, means: Floats) -> Curves:
        shape = np.clip(curves.shape + self.shape_shift_, MIN_SHAPE, self.max_shape)
        curves = replace(curves, scale=curves.scale * self.tail_stretch_, shape=shape)
        body, move = curves.mean() - curves.tail_excess(), np.zeros(len(curves))

        def log_gap(move: Floats) -> Floats:
            return np.log(means / (body + replace(curves, shape=curves.shape + move).tail_excess()))

        lowest = np.maximum(MIN_SHAPE - curves.shape, -MOST_SHAPE_MOVE)
        highest = np.minimum(self.max_shape - curves.shape, MOST_SHAPE_MOVE)
        doubt = np.minimum(SHAPE_DOUBT / (1 - curves.shape).clip(min=1e-9), MOST_SHAPE_DOUBT)
        for _ in range(SHAPE_STEPS):
            gap = log_gap(move)
            slope = (log_gap(move - 1e-3) - gap) / 1e-3
            move = (slope * (gap + slope * move) / (slope**2 + doubt**-2)).clip(lowest, highest)
        return replace(curves, shape=np.minimum(curves.shape + move, self.max_shape))
