"""The Tweedie GLM of a policy's total loss, with its power estimated."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from annotated_types import Gt, Lt
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, logsumexp

from quantariff.estimators.means.contracts import DirectEstimator
from quantariff.estimators.means.glm import LogLinkGLM, solve_tweedie
from quantariff.estimators.means.monotone import Directions
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, Floats
from quantariff.estimators.shared.encoding import Pairs
from quantariff.estimators.shared.scales import Transform

TweediePower = Annotated[float, Gt(1), Lt(2)]
POWER_RANGE = (1.05, 1.95)
POWER_TOLERANCE = 1e-3
MOST_ROUNDS = 10
SERIES_TERMS = 24


class TweedieGLM(LogLinkGLM, DirectEstimator):
    """Minimises the Tweedie deviance of loss per year about `exp(x'b)`, weighted by exposure.

    The power is found by turns: the coefficients at a power, then the power and dispersion at
    those means.

    Parameters
    ----------
    power : float, optional
        Between 1 and 2. The default is where the profile likelihood peaks.

    Attributes
    ----------
    power_ : float
        The power that was used.
    parameters_ : dict
        The same figure, for a build's report.
    """

    uses = frozenset({"exposure", "offset"})
    power_: float

    def __init__(
        self,
        power: TweediePower | None = None,
        base_levels: Mapping[str, str] | None = None,
        scaling: Transform = "none",
        monotone: Directions | None = None,
        interactions: Pairs | None = None,
    ) -> None:
        super().__init__(base_levels, scaling, monotone, interactions)
        self.power = power

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        """`y` is each policy's total loss over its exposure."""
        response = Response.per_year(self._start_fit(X), y, exposure, self.power or 1.5)
        self._fit(response.less(offset))
        self.parameters_ = {"power": self.power_}
        return self

    def _solve(self, matrix: sparse.csc_matrix, response: Response) -> Floats:
        self.power_, solution = response.power, solve_tweedie(matrix, response)
        for _ in range(0 if self.power else MOST_ROUNDS):
            power = _best_power(response.whole(), np.exp(matrix @ solution + response.offset))
            if abs(power - self.power_) < POWER_TOLERANCE:
                break
            self.power_, solution = power, solve_tweedie(matrix, response.at_power(power))
        return solution

    def _covariance(
        self, matrix: sparse.csc_matrix, response: Response, solution: Floats
    ) -> tuple[Floats, float]:
        return super()._covariance(matrix, response.at_power(self.power_), solution)


def log_series(y: Floats, dispersion: Floats, power: float) -> Floats:
    """The part of a positive `y`'s log density that is free of the mean (Dunn and Smyth, 2005)."""
    shape = (2 - power) / (power - 1)
    log_base = shape * np.log(y / (power - 1) / dispersion) - np.log((2 - power) * dispersion)
    # Term j is the chance of j claims. The terms form a bell, so a wide one is sampled in strides.
    peak = y ** (2 - power) / (2 - power) / dispersion
    stride = np.ceil(np.sqrt(peak / (1 + shape)) / 1.5).clip(min=1)[:, None]
    first = (np.round(peak)[:, None] - stride * SERIES_TERMS // 2).clip(min=1)
    claims = first + stride * np.arange(SERIES_TERMS)
    terms = claims * log_base[:, None] - gammaln(claims + 1) - gammaln(claims * shape)
    return logsumexp(terms, axis=1) + np.log(stride[:, 0] / y)


def _best_power(response: Response, fitted: Floats) -> float:
    y, mean, weight = response.y / response.mean, fitted / response.mean, response.weight
    has_claim = y > 0

    def profile(power: float) -> float:
        claims = weight @ mean ** (2 - power) / (2 - power)
        kernel = weight @ (y * mean ** (1 - power)) / (1 - power) - claims

        def loss(log_dispersion: float) -> float:
            dispersion = np.exp(log_dispersion)
            series = log_series(y[has_claim], dispersion / weight[has_claim], power)
            return float(-kernel / dispersion - series.sum())

        # About the dispersion at which each policy with a loss has one claim.
        start = np.log(claims / has_claim.sum())
        return minimize_scalar(loss, bounds=(start - 10, start + 3), options={"xatol": 1e-4}).fun

    options = {"xatol": POWER_TOLERANCE / 4}
    return round(float(minimize_scalar(profile, bounds=POWER_RANGE, options=options).x), 4)
