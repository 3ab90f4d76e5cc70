"""Cross-validation of a log-link model at about the cost of one more fit.

The fit on all rows is close to the fit without any one fold, so a few Newton steps reach it.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from quantariff.estimators.means.monotone import nearest_allowed
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.design import weighted_gram

MOST_STEPS = 10
# In squared standard errors, summed over the coefficients.
NEAR_ENOUGH = 0.05
LONGEST_STEP = 1.0


class Rows(Protocol):
    """A design matrix X, by the products that a fit needs."""

    def times(self, coefficients: Floats) -> Floats: ...
    def transposed_times(self, values: Floats) -> Floats: ...
    def gram(self, weight: Floats) -> Floats: ...
    def take(self, rows: NDArray[np.bool_]) -> Self: ...


@dataclass(frozen=True)
class SparseRows:
    matrix: sparse.csr_matrix

    def times(self, coefficients: Floats) -> Floats:
        return self.matrix @ coefficients

    def transposed_times(self, values: Floats) -> Floats:
        return self.matrix.T @ values

    def gram(self, weight: Floats) -> Floats:
        return weighted_gram(self.matrix, weight)

    def take(self, rows: NDArray[np.bool_]) -> Self:
        return type(self)(self.matrix[rows])


def without_each_fold(
    rows: Rows,
    response: Response,
    solution: Floats,
    ridge: Floats,
    held: NDArray[np.bool_],
    allowed: Floats | None = None,
) -> Floats:
    """Every row's log mean under each fold's fit: one row of the result a fold."""
    start = rows.times(solution)
    information = response.information(np.exp(start))
    grams = [rows.take(fold).gram(information[fold]) for fold in held]
    whole = sum(grams) + np.diag(ridge)
    # Keeps a coefficient where it is when the other folds say nothing about it.
    whole[np.diag_indices_from(whole)] *= 1 + 1e-9
    predictors = []
    for fold, gram in zip(held, grams, strict=True):
        factor = linalg.cho_factor(whole - gram)
        covariance = None if allowed is None else linalg.cho_solve(factor, np.identity(ridge.size))
        coefficients, predictor = solution, start
        for _ in range(MOST_STEPS):
            score = np.where(fold, 0, response.score(np.exp(predictor)))
            gradient = rows.transposed_times(score) - ridge * coefficients
            step = linalg.cho_solve(factor, gradient)
            if covariance is not None:
                step = nearest_allowed(coefficients + step, covariance, allowed) - coefficients
            change = rows.times(step)
            share = LONGEST_STEP / max(np.abs(change).max(), LONGEST_STEP)
            coefficients, predictor = coefficients + share * step, predictor + share * change
            if step @ gradient < NEAR_ENOUGH:
                break
        predictors.append(predictor)
    return np.array(predictors)
