"""The negative binomial GLM, with its dispersion estimated."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.optimize import brentq
from scipy.special import digamma

from quantariff.estimators.means.contracts import CountModel, FrequencyEstimator
from quantariff.estimators.means.count_law import DISPERSION_RANGE, CountLaw
from quantariff.estimators.means.glm import LogLinkGLM, polished, run_glum, solve_tweedie
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, FitError, Floats
from quantariff.estimators.shared.design import weighted_gram

MOST_ROUNDS = 50


class NegativeBinomialGLM(LogLinkGLM, CountModel, FrequencyEstimator):
    """Counts with mean `m = exposure * exp(x'b)` and variance `m + dispersion_ * m^2`.

    Coefficients and dispersion maximise the likelihood together. Counts that vary no more than
    Poisson ones give a dispersion of 0, and the Poisson fit.

    Attributes
    ----------
    dispersion_ : float
        The fitted dispersion, 0 or more.
    parameters_ : dict
        The same figure, for a build's report.
    """

    uses = frozenset({"exposure", "offset"})
    learns_law: ClassVar[bool] = False
    dispersion_: float

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        self._fit(Response.per_year(self._start_fit(X), y, exposure, power=1).less(offset))
        self.law_, self.parameters_ = CountLaw(self.dispersion_), {"dispersion": self.dispersion_}
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A model pickled before `law_` existed would otherwise be taken as Poisson.
        law = {"law_": CountLaw(state["dispersion_"])} if "dispersion_" in state else {}
        super().__setstate__(law | state)

    def _solve(self, matrix: sparse.csc_matrix, response: Response) -> Floats:
        from glum import NegativeBinomialDistribution

        counts, offset = response.y * response.weight, np.log(response.weight)
        solution, self.dispersion_ = solve_tweedie(matrix, response), 0.0

        def slopes(rates: Floats) -> tuple[Floats, Floats]:
            means = rates * response.weight
            spread = 1 + self.dispersion_ * means
            return (counts - means) / spread, means * (1 + self.dispersion_ * counts) / spread**2

        for _ in range(MOST_ROUNDS):
            dispersion = _best_dispersion(counts, np.exp(matrix @ solution + offset))
            if abs(dispersion - self.dispersion_) <= 1e-7 * dispersion:
                return solution
            self.dispersion_ = dispersion
            if matrix.shape[1] > 1:
                family = NegativeBinomialDistribution(max(dispersion, DISPERSION_RANGE[0]))
                solution = run_glum(matrix, counts, family, solution, offset=offset)
            solution = polished(matrix, solution, slopes, counts.sum())
        raise FitError("The dispersion did not settle. Use poisson_glm, or cap the claim counts.")

    def _covariance(
        self, matrix: sparse.csc_matrix, response: Response, solution: Floats
    ) -> tuple[Floats, float]:
        means = np.exp(matrix @ solution) * response.weight
        return linalg.inv(weighted_gram(matrix, means / (1 + self.dispersion_ * means))), np.inf


def _best_dispersion(counts: Floats, means: Floats) -> float:
    claims = counts[counts > 0]

    def score(log_dispersion: float) -> float:
        size = np.exp(-log_dispersion)
        by_row = np.log1p(means / size) + (counts - means) / (size + means)
        return float(by_row.sum() - (digamma(claims + size) - digamma(size)).sum())

    low, high = np.log(DISPERSION_RANGE)
    if score(low) <= 0:
        return 0.0
    return float(np.exp(high if score(high) >= 0 else brentq(score, low, high, xtol=1e-12)))
