"""The contract of the slot `severity`: a grid of levels in, one quantile a level out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantariff.estimators.shared.base import Features, FitError, Floats
from quantariff.estimators.shared.contracts import BaseEstimator, Estimator, Model

DEFAULT_LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9)


class QuantileModel(Model, BaseEstimator, ABC):
    levels: Sequence[float]

    @abstractmethod
    def predict_unsorted(self, X: Features) -> Floats:
        """One row a risk and one column a level, as the model gives them: they may cross."""

    def predict(self, X: Features) -> Floats:
        """One row a risk and one column a level, each row sorted to remove crossing."""
        return np.sort(self.predict_unsorted(X), axis=1)

    def _checked_levels(self) -> Floats:
        levels = np.asarray(self.levels, dtype=float)
        if levels.size == 0 or not (np.diff(np.r_[0, levels, 1]) > 0).all():
            raise FitError("levels must rise strictly, between 0 and 1.")
        return levels


class QuantileEstimator(QuantileModel, Estimator):
    """A quantile model that is fitted on amounts.

    Parameters
    ----------
    levels : sequence of float, default (0.1, 0.25, 0.5, 0.75, 0.9)
        The quantiles to predict, rising strictly between 0 and 1.
    """

    @abstractmethod
    def fit(self, X: Features, y: ArrayLike) -> Self:
        """`y` is a positive amount."""
