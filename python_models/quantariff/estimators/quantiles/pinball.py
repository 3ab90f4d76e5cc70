"""The check loss, by which quantiles are scored."""

import numpy as np
from numpy.typing import ArrayLike

from quantariff.estimators.shared.base import Floats


def pinball_losses(y: ArrayLike, quantiles: Floats, levels: ArrayLike) -> Floats:
    """Each row's check loss, averaged over the levels."""
    residual = np.asarray(y)[:, None] - quantiles
    return (residual * (np.asarray(levels) - (residual < 0))).mean(axis=1)


def pinball_loss(y: ArrayLike, quantiles: Floats, levels: ArrayLike) -> float:
    return float(pinball_losses(y, quantiles, levels).mean())
