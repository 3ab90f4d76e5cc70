"""Log-link generalised linear models, solved by glum."""

import warnings
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from quantariff.estimators.base import Features, FitError, Floats, as_table, as_vector
from quantariff.estimators.design import weighted_gram
from quantariff.estimators.linear import LinearModel

SCORE_TOLERANCE = 1e-7


class LogLinkGLM(LinearModel):
    family: ClassVar[str]
    variance_power: ClassVar[int]
    has_dispersion: ClassVar[bool]

    def predict(self, X: Features) -> Floats:
        return np.exp(self._linear_predictor(X))

    def _covariance(
        self, matrix: sparse.csc_matrix, y: Floats, weight: Floats, solution: Floats
    ) -> tuple[Floats, float]:
        fitted = np.exp(matrix @ solution)
        information = weighted_gram(matrix, weight * fitted ** (2 - self.variance_power))
        covariance = linalg.inv(information)
        if not self.has_dispersion:
            return covariance, np.inf
        freedom = y.size - solution.size
        pearson = weight @ ((y - fitted) ** 2 / fitted**self.variance_power)
        return covariance * (pearson / freedom if freedom else np.nan), freedom

    def _solve(self, matrix: sparse.csc_matrix, y: Floats, weight: Floats) -> Floats:
        from glum import GeneralizedLinearRegressor

        mean = np.average(y, weights=weight)
        if mean == 0:
            raise FitError("There are no claims to fit.")
        if matrix.shape[1] == 1:
            return np.log([mean])
        solver = GeneralizedLinearRegressor(
            family=self.family,
            link="log",
            alpha=0,
            gradient_tol=1e-10,
            max_iter=200,
        )
        # At a mean of 1, the tolerances mean the same in any currency or time unit.
        relative = y / mean
        # Limited again here, because importing glum loads a thread pool of its own.
        with warnings.catch_warnings(), threadpool_limits(1):
            # glum also warns when it cannot improve on an exact start, so the score decides.
            warnings.simplefilter("ignore", ConvergenceWarning)
            # Its own intercept: glum can scale a sparse column of ones away, without a warning.
            solver.fit(matrix[:, 1:], relative, sample_weight=weight)
        solution = np.r_[solver.intercept_, solver.coef_]
        fitted = np.exp(matrix @ solution)
        score = matrix.T @ (weight * (relative - fitted) * fitted ** (1 - self.variance_power))
        if not np.abs(score).max() < SCORE_TOLERANCE * weight.sum():
            raise FitError(
                f"The {self.family} GLM did not converge. Remove a factor that nearly repeats "
                "another, or pool more of the thin levels."
            )
        solution[0] += np.log(mean)
        return solution


class PoissonGLM(LogLinkGLM):
    """Claim counts as Poisson with mean `exposure * exp(x'b)`. Predicts claims per year."""

    family = "poisson"
    variance_power = 1
    has_dispersion = False
    severity_basis: ClassVar[str] = "per_claim"

    def fit(self, X: Features, y: ArrayLike, exposure: ArrayLike | None = None) -> Self:
        table = as_table(X)
        years = as_vector(exposure, "exposure", table.num_rows)
        # Rates weighted by exposure have the same likelihood as counts with a log offset.
        return self._fit(
            table, as_vector(y, "y", table.num_rows, sign="not negative") / years, years
        )

    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return np.exp(-self.predict(X) * np.asarray(exposure))


class GammaGLM(LogLinkGLM):
    """Amounts as gamma with mean `exp(x'b)`. Weigh an average of n claims by n."""

    family = "gamma"
    variance_power = 2
    has_dispersion = True

    def fit(self, X: Features, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        table = as_table(X)
        weight = as_vector(sample_weight, "sample_weight", table.num_rows)
        return self._fit(table, as_vector(y, "y", table.num_rows), weight)
