"""Blends several models' means by their out-of-fold deviance."""

from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.means.large_claims import limited_and_median
from quantariff.estimators.quantiles.blend import WEIGHT_STEPS
from quantariff.estimators.shared.base import Features, Floats, as_table, single_threaded
from quantariff.estimators.shared.contracts import BaseEstimator


class MeanBlend(BaseEstimator):
    """`scale_` times a weighted mean of the members' predictions, which keeps their balance.

    The weights minimise the deviance of the members' out-of-fold means.

    Parameters
    ----------
    power : {1, 2}, default 1
        The deviance is Poisson's at 1, and the gamma's at 2.

    Attributes
    ----------
    weights_ : array
        One for each member, adding up to 1.
    scale_ : float
        1, until the blend is balanced to a total.
    """

    # Each weight's logarithm counts this much in the likelihood, as under a Dirichlet prior.
    evenness: ClassVar[float] = 0
    weights_: Floats
    scale_: float

    def __init__(self, power: float = 1) -> None:
        self.power = power

    @single_threaded
    def fit(self, members: ArrayLike, y: Floats, sample_weight: Floats) -> Self:
        """`members` holds each model's out-of-fold means. Weights end as whole twentieths."""
        unit = np.average(y, weights=sample_weight)
        means, y = np.asarray(members) / unit, y / unit
        share = sample_weight / sample_weight.mean() / np.sqrt(y.size)

        prior = self.evenness / (unit * sample_weight.mean() * np.sqrt(y.size))

        def loss(weights: Floats) -> tuple[float, Floats]:
            mean = weights @ means
            kernel = mean - y * np.log(mean) if self.power == 1 else y / mean + np.log(mean)
            slopes = means @ (share * (mean - y) / mean**self.power) - prior / weights
            return float(share @ kernel - prior * np.log(weights).sum()), slopes

        count = len(means)
        best = minimize(
            loss,
            np.full(count, 1 / count),
            jac=True,
            method="SLSQP",
            bounds=[(1e-9, 1)] * count,
            constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
            options={"ftol": 1e-9},
        ).x
        self.weights_ = np.diff(np.round(WEIGHT_STEPS * np.r_[0, best.cumsum()])) / WEIGHT_STEPS
        self.scale_ = 1.0
        return self

    def combine(self, members: Mapping[int, Floats]) -> Floats:
        """The blended mean. `members` has the means of each weighted member, by its index."""
        used = np.flatnonzero(self.weights_).tolist()
        return self.scale_ * np.sum([self.weights_[i] * members[i] for i in used], axis=0)


class FrequencyBlend(MeanBlend):
    """A blend of claim frequencies, with the distribution of the claim counts about them.

    Members that the folds cannot tell apart share the weight, which is steadier than choosing.
    """

    evenness: ClassVar[float] = 5
    law_: CountLaw = CountLaw()


def limit_large_claims(X: Features, amounts: Floats) -> Floats:
    """The amounts with the largest limited, as `auto` first fits them. See `limited_and_median`."""
    return limited_and_median(as_table(X), amounts)[0]
