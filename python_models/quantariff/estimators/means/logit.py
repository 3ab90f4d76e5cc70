"""Logistic regression for the yearly claim probability, corrected for exposure."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.special import expit, log_expit, logit

from quantariff.estimators.means.contracts import FrequencyEstimator
from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.means.linear import LinearModel
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, FitError, Floats, as_required, as_vector
from quantariff.estimators.shared.design import weighted_gram

MOST_STEPS = 200
GRADIENT_TOLERANCE = 1e-11
ROUNDING_SLACK = 1e-13


class ExposureLogit(LinearModel, FrequencyEstimator):
    """Maximises the likelihood of the yearly claim probability `pi = logistic(x'b)`.

    A policy claims with probability `exposure * pi` up to one year, and `1 - (1 - pi)^exposure`
    above it. The link varies by row, which no GLM library offers, so this is Fisher scoring.
    """

    uses = frozenset({"exposure", "offset"})
    link: ClassVar[str] = "logit"
    severity_basis: ClassVar[str] = "per_policy"

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        """`y` is a claim count; only whether it is above 0 matters."""
        table = self._start_fit(X)
        claimed = as_required(y, "y", table.num_rows, sign="not negative") > 0
        if claimed.all() or not claimed.any():
            raise FitError("A logit needs policies with claims and policies without.")
        years = as_vector(exposure, "exposure", table.num_rows)
        known = self._known(table, offset)
        self._fit(Response(table, claimed.astype(float), years, power=1, offset=known))
        return self

    def predict(self, X: Features, offset: ArrayLike | None = None) -> Floats:
        return expit(self._linear_predictor(X) + self._known(self._fitted_table(X), offset))

    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return _probabilities(self._linear_predictor(X), np.asarray(exposure, dtype=float))[1]

    def claim_rates(self, predictions: Floats) -> Floats:
        """The Poisson rate that has this chance of a claim."""
        return -np.log1p(-np.minimum(predictions, 1 - 1e-15))

    def count_law(self) -> CountLaw:
        return CountLaw()

    def _covariance(
        self, matrix: sparse.csc_matrix, response: Response, solution: Floats
    ) -> tuple[Floats, float]:
        return linalg.inv(_information(matrix, solution, response)), np.inf

    def _solve(self, matrix: sparse.csc_matrix, response: Response) -> Floats:
        y, weight, offset = response.y, response.weight, response.offset

        def loss(solution: Floats) -> float:
            claim, no_claim, _ = _probabilities(matrix @ solution + offset, weight)
            return float(-np.log(np.where(y > 0, claim, no_claim)).mean())

        solution = np.zeros(matrix.shape[1])
        solution[0] = logit(min(y.sum() / weight.sum(), 0.5)) - np.mean(offset)
        for _ in range(MOST_STEPS):
            claim, no_claim, slope = _probabilities(matrix @ solution + offset, weight)
            gradient = matrix.T @ np.where(y > 0, slope / claim, -slope / no_claim)
            if np.abs(gradient).max() < GRADIENT_TOLERANCE * y.sum():
                return solution
            step = np.linalg.lstsq(_information(matrix, solution, response), gradient)[0]
            ceiling = loss(solution) + ROUNDING_SLACK
            while loss(solution + step) > ceiling:
                step /= 2
            solution = solution + step
        raise FitError(
            "The logit did not converge, as happens when nearly every policy of some level has "
            "a claim. Use a count model such as poisson_glm."
        )


def _information(matrix: sparse.csc_matrix, solution: Floats, response: Response) -> Floats:
    claim, no_claim, slope = _probabilities(matrix @ solution + response.offset, response.weight)
    return weighted_gram(matrix, slope / claim * slope / no_claim)


def _probabilities(predictor: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """P(claim), P(no claim) and the derivative of the first, each without cancellation."""
    yearly, yearly_none = expit(predictor), expit(-predictor)
    log_none = exposure * log_expit(-predictor)
    is_short = exposure <= 1
    claim = np.where(is_short, exposure * yearly, -np.expm1(log_none))
    no_claim = np.where(is_short, 1 - exposure + exposure * yearly_none, np.exp(log_none))
    slope = exposure * yearly * np.where(is_short, yearly_none, no_claim)
    smallest = np.finfo(float).tiny
    return np.maximum(claim, smallest), np.maximum(no_claim, smallest), slope
