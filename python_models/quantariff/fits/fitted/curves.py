"""A risk's severity curve, from a quantile model, a tail model and the tail's pieces."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from quantariff.common.aliases import keep_released_names
from quantariff.estimators.means.contracts import MeanModel
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator
from quantariff.estimators.tails.contracts import TailEstimator
from quantariff.fits.fitted.class_levels import sort_around_class_levels
from quantariff.fits.fitted.grids import Grid
from quantariff.losses.curves import Curves, significant
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.pieces import TailPieces


def predict_tail(model: TailEstimator, X: pa.Table, lower: Floats, threshold: Floats) -> Floats:
    """Each risk's tail, as two columns: scale and shape."""
    return np.column_stack(model.predict(X, threshold, lower))


def as_curves(grid: Grid, quantiles: Floats, tail: Floats, pieces: TailPieces | None) -> Curves:
    # No loss function estimates level 0; the smallest claim seen stands for it.
    knots = np.column_stack([np.minimum(quantiles[:, 0], grid.min_amount), quantiles])
    knots = np.minimum(knots, grid.max_amount)
    parts = (np.r_[0, grid.fitted_levels], knots, tail[:, 0], tail[:, 1], grid.max_amount)
    curves = Curves(*parts) if np.isinf(grid.horizon) else LossCurves(*parts, grid.horizon)
    return pieces.apply(curves) if pieces else curves


@dataclass(frozen=True)
class CurveModel:
    grid: Grid
    body: QuantileModel
    tail: TailEstimator
    pieces: TailPieces | None = None

    def predict(self, X: pa.Table) -> tuple[Curves, Any]:
        """The curves, and whether each one's quantiles had crossed."""
        grid, quantiles = self.grid, significant(self.body.predict_unsorted(X))
        had_crossing = (np.diff(quantiles, axis=1) < 0).any(axis=1)
        quantiles = sort_around_class_levels(quantiles, X, grid.fitted_levels, grid.classes)
        quantiles = np.minimum(quantiles, grid.max_amount)
        tail = predict_tail(self.tail, X, *quantiles[:, grid.threshold_columns].T)
        return as_curves(grid, quantiles, tail, self.pieces), had_crossing


class LimitedMean(BaseEstimator):
    """`scale_` times a curve's mean, limited at `level` so that a far tail cannot swing it."""

    scale_: float

    def __init__(self, level: float = 0.99) -> None:
        self.level = level

    def unscaled(self, curves: Curves) -> Floats:
        return curves.exceeded_with(np.full((len(curves), 1), 1 - self.level))[1][:, 0]


@dataclass(frozen=True)
class CurveMean(MeanModel):
    """`mean_severity: curve`. With `limited`, it is the member of `auto`."""

    curve: CurveModel
    limited: LimitedMean | None = None

    def predict(self, X: pa.Table) -> Floats:
        return self.of(self.curve.predict(X)[0])

    def of(self, curves: Curves) -> Floats:
        return (
            self.limited.scale_ * self.limited.unscaled(curves) if self.limited else curves.mean()
        )


keep_released_names(__name__)
