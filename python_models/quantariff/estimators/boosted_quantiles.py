"""Gradient-boosted quantiles of log amounts, whichever library grows the trees."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from annotated_types import Ge, Gt, Le
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.base import Features, Floats, as_table, as_vector
from quantariff.estimators.encoding import Column, learn_columns
from quantariff.estimators.folds import centred_logs, fold_masks
from quantariff.estimators.quantiles import DEFAULT_LEVELS, QuantileModel

# The thread count can change a boosted model, so it does not follow the machine.
FITTING_THREADS = 2


class BoostedQuantiles(QuantileModel):
    """Minimises the check loss of log amounts, summed over the levels.

    One booster is fitted for each fold, on the other folds, and stopped early on its own. The
    model is their average, so every row is used. `out_of_fold_` holds each training row's
    quantiles from the booster that left it out.
    """

    columns_: list[Column]
    log_median_: float
    flat_quantiles_: Floats
    boosters_: list[bytes]

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        depth: Annotated[int, Ge(1), Le(12)] = 4,
        learning_rate: Annotated[float, Gt(0), Le(1)] = 0.12,
        iterations: Annotated[int, Ge(1)] = 1000,
        early_stopping_rounds: Annotated[int, Ge(1)] = 20,
        random_state: int = 0,
    ) -> None:
        self.levels = levels
        self.depth = depth
        self.learning_rate = learning_rate
        self.iterations = iterations
        self.early_stopping_rounds = early_stopping_rounds
        self.random_state = random_state

    @abstractmethod
    def _boost(self, frame: pd.DataFrame, target: Floats, held: NDArray[np.bool_]) -> bytes:
        """A booster in its library's own format, fitted on all rows but the held ones."""

    @abstractmethod
    def _average(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        """The boosters' mean prediction: one row a risk and one column a level."""

    def fit(self, X: Features, y: ArrayLike, folds: ArrayLike | None = None) -> Self:
        """`folds` labels each row; give one policy's claims one label. The default is random."""
        table, levels = as_table(X), self._checked_levels()
        target, self.log_median_ = centred_logs(as_vector(y, "y", table.num_rows))
        self.columns_ = learn_columns(table)
        self.flat_quantiles_ = np.quantile(target, levels, method="inverted_cdf")

        frame = self._frame(table)
        self.boosters_ = []
        left_out = np.tile(self.flat_quantiles_, (table.num_rows, 1))
        for held in fold_masks(folds, table.num_rows, self.random_state):
            # CatBoost refuses a constant target or constant columns; flat is then the answer.
            if np.ptp(target[~held].astype(np.float32)) > 0 and (frame[~held].nunique() > 1).any():
                self.boosters_.append(self._boost(frame, target, held))
                left_out[held] = self._average(self.boosters_[-1:], frame[held])
        self.out_of_fold_ = np.sort(np.exp(left_out + self.log_median_), axis=1)
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        check_is_fitted(self)
        table = as_table(X)
        if not self.boosters_:
            return np.tile(np.exp(self.flat_quantiles_ + self.log_median_), (table.num_rows, 1))
        return np.exp(self._average(self.boosters_, self._frame(table)) + self.log_median_)

    def _frame(self, table: pa.Table) -> pd.DataFrame:
        """Columns by position, since the libraries restrict names. An unseen level is the last."""
        frame = pd.DataFrame(index=range(table.num_rows))
        for index, column in enumerate(self.columns_):
            values = column.encode(table)
            if column.levels is not None:
                count = len(column.levels) + 1
                values = pd.Categorical.from_codes(values % count, range(count))
            frame[f"x{index}"] = values
        return frame
