"""Moves severity curves onto the mean model's means, where each curve is least certain."""

from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from scipy.optimize import brentq

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.tails.gpd import MIN_SHAPE
from quantariff.losses.curves import Curves, factor_for_mean
from quantariff.losses.loss_curves import LossCurves

# A gap of this size over the whole book is taken as chance, and is left to the moves by risk.
CHANCE_GAP = 0.03
MOST_LOG_STRETCH = 30.0
MOST_SHAPE_MOVE = 0.1
# Against the log of its scale, a risk's shape k is taken to be this uncertain, over 1 - k. In a
# light tail, a move of the shape would shift the far quantiles much more than the mean.
SHAPE_DOUBT, MOST_SHAPE_DOUBT = 0.7, 3.0
SHAPE_STEPS = 3
# Up to SMALL_GAP, a risk's gap is noise in the mean, and scales the whole curve. Of the rest, a
# share from BODY_SHARES does too, and the tail's scale takes what is left.
SMALL_GAP, BODY_SHARES = 0.06, (1.0, 0.75, 0.5, 0.25, 0.0)
LEAST_STRETCH = 0.6


class Reconciler(BaseEstimator):
    """Closes the gap between the curves' means and the mean model's: for the book, then by risk.

    Where the claims come to more than their curves' means, the largest of them are the cause, and
    the body of the curves is right. So every tail's shape rises by `shape_shift_` and, once that is
    at its bound, its scale by `tail_stretch_`. A risk's own gap is then shared between its shape
    and the scale of its whole curve, by least squares. A heavy tail takes most of it, and a light
    one little. Where a gap is large, the training claims say whether that risk's usual claim is
    dearer or only its large ones: `body_share_` is the share with the least check loss.
    """

    shape_shift_: float
    tail_stretch_: float
    body_share_: float

    def __init__(self, max_shape: float = 0.95) -> None:
        self.max_shape = max_shape

    def fit(self, curves: Curves, amounts: Floats, means: Floats) -> Self:
        """Each argument has a row for each training claim."""
        # The lesser, so that neither a few lucky claims nor the mean model alone moves the tail.
        total = min(amounts.sum(), means.sum())

        def shortfall(shift: float, log_stretch: float = 0) -> float:
            moved = self._with_tails(curves, shift, np.exp(log_stretch))
            return float(np.log(total / moved.mean().sum())) - CHANCE_GAP

        shift, log_stretch, furthest = 0.0, 0.0, self.max_shape - MIN_SHAPE
        if isinstance(curves, LossCurves):
            # Their means are limited, so a gap is not the largest claims' doing.
            pass
        elif shortfall(0) > 0 > shortfall(furthest):
            shift = brentq(shortfall, 0, furthest, xtol=1e-13)
        elif shortfall(furthest) > 0 > shortfall(furthest, MOST_LOG_STRETCH):
            shift = furthest
            log_stretch = brentq(partial(shortfall, shift), 0, MOST_LOG_STRETCH, xtol=1e-13)
        self.shape_shift_, self.tail_stretch_ = float(shift), float(np.exp(log_stretch))

        gap = np.log(means / self._shaped(curves, means).mean())
        residuals = np.log(amounts[:, None] / curves.knots[:, 1:])

        def loss(share: float) -> float:
            moved = residuals - _for_the_body(gap, share)[:, None]
            return round(float((moved * (curves.levels[1:] - (moved < 0))).mean()), 6)

        self.body_share_ = min(BODY_SHARES, key=loss)
        return self

    def apply(self, curves: Curves, means: Floats) -> Curves:
        """The curves, moved to have these means. No mean may be above its curve's cap."""
        shaped = self._shaped(curves, means)
        mean, tail = shaped.mean(), shaped.tail_excess()
        left = means / np.exp(_for_the_body(np.log(means / mean), self.body_share_)) - mean
        stretch = (1 + left / np.where(tail > 1e-6 * mean, tail, np.inf)).clip(min=LEAST_STRETCH)
        moved = replace(shaped, scale=shaped.scale * stretch)
        factor = factor_for_mean(lambda by, rows: moved[rows].times(by), 0 * means, means)
        return moved.times(factor).rounded()

    def _shaped(self, curves: Curves, means: Floats) -> Curves:
        curves = self._with_tails(curves, self.shape_shift_, self.tail_stretch_)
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

    def _with_tails(self, curves: Curves, shift: float, stretch: float) -> Curves:
        shape = np.clip(curves.shape + shift, MIN_SHAPE, self.max_shape)
        return replace(curves, scale=curves.scale * stretch, shape=shape)


def _for_the_body(log_gap: Floats, share: float) -> Floats:
    small = log_gap.clip(-SMALL_GAP, SMALL_GAP)
    return small + share * (log_gap - small)
