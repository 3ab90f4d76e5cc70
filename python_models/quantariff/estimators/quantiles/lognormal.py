"""A lognormal whose mean and log spread are both linear in the factors, with shrinkage."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg
from scipy.special import ndtri

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, single_threaded
from quantariff.estimators.shared.design import Design, weighted_gram
from quantariff.estimators.shared.folds import centred_logs

ROUNDS = 4
PRIOR_UPDATES_PER_ROUND = 4
STARTING_PRECISION, MOST_PRECISION = 100.0, 1e8
# Where the factors fix the amount, as in a schedule of benefits, the spread would fall to 0.
LEAST_SPREAD = 1e-3


class LognormalQuantiles(QuantileEstimator):
    """Maximises the posterior of a normal `log y`, with mean `x'a` and deviation `exp(x'b)`.

    Each factor's coefficients have a normal prior, in `a` and in `b`, whose variance maximises the
    marginal likelihood (MacKay's updates). A factor that says nothing is shrunk to nothing, so
    there is no penalty to tune.

    Attributes
    ----------
    mean_coef_ : array
        `a`, on the matrix of `design_`.
    log_spread_coef_ : array
        `b`, likewise.
    design_ : Design
        The model's inputs, with a term for every level.
    """

    design_: Design
    mean_coef_: Floats
    log_spread_coef_: Floats

    def __init__(self, levels: Sequence[float] = DEFAULT_LEVELS) -> None:
        self.levels = levels

    @single_threaded
    def fit(self, X: Features, y: ArrayLike) -> Self:
        table = self._start_fit(X)
        target, log_median = centred_logs(as_required(y, "y", table.num_rows))
        self.design_ = Design.of_every_level(table)
        matrix = self.design_.matrix(table)
        factors = np.unique([term.factor for term in self.design_.terms], return_inverse=True)[1]
        mean_prior, spread_prior = FactorPrior(factors), FactorPrior(factors)
        mean, log_spread = np.zeros((2, matrix.shape[1]))
        log_spread[0] = np.log(max(target.std(), 1e-12))

        gram = weighted_gram(matrix, np.ones(target.size))
        for _ in range(ROUNDS if np.ptp(target) > 0 else 0):
            weight = np.exp(-2 * np.maximum(matrix @ log_spread, np.log(LEAST_SPREAD)))
            mean = mean_prior.solve(weighted_gram(matrix, weight), matrix.T @ (weight * target))
            squares = weight * np.maximum((target - matrix @ mean) ** 2, LEAST_SPREAD**2)
            # One scoring step. Heavier tails than the normal's make each square say less.
            information = 4 / max(squares.var() / squares.mean() ** 2, 2)
            log_spread[0] += np.log(squares.mean()) / 2
            working = matrix @ log_spread + (squares / squares.mean() - 1) / 2
            log_spread = spread_prior.solve(information * gram, information * matrix.T @ working)
        mean[0] += log_median
        self.mean_coef_, self.log_spread_coef_ = mean, log_spread
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        matrix = self.design_.rows(table)
        spread = np.exp(matrix @ self.log_spread_coef_)
        deviations = np.outer(spread, ndtri(self._checked_levels()))
        return np.exp((matrix @ self.mean_coef_)[:, None] + deviations)


class FactorPrior:
    """A precision for each factor's coefficients. The intercept, which comes first, has none."""

    def __init__(self, factor_of_term: NDArray[np.intp]) -> None:
        self.factor_of_term = factor_of_term
        self.precision = np.full(factor_of_term.max(initial=-1) + 1, STARTING_PRECISION)

    def solve(self, information: Floats, score: Floats) -> Floats:
        """The posterior mean, after moving the precisions towards their most likely values."""
        for _ in range(PRIOR_UPDATES_PER_ROUND):
            penalty = self.precision[self.factor_of_term]
            covariance = linalg.inv(information + np.diag(np.r_[0, penalty]))
            solution = covariance @ score
            freedom = np.bincount(self.factor_of_term, 1 - penalty * covariance.diagonal()[1:])
            size = np.bincount(self.factor_of_term, solution[1:] ** 2)
            self.precision = np.clip(
                (freedom + 1e-9) / (size + 1e-9 / MOST_PRECISION), 0.1, MOST_PRECISION
            )
        return solution
