"""Conformalised quantile regression (Romano, Patterson and Candes, 2019), on log amounts."""

import math

import numpy as np

from quantariff.estimators.shared.base import FitError, Floats

# Keeps an amount that sits on a bound inside it, through exp and log.
ROUNDING_MARGIN = 1e-9


def conformal_margin(pairs: Floats, y: Floats, coverage: float) -> float:
    """How far to widen a model's lower and upper quantiles, from rows it was not fitted on.

    An exchangeable new amount then falls inside with probability at least `coverage`.
    """
    rank = math.ceil(round((y.size + 1) * coverage, 9))
    if rank > y.size:
        needed = math.ceil(round(coverage / (1 - coverage), 9))
        raise FitError(
            f"Coverage {coverage:g} needs {needed} calibration claims, and there are {y.size}. "
            "Lower the coverage."
        )
    outside = np.log(np.maximum(pairs[:, 0] / y, y / pairs[:, 1]))
    return float(np.sort(outside)[rank - 1]) + ROUNDING_MARGIN


def widen(pairs: Floats, margin: float) -> Floats:
    # A negative margin can turn a narrow pair inside out; sorting only adds coverage.
    return np.sort(pairs * np.exp([-margin, margin]), axis=1)
