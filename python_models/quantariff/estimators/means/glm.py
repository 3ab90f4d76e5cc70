"""Log-link generalised linear models, solved by glum."""

import warnings
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge, Le
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from sklearn.exceptions import ConvergenceWarning

from quantariff.estimators.means.contracts import (
    CountModel,
    FrequencyEstimator,
    MeanSeverityEstimator,
)
from quantariff.estimators.means.fold_refits import SparseRows, without_each_fold
from quantariff.estimators.means.linear import LinearModel
from quantariff.estimators.means.monotone import Directions
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, FitError, Floats, one_thread
from quantariff.estimators.shared.design import Design, weighted_gram
from quantariff.estimators.shared.encoding import Pairs
from quantariff.estimators.shared.folds import fold_masks, left_out
from quantariff.estimators.shared.scales import Transform

SCORE_TOLERANCE = 1e-7
# Below this, glum's line search can stall on rounding errors and use up all its iterations.
GLUM_TOLERANCE = 1e-6
POLISHING_STEPS = 8


class LogLinkGLM(LinearModel):
    link: ClassVar[str] = "log"
    libraries = ("glum",)

    def _mean(self, table: pa.Table) -> Floats:
        return np.exp(self._linear_predictor(table))

    def _solve(self, matrix: sparse.csc_matrix, response: Response) -> Floats:
        return solve_tweedie(matrix, response)

    def _covariance(
        self, matrix: sparse.csc_matrix, response: Response, solution: Floats
    ) -> tuple[Floats, float]:
        fitted = np.exp(matrix @ solution)
        covariance = linalg.inv(weighted_gram(matrix, response.information(fitted)))
        if response.power == 1:
            return covariance, np.inf
        freedom = fitted.size - solution.size
        return covariance * (response.pearson(fitted) / freedom if freedom else np.nan), freedom


class PoissonGLM(LogLinkGLM, CountModel, FrequencyEstimator):
    """Maximises the likelihood of claim counts that are Poisson with mean `exposure * exp(x'b)`.

    It predicts claims per year. There is no penalty, and an unseen level is taken as the base.

    Attributes
    ----------
    out_of_fold_ : array or None
        With `folds`, each training row's prediction without its fold.
    """

    uses = frozenset({"exposure", "folds", "offset"})
    learns_law: ClassVar[bool] = False

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        """With `folds`, `out_of_fold_` holds each row's prediction without its fold."""
        response = Response.per_year(self._start_fit(X), y, exposure, power=1).less(offset)
        matrix, solution = self._fit(response)
        if folds is not None:
            held, rows = fold_masks(folds, response.y.size, 0), SparseRows(matrix.tocsr())
            del matrix
            with one_thread():
                by_fold = without_each_fold(rows, response, solution, 0 * solution, held)
            self.out_of_fold_ = np.exp(left_out(by_fold, held))
        return self


class SplineGLM(PoissonGLM):
    """Maximises the Poisson likelihood, with a natural cubic spline for each numeric column.

    It predicts claims per year, with no penalty. A spline's coefficients are its log relativities
    at its knots, against its first knot.

    Parameters
    ----------
    degrees_of_freedom : int, default 5
        For each spline. Fewer are used where there are few claims.
    """

    def __init__(
        self,
        degrees_of_freedom: Annotated[int, Ge(1), Le(30)] = 5,
        base_levels: Mapping[str, str] | None = None,
        scaling: Transform = "none",
        monotone: Directions | None = None,
        interactions: Pairs | None = None,
    ) -> None:
        super().__init__(base_levels, scaling, monotone, interactions)
        self.degrees_of_freedom = degrees_of_freedom

    def _learn_design(self, table: pa.Table, response: Response) -> Design:
        # Knots follow the claims: a piece with none would be sent to a frequency of 0.
        claimants = table.filter(response.y > 0)
        design = super()._learn_design(table, response)
        return design.with_splines(table, claimants, self.degrees_of_freedom)


class GammaGLM(LogLinkGLM, MeanSeverityEstimator):
    """Maximises the likelihood of amounts that are gamma with mean `exp(x'b)`.

    There is no penalty, and an unseen level is taken as the base.
    """

    uses = frozenset({"sample_weight", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        self._fit(Response.of_amounts(self._start_fit(X), y, sample_weight).less(offset))
        return self


def solve_tweedie(matrix: sparse.csc_matrix, response: Response) -> Floats:
    from glum import TweedieDistribution

    # At a mean of 1, the tolerances mean the same in any currency or time unit.
    relative = Response(response.table, response.y / response.mean, response.weight, response.power)
    solution = np.zeros(matrix.shape[1])
    # glum refuses an outcome that never varies, such as a fixed benefit.
    if matrix.shape[1] > 1 and not np.allclose(relative.y, 1, rtol=1e-9, atol=0):
        family = TweedieDistribution(response.power)
        solution = run_glum(matrix, relative.y, family, sample_weight=response.weight)
        solution = polished(matrix, solution, relative.slopes, response.weight.sum())
    solution[0] += np.log(response.mean)
    return solution


def run_glum(
    matrix: sparse.csc_matrix, y: Floats, family: Any, start: Floats | None = None, **rows: Floats
) -> Floats:
    from glum import GeneralizedLinearRegressor

    solver = GeneralizedLinearRegressor(
        family=family,
        link="log",
        alpha=0,
        gradient_tol=GLUM_TOLERANCE,
        max_iter=100,
        # glum cannot start a single column from a given point.
        start_params=start if matrix.shape[1] > 2 else None,
    )
    # Threads are limited again here, because importing glum loads another thread pool.
    with warnings.catch_warnings(), one_thread():
        # glum also warns when it cannot improve on an exact start, so the score decides.
        warnings.simplefilter("ignore", ConvergenceWarning)
        # glum adds the intercept, since it can silently scale a sparse column of ones away.
        solver.fit(matrix[:, 1:], y, **rows)
    return np.r_[solver.intercept_, solver.coef_]


def polished(
    matrix: sparse.csc_matrix,
    solution: Floats,
    slopes: Callable[[Floats], tuple[Floats, Floats]],
    volume: float,
) -> Floats:
    """Newton's method for the last digits. `slopes` gives each row's score and curvature."""
    for _ in range(POLISHING_STEPS):
        scores, curvature = slopes(np.exp(matrix @ solution))
        gradient = matrix.T @ scores
        if not np.abs(gradient).max() > SCORE_TOLERANCE / 1000 * volume:
            break
        solution = solution + np.linalg.solve(weighted_gram(matrix, curvature), gradient)
    if not np.abs(gradient).max() < SCORE_TOLERANCE * volume:
        raise FitError(
            "The GLM did not converge. Remove a factor that nearly repeats another, or pool more "
            "of the thin levels."
        )
    return solution
