"""The sample's own quantiles, the same for every risk."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.base import Features, Floats, as_table, as_vector
from quantariff.estimators.quantiles import DEFAULT_LEVELS, QuantileModel


class EmpiricalQuantiles(QuantileModel):
    """The order statistics that minimise the check loss. The factors are ignored."""

    quantiles_: Floats

    def __init__(self, levels: Sequence[float] = DEFAULT_LEVELS) -> None:
        self.levels = levels

    def fit(self, X: Features, y: ArrayLike) -> Self:
        amounts = as_vector(y, "y", as_table(X).num_rows)
        self.quantiles_ = np.quantile(amounts, self._checked_levels(), method="inverted_cdf")
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        check_is_fitted(self)
        return np.tile(self.quantiles_, (as_table(X).num_rows, 1))
