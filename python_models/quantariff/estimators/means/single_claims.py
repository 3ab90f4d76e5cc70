"""Turns the average of several claims into the single claim that is as unusual."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import stats
from scipy.optimize import minimize

from quantariff.estimators.means.gam import GammaGAM
from quantariff.estimators.shared.base import Floats, single_threaded

# Laws with mean 1, by their variance. An average of such claims has a law of the same family.
FAMILIES: tuple[Callable[[Any], Any], ...] = (
    lambda variance: stats.gamma(1 / variance, scale=variance),
    lambda variance: stats.invgauss(variance, scale=1 / variance),
)
LOG_VARIANCE_RANGE = (-14.0, 7.0)
# In log likelihood. Without it, rows of one size could not tell the two variances apart.
PRICE_OF_A_SECOND_VARIANCE = 2.0


@single_threaded
def as_single_claims(
    X: pa.Table, averages: Floats, counts: Floats, folds: NDArray[np.int_]
) -> Floats:
    """Maps each average to the single claim at the same quantile level.

    The family, gamma or inverse Gaussian, and the variance are those of greatest likelihood. Rows
    may also differ by what the factors miss, which does not average out.
    """
    mean = GammaGAM().fit(X, averages, counts, folds).out_of_fold_
    ratios = (averages / mean).round(9).clip(min=1e-9)
    if ratios.std() < 1e-3:
        return averages

    def fitted(family: Callable[[Any], Any], size: int) -> tuple[float, Any, Any]:
        def law(logs: Floats, claims: Floats | int) -> Any:
            return family(np.exp(logs[0]) / claims + np.exp(logs[1:]).sum())

        start = np.log(np.mean(counts * np.log(ratios) ** 2)) - np.array([0, 4])
        best = minimize(
            lambda logs: -law(logs, counts).logpdf(ratios).sum(),
            start[:size].clip(*LOG_VARIANCE_RANGE),
            method="Nelder-Mead",
            bounds=[LOG_VARIANCE_RANGE] * size,
        )
        logs = best.x.round(3)
        return best.fun + PRICE_OF_A_SECOND_VARIANCE * size, law(logs, counts), law(logs, 1)

    fits = (fitted(family, size) for family in FAMILIES for size in (1, 2))
    _, of_averages, of_a_claim = min(fits, key=lambda fit: fit[0])
    # No further out than a sample ten times the size would reach.
    rarest = 0.1 / ratios.size
    levels = of_averages.cdf(ratios).clip(rarest, 1 - rarest)
    return np.where(counts == 1, averages, mean * of_a_claim.ppf(levels))
