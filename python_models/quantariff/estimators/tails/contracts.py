"""The contract of the slot `tail`: a threshold in, a generalised Pareto scale and shape out."""

from abc import ABC, abstractmethod
from typing import Self

from numpy.typing import ArrayLike

from quantariff.estimators.shared.base import Features, Floats
from quantariff.estimators.shared.contracts import Estimator


class TailEstimator(Estimator, ABC):
    """A model of the amounts above each risk's threshold.

    Parameters
    ----------
    max_shape : float, default 0.95
        The heaviest shape allowed. From 1 on, the mean is infinite.
    """

    uses = frozenset({"threshold", "censored"})
    max_shape: float

    @abstractmethod
    def fit(
        self, X: Features, y: ArrayLike, threshold: ArrayLike, censored: ArrayLike | None = None
    ) -> Self:
        """Takes all rows, above their threshold or not. A `censored` amount was at least `y`."""

    @abstractmethod
    def predict(
        self, X: Features, threshold: ArrayLike, lower_threshold: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Each risk's scale and shape. Pass a `lower_threshold` only if `fit` was given one."""
