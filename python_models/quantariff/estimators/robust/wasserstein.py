"""Wasserstein distributionally robust quantile regression (WDRQR)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin

from quantariff.estimators.quantiles import check_loss
from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS
from quantariff.estimators.quantiles.linear import LogLinearQuantiles
from quantariff.estimators.robust.minimax import Ball
from quantariff.estimators.robust.radius import (
    Radius,
    cross_validated_radius,
    scheduled_radius,
    yearly_radius,
)
from quantariff.estimators.robust.sample import RobustFit, RobustSample
from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_required,
    single_threaded,
)
from quantariff.estimators.shared.contracts import Estimator
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.scales import Transform


class WassersteinQuantileRegressor(RegressorMixin, Estimator):
    """Minimises the worst expected check loss over a Wasserstein ball around the sample.

    It is linear in `y` as passed, so pass log amounts for claims.

    Parameters
    ----------
    quantile : float, default 0.5
        The level, between 0 and 1.
    radius : float or {'schedule', 'cv', 'yearly'}, default 'schedule'
        `schedule` shrinks with the sample, `cv` has the least cross-validated check loss, and
        `yearly` is the mean distance between the consecutive `years` that `fit` is given.
    order : float, default 2
        The ball's type, 1 or more.
    move_response : bool, default True
        If False, only `x` may be moved.
    random_state : int, default 0
        Seeds the folds of `cv`, where `fit` is given none.
    standardize : bool, default True
        Draw the ball in unit-free coordinates (see `RobustSample`). If False, the problem is solved
        on `X` and `y` as given.

    Attributes
    ----------
    intercept_ : float
        In the units of the data, as the next three are.
    coef_ : array
        One for each of `design_.terms`.
    intercept_correction_ : float
        The part of `intercept_` that the ball adds.
    worst_case_loss_ : float
        The objective at its minimum.
    radius_ : float
        The radius that was used.
    design_ : Design
        The terms, the base levels, and the terms that were left out.
    inference_ : list of Inference
        The standard errors and Wald tests.
    """

    uses = frozenset({"years", "folds"})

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
        table = self._start_fit(X)
        target = as_required(y, "y", table.num_rows, sign="any")
        [fit] = _fit_levels(self, table, target, [self.quantile], self.standardize, years, folds)
        self.design_, self.inference_ = fit.inference.design, [fit.inference]
        self.intercept_, self.coef_ = float(fit.inference.estimate[0]), fit.inference.estimate[1:]
        self.radius_, self.intercept_correction_ = fit.radius, fit.intercept_correction
        self.worst_case_loss_ = fit.worst_case_loss
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = False
        return tags

    def predict(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        return self.design_.linear_predictor(table, self.intercept_, self.coef_)


class WassersteinQuantiles(LogLinearQuantiles):
    """Minimises the worst expected check loss of log amounts, at each of several levels.

    Each is a standardised `WassersteinQuantileRegressor`.

    Parameters
    ----------
    radius : float or {'schedule', 'cv', 'yearly'}, default 'schedule'
        `schedule` shrinks with the sample, `cv` has the least cross-validated check loss, and
        `yearly` is the mean distance between the consecutive `years` that `fit` is given.
    order : float, default 2
        The ball's type, 1 or more.
    move_response : bool, default True
        If False, only `x` may be moved.
    random_state : int, default 0
        Seeds the folds of `cv`, where `fit` is given none.

    Attributes
    ----------
    radius_ : array
        The radius that was used at each level.
    intercept_correction_ : array
        The part of each `intercept_` that the ball adds.
    """

    uses = frozenset({"years", "folds"})
    radius_: Floats
    intercept_correction_: Floats
    # For a model that was pickled before it had this argument.
    scaling: Transform = "none"

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        radius: Radius = "schedule",
        order: Annotated[float, Ge(1)] = 2,
        move_response: bool = True,
        base_levels: Mapping[str, str] | None = None,
        random_state: int = 0,
        scaling: Transform = "none",
    ) -> None:
        self.scaling = scaling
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
        table = self._start_fit(X)
        target = np.log(as_required(y, "y", table.num_rows))
        levels = self._checked_levels().tolist()
        fits = _fit_levels(self, table, target, levels, True, years, folds, self.scaling)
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
