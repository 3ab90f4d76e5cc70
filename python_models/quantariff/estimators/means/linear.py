"""The part of a linear model that does not depend on its likelihood."""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
from scipy import sparse

from quantariff.estimators.means import monotone as shapes
from quantariff.estimators.means.contracts import MeanEstimator, RatedModel
from quantariff.estimators.means.monotone import Directions
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, Floats, single_threaded
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.encoding import Pairs
from quantariff.estimators.shared.inference import Inference
from quantariff.estimators.shared.scales import Transform


class LinearModel(RatedModel, MeanEstimator):
    """Unpenalised, with numeric columns linear. An unseen level is predicted as the base.

    Parameters
    ----------
    base_levels : mapping of str to str, optional
        Each categorical column's reference level. The default is the one with most weight.
    interactions : sequence of pairs of str, optional
        Each adds the products of two columns' terms, with a number taken about its mean.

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
    # For a model that was pickled before it had these arguments.
    scaling: Transform = "none"
    monotone: Directions | None = None
    interactions: Pairs | None = None

    def __init__(
        self,
        base_levels: Mapping[str, str] | None = None,
        scaling: Transform = "none",
        monotone: Directions | None = None,
        interactions: Pairs | None = None,
    ) -> None:
        self.base_levels = base_levels
        self.scaling = scaling
        self.monotone = monotone
        self.interactions = interactions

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

    def pairs(self) -> list[tuple[str, ...]]:
        return self.design_.pairs()

    def _learn_design(self, table: pa.Table, response: Response) -> Design:
        return Design.learn(table, self.base_levels, response.weight, transform=self.scaling)

    @single_threaded
    def _fit(self, response: Response) -> tuple[sparse.csc_matrix, Floats]:
        """Returns the design matrix, less what `monotone` held at 0, and the coefficients on it."""
        table = response.table
        design = self._learn_design(table, response).of_full_rank(table)
        if self.interactions:
            claimants = table.filter(response.y > 0)
            design = design.with_interactions(table, claimants, self.interactions)
        self.design_, matrix = design, design.matrix(table)
        allowed = shapes.constraints(
            design.matrix, table, design.columns, self.monotone, design.knots, design.pairs()
        )
        whole = solution = self._solve(matrix, response)
        covariance, freedom = self._covariance(matrix, response, solution)
        # The model is fitted again with the constraints that bind held at 0, until none is broken.
        unbound, is_binding = covariance, np.zeros(0 if allowed is None else len(allowed), bool)
        while allowed is not None and (is_broken := allowed @ whole < -1e-10).any():
            pushed = shapes.multipliers(whole, unbound, allowed) > 0
            is_binding |= pushed if (pushed & ~is_binding).any() else is_broken
            free = shapes.free_directions(allowed[is_binding])
            matrix = design.matrix(table) @ free
            solution = self._solve(matrix, response)
            covariance, freedom = self._covariance(matrix, response, solution)
            whole, covariance = free @ solution, free @ (free @ covariance).T
        inference = Inference.of(design, whole, covariance, residual_freedom=freedom)
        self.intercept_, self.coef_ = float(inference.estimate[0]), inference.estimate[1:]
        self.inference_ = [inference]
        return matrix, solution

    def _linear_predictor(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        return self.design_.linear_predictor(table, self.intercept_, self.coef_)
