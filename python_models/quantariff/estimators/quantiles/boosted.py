"""Gradient-boosted quantiles of log amounts, whichever library grows the trees."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, side_by_side
from quantariff.estimators.shared.boosting import Depth, LearningRate, Rounds, as_frame, can_split
from quantariff.estimators.shared.contracts import NOT_STORED
from quantariff.estimators.shared.encoding import Column, learn_columns
from quantariff.estimators.shared.folds import centred_logs, fold_masks


class BoostedQuantiles(QuantileEstimator):
    """Minimises the check loss of log amounts, summed over the levels.

    One booster is fitted for each fold, on the other folds, and stopped early separately. The
    model is their average, so every row is used.

    Parameters
    ----------
    depth : int, default 4
        The depth of each tree.
    learning_rate : float, default 0.12
        The share of each tree that is added.
    iterations : int, default 1000
        The most trees in a booster.
    early_stopping_rounds : int, default 20
        The trees without a gain on the held rows, after which growing stops.
    random_state : int, default 0
        Seeds the trees, and the folds where `fit` is given none.

    Attributes
    ----------
    boosters_ : list of bytes
        The trees, in their library's own format.
    columns_ : list of Column
        Each column's name and levels.
    log_median_ : float
        The median log amount, which the fit is centred on.
    flat_quantiles_ : array
        The centred log quantiles, which serve where there is nothing to split on.
    out_of_fold_ : array
        Each training row's quantiles by the booster that left it out.
    """

    uses = frozenset({"folds"})
    columns_: list[Column]
    log_median_: float
    flat_quantiles_: Floats
    boosters_: list[bytes]
    out_of_fold_: Annotated[Floats, NOT_STORED]

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        depth: Depth = 4,
        learning_rate: LearningRate = 0.12,
        iterations: Rounds = 1000,
        early_stopping_rounds: Rounds = 20,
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
        table, levels = self._start_fit(X), self._checked_levels()
        target, self.log_median_ = centred_logs(as_required(y, "y", table.num_rows))
        self.columns_ = learn_columns(table)
        self.flat_quantiles_ = np.quantile(target, levels, method="inverted_cdf")

        frame = as_frame(self.columns_, table)
        left_out = np.tile(self.flat_quantiles_, (table.num_rows, 1))

        def fit_member(held: NDArray[np.bool_]) -> bytes | None:
            if not can_split(frame[~held], target[~held]):
                return None
            booster = self._boost(frame, target, held)
            left_out[held] = self._average([booster], frame[held])
            return booster

        members = side_by_side(fit_member, fold_masks(folds, table.num_rows, self.random_state))
        self.boosters_ = [booster for booster in members if booster]
        self.out_of_fold_ = np.sort(np.exp(left_out + self.log_median_), axis=1)
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        if not self.boosters_:
            return np.tile(np.exp(self.flat_quantiles_ + self.log_median_), (table.num_rows, 1))
        return np.exp(self._trees(table) + self.log_median_)

    def _trees(self, table: pa.Table) -> Floats:
        return self._average(self.boosters_, as_frame(self.columns_, table))
