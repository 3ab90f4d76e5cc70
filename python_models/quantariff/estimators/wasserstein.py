"""Wasserstein distributionally robust quantile regression (WDRQR)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators import check_loss
from quantariff.estimators.base import (
    Features,
    FitError,
    Floats,
    as_table,
    as_vector,
    single_threaded,
)
from quantariff.estimators.design import Design
from quantariff.estimators.linear_quantiles import LogLinearQuantiles
from quantariff.estimators.minimax import Ball
from quantariff.estimators.quantiles import DEFAULT_LEVELS
from quantariff.estimators.radius import (
    Radius,
    cross_validated_radius,
    scheduled_radius,
    yearly_radius,
)
from quantariff.estimators.robust_sample import RobustFit, RobustSample
from quantariff.estimators.scales import Transform


class WassersteinQuantileRegressor(RegressorMixin, BaseEstimator):
    """Minimises the worst expected check loss over a Wasserstein ball around the sample.

    It is linear in `y` as passed, so pass log amounts for claims.

    quantile: the level, between 0 and 1.
    radius: a number; `schedule`, which shrinks with the sample; `cv`, by cross-validated check
        loss; or `yearly`, the mean distance between the consecutive `years` given to `fit`.
    order: the ball's type, 1 or more.
    standardize: draw the ball in unit-free coordinates (see `RobustSample`). If False, the
        problem is solved on `X` and `y` as given.
    move_response: if False, only `x` may be moved.

    `coef_`, `intercept_`, `intercept_correction_` (which `intercept_` includes) and
    `worst_case_loss_` are in the units of the data. `radius_` is the radius that was used.
    """

    def __init__(
        self,
        quantile: float = 0.5,
        radius: Radius = "schedule",
        order: float = 2,
        standardize: bool = True,
        move_response: bool = True,
        base_levels: Mapping[str, str] | None = None,
        random_state: int = 0,
    ) -> None:
        self.quantile = quantile
        self.radius = radius
        self.order = order
        self.standardize = standardize
        self.move_response = move_response
        self.base_levels = base_levels
        self.random_state = random_state

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        years: ArrayLike | None = None,
        folds: ArrayLike | None = None,
    ) -> Self:
        if not 0 < self.quantile < 1:
            raise FitError(f"quantile is {self.quantile}. It must lie between 0 and 1.")
        table = as_table(X)
        target = as_vector(y, "y", table.num_rows, sign="any")
        [fit] = _fit_levels(self, table, target, [self.quantile], self.standardize, years, folds)
        self.design_, self.inference_ = fit.inference.design, [fit.inference]
        self.intercept_, self.coef_ = float(fit.inference.estimate[0]), fit.inference.estimate[1:]
        self.radius_, self.intercept_correction_ = fit.radius, fit.intercept_correction
        self.worst_case_loss_ = fit.worst_case_loss
        self.n_features_in_ = table.num_columns
        return self

    def predict(self, X: Features) -> Floats:
        check_is_fitted(self)
        return self.design_.linear_predictor(as_table(X), self.intercept_, self.coef_)


class WassersteinQuantiles(LogLinearQuantiles):
    """A standardised `WassersteinQuantileRegressor` on log amounts, at each of several levels."""

    radius_: Floats
    intercept_correction_: Floats

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        radius: Radius = "schedule",
        order: Annotated[float, Ge(1)] = 2,
        move_response: bool = True,
        base_levels: Mapping[str, str] | None = None,
        random_state: int = 0,
        transform: Transform = "none",
    ) -> None:
        self.transform = transform
        self.levels = levels
        self.radius = radius
        self.order = order
        self.move_response = move_response
        self.base_levels = base_levels
        self.random_state = random_state

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        years: ArrayLike | None = None,
        folds: ArrayLike | None = None,
    ) -> Self:
        table = as_table(X)
        target = np.log(as_vector(y, "y", table.num_rows))
        levels = self._checked_levels().tolist()
        fits = _fit_levels(self, table, target, levels, True, years, folds, self.transform)
        self.design_ = fits[0].inference.design
        self._keep([fit.inference for fit in fits])
        self.radius_ = np.array([fit.radius for fit in fits])
        self.intercept_correction_ = np.array([fit.intercept_correction for fit in fits])
        return self


@single_threaded
def _fit_levels(
    model: WassersteinQuantileRegressor | WassersteinQuantiles,
    table: pa.Table,
    y: Floats,
    levels: list[float],
    standardize: bool,
    years: ArrayLike | None,
    folds: ArrayLike | None,
    transform: Transform = "none",
) -> list[RobustFit]:
    if not 1 <= model.order < np.inf:
        raise FitError(f"order is {model.order}. It must be 1 or more, and finite.")
    # Redundant columns stay: the penalty shares their effect, and dropping one would change it.
    fewest = check_loss.FEWEST_ROWS_FOR_A_LEVEL
    design = Design.learn(table, model.base_levels, fewest_rows=fewest, transform=transform)
    sample = RobustSample(design, table, y, standardize)
    ball = Ball(0.0, model.order, model.move_response)

    def radius_at(level: float) -> float:
        if model.radius == "schedule":
            return scheduled_radius(sample)
        if model.radius == "cv":
            return cross_validated_radius(sample, level, ball, folds, model.random_state)
        if model.radius == "yearly":
            return yearly_radius(sample, model.order, years)
        if isinstance(model.radius, str) or not 0 <= model.radius < np.inf:
            raise FitError(
                f"radius is {model.radius!r}. Give a number from 0, schedule, cv or yearly."
            )
        if model.radius == 0:
            check_loss.require_enough_rows(design.of_full_rank(table), y.size)
        return float(model.radius)

    return [sample.fit(level, replace(ball, radius=radius_at(level))) for level in levels]
