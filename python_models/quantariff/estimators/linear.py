"""The part of a linear model that does not depend on its likelihood."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Self

import pyarrow as pa
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from quantariff.estimators.base import Features, Floats, as_table
from quantariff.estimators.design import Design


class LinearModel(BaseEstimator, ABC):
    """Unpenalised, with numeric columns linear. `coef_` follows `design_.terms`.

    `base_levels` maps a column to its reference level; the default is the one with most weight.
    A level that was not seen in fitting is predicted as the base.
    """

    design_: Design
    intercept_: float
    coef_: Floats

    def __init__(self, base_levels: Mapping[str, str] | None = None) -> None:
        self.base_levels = base_levels

    @abstractmethod
    def _solve(self, matrix: sparse.csc_matrix, y: Floats, weight: Floats) -> Floats:
        """The maximum likelihood coefficient of each column; the first is the intercept's."""

    def _fit(self, table: pa.Table, y: Floats, weight: Floats) -> Self:
        # Threads add in varying order, and a rebuild must give the same digits.
        with threadpool_limits(1):
            self.design_ = Design.learn(table, weight, self.base_levels)
            solution = self._solve(self.design_.matrix(table), y, weight)
        self.intercept_, self.coef_ = self.design_.to_natural_units(solution)
        return self

    def _linear_predictor(self, X: Features) -> Floats:
        check_is_fitted(self)
        return self.design_.linear_predictor(as_table(X), self.intercept_, self.coef_)
