"""The sample's own quantiles, the same for every risk."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, as_table


class EmpiricalQuantiles(QuantileEstimator):
    """The order statistics that minimise the check loss. The factors are ignored.

    Attributes
    ----------
    quantiles_ : array
        One for each level.
    """

    quantiles_: Floats

    def __init__(self, levels: Sequence[float] = DEFAULT_LEVELS) -> None:
        self.levels = levels

    def fit(self, X: Features, y: ArrayLike) -> Self:
        amounts = as_required(y, "y", self._start_fit(X).num_rows)
        self.quantiles_ = np.quantile(amounts, self._checked_levels(), method="inverted_cdf")
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.no_validation = True
        return tags

    def predict_unsorted(self, X: Features) -> Floats:
        check_is_fitted(self)
        return np.tile(self.quantiles_, (as_table(X).num_rows, 1))
