"""Moves severity curves onto the mean model's means, where each curve is least certain."""

from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from scipy.optimize import brentq
from sklearn.base import BaseEstimator

from quantariff.estimators.base import Floats
from quantariff.estimators.gpd import MIN_SHAPE
from quantariff.losses.curves import Curves, factor_for_mean

# So much of a gap over the whole book is chance, and is left to each risk's own move.
CHANCE_GAP = 0.03
MOST_LOG_STRETCH = 30.0
MOST_SHAPE_MOVE = 0.1
# A risk's shape is taken to be this many times as uncertain as the log of its scale.
SHAPE_DOUBT = 2.0
SHAPE_STEPS = 3


class Reconciler(BaseEstimator):
    """First for the book, and then for each risk.

    Where the claims come to more than their curves' means, the largest of them are the cause, and
    the body of the curves is right. So every tail's shape rises by `shape_shift_` and, once that is
    at its bound, its scale by `tail_stretch_`. A risk's own gap is then shared between its shape
    and the scale of its whole curve, by least squares. A heavy tail takes most of it, and a light
    one little.
    """

    shape_shift_: float
    tail_stretch_: float

    def __init__(self, max_shape: float = 0.95) -> None:
        self.max_shape = max_shape

    def fit(self, curves: Curves, total: float) -> Self:
        """From the curves of the training claims, and what those claims came to."""

        def shortfall(shift: float, log_stretch: float = 0) -> float:
            moved = self._with_tails(curves, shift, np.exp(log_stretch))
            return float(np.log(total / moved.mean().sum())) - CHANCE_GAP

        shift, log_stretch, furthest = 0.0, 0.0, self.max_shape - MIN_SHAPE
        if shortfall(0) > 0 > shortfall(furthest):
            shift = brentq(shortfall, 0, furthest, xtol=1e-13)
        elif shortfall(furthest) > 0 > shortfall(furthest, MOST_LOG_STRETCH):
            shift = furthest
            log_stretch = brentq(partial(shortfall, shift), 0, MOST_LOG_STRETCH, xtol=1e-13)
        self.shape_shift_, self.tail_stretch_ = float(shift), float(np.exp(log_stretch))
        return self

    def apply(self, curves: Curves, means: Floats) -> Curves:
        """No mean may be above its curve's cap."""
        curves = self._with_tails(curves, self.shape_shift_, self.tail_stretch_)
        body, move = curves.mean() - curves.tail_excess(), np.zeros(len(curves))

        def log_gap(move: Floats) -> Floats:
            return np.log(means / (body + replace(curves, shape=curves.shape + move).tail_excess()))

        lowest = np.maximum(MIN_SHAPE - curves.shape, -MOST_SHAPE_MOVE)
        highest = np.minimum(self.max_shape - curves.shape, MOST_SHAPE_MOVE)
        for _ in range(SHAPE_STEPS):
            gap = log_gap(move)
            slope = (log_gap(move - 1e-3) - gap) / 1e-3
            move = (slope * (gap + slope * move) / (slope**2 + SHAPE_DOUBT**-2)).clip(
                lowest, highest
            )
        shaped = replace(curves, shape=np.minimum(curves.shape + move, self.max_shape))
        factor = factor_for_mean(lambda by, rows: shaped[rows].times(by), 0 * means, means)
        return shaped.times(factor).rounded()

    def _with_tails(self, curves: Curves, shift: float, stretch: float) -> Curves:
        shape = np.clip(curves.shape + shift, MIN_SHAPE, self.max_shape)
        return replace(curves, scale=curves.scale * stretch, shape=shape)
