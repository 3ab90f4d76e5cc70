"""The part of a linear model that does not depend on its likelihood."""

from abc import abstractmethod
from collections.abc import Mapping

import pyarrow as pa
from scipy import sparse

from quantariff.estimators.means.contracts import MeanEstimator, RatedModel
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, Floats, single_threaded
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.inference import Inference
from quantariff.estimators.shared.scales import Transform


class LinearModel(RatedModel, MeanEstimator):
    """Unpenalised, with numeric columns linear. An unseen level is predicted as the base.

    Parameters
    ----------
    base_levels : mapping of str to str, optional
        Each categorical column's reference level. The default is the one with most weight.
    scaling : {'none', 'log', 'auto'}, default 'none'
        Whether every number enters by its logarithm, or only the skewed ones. Either holds a number
        to the range that it was fitted on.

    Attributes
    ----------
    intercept_ : float
        On the link's scale.
    coef_ : array
        One for each of `design_.terms`, in the units of the data.
    design_ : Design
        The terms, the base levels, and the terms that were left out.
    inference_ : list of Inference
        The standard errors and Wald tests.
    """

    design_: Design
    intercept_: float
    coef_: Floats
    # For a model that was pickled before it had this argument.
    scaling: Transform = "none"

    def __init__(
        self, base_levels: Mapping[str, str] | None = None, scaling: Transform = "none"
    ) -> None:
        self.base_levels = base_levels
        self.scaling = scaling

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
        return Design.learn(table, self.base_levels, response.weight, transform=self.scaling)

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
        table = self._fitted_table(X)
        return self.design_.linear_predictor(table, self.intercept_, self.coef_)
