"""The Tweedie family's deviance: Poisson at power 1, gamma at 2, and compound between."""

import numpy as np
from scipy.special import xlogy

from quantariff.estimators.shared.base import Floats


def deviances(y: Floats, mean: Floats, power: float) -> Floats:
    """Each row's unit deviance."""
    ratio = y / mean
    if power == 1:
        return 2 * (xlogy(y, ratio) - y + mean)
    if power == 2:
        return 2 * (ratio - 1 - np.log(ratio))
    relative = ratio ** (2 - power) / (1 - power) / (2 - power) - ratio / (1 - power)
    return 2 * mean ** (2 - power) * (relative + 1 / (2 - power))
