"""The part of a linear model that does not depend on its likelihood."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import pyarrow as pa
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.base import Features, Floats, as_table, single_threaded
from quantariff.estimators.design import Design
from quantariff.estimators.inference import Inference
from quantariff.estimators.means import Response
from quantariff.estimators.relativities import Contrasts
from quantariff.estimators.scales import Transform


class LinearModel(BaseEstimator, ABC):
    """Unpenalised, with numeric columns linear. `coef_` follows `design_.terms`.

    `base_levels` maps a column to its reference level; the default is the one with most weight.
    A level that was not seen in fitting is predicted as the base. `inference_` has the
    standard errors and tests. With `transform: log` every number enters by its logarithm, and with
    `auto` the skewed ones do; either holds a number to the range that it was fitted on.
    """

    design_: Design
    intercept_: float
    coef_: Floats

    def __init__(
        self, base_levels: Mapping[str, str] | None = None, transform: Transform = "none"
    ) -> None:
        self.base_levels = base_levels
        self.transform = transform

    @abstractmethod
    def _solve(self, matrix: sparse.csc_matrix, response: Response) -> Floats:
        """The maximum likelihood coefficient of each column; the first is the intercept's."""

    @abstractmethod
    def _covariance(
        self, matrix: sparse.csc_matrix, response: Response, solution: Floats
    ) -> tuple[Floats, float]:
        """The solution's covariance, and the degrees of freedom of an estimated dispersion."""

    def contrasts(self, rows: pa.Table, base: pa.Table | None = None) -> Contrasts:
        [fit], units = self.inference_, self.design_.from_natural_units()

        def matrix(table: pa.Table) -> sparse.csc_matrix:
            return self.design_.matrix(table) @ units

        return Contrasts.of(matrix, rows, base, fit.estimate, fit.covariance, fit.residual_freedom)

    def _learn_design(self, table: pa.Table, response: Response) -> Design:
        return Design.learn(table, self.base_levels, response.weight, transform=self.transform)

    @single_threaded
    def _fit(self, response: Response) -> tuple[sparse.csc_matrix, Floats]:
        """The design matrix and the solution on it."""
        table = response.table
        self.design_ = self._learn_design(table, response).of_full_rank(table)
        matrix = self.design_.matrix(table)
        solution = self._solve(matrix, response)
        covariance, freedom = self._covariance(matrix, response, solution)
        inference = Inference.of(self.design_, solution, covariance, residual_freedom=freedom)
        self.intercept_, self.coef_ = float(inference.estimate[0]), inference.estimate[1:]
        self.inference_ = [inference]
        return matrix, solution

    def _linear_predictor(self, X: Features) -> Floats:
        check_is_fitted(self)
        return self.design_.linear_predictor(as_table(X), self.intercept_, self.coef_)
