"""Gradient-boosted quantiles of log amounts, by CatBoost's MultiQuantile loss."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from annotated_types import Ge, Gt, Le
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.base import Features, FitError, Floats, as_table, as_vector
from quantariff.estimators.encoding import Column, learn_columns
from quantariff.estimators.quantiles import DEFAULT_LEVELS, QuantileModel

DEFAULT_FOLDS = 5
# The thread count can change a CatBoost model, so it does not follow the machine.
FITTING_THREADS = 2


class CatBoostQuantiles(QuantileModel):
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

    def fit(self, X: Features, y: ArrayLike, folds: ArrayLike | None = None) -> Self:
        """`folds` labels each row; give one policy's claims one label. The default is random."""
        table, levels = as_table(X), self._checked_levels()
        log_amounts = np.log(as_vector(y, "y", table.num_rows))
        if folds is None:
            order = np.random.default_rng(self.random_state).permutation(table.num_rows)
            folds = order % DEFAULT_FOLDS
        labels = np.asarray(folds)
        if np.unique(labels).size < 2:
            raise FitError("Early stopping needs claims in at least two folds.")

        self.columns_ = learn_columns(table)
        # Centred, so that the currency unit cannot change a split.
        self.log_median_ = float(np.median(log_amounts))
        target = log_amounts - self.log_median_
        self.flat_quantiles_ = np.quantile(target, levels, method="inverted_cdf")

        frame = self._frame(table)
        self.boosters_ = []
        left_out = np.tile(self.flat_quantiles_, (table.num_rows, 1))
        for label in np.unique(labels):
            held = labels == label
            # CatBoost refuses a constant target or constant columns; flat is then the answer.
            if np.ptp(target[~held].astype(np.float32)) > 0 and (frame[~held].nunique() > 1).any():
                booster = self._boost(frame, target, held)
                left_out[held] = _predict(booster, self._pool(frame[held]))
                self.boosters_.append(_to_bytes(booster))
        self.out_of_fold_ = np.sort(np.exp(left_out + self.log_median_), axis=1)
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        from catboost import CatBoost

        check_is_fitted(self)
        table = as_table(X)
        if not self.boosters_:
            return np.tile(np.exp(self.flat_quantiles_ + self.log_median_), (table.num_rows, 1))
        pool = self._pool(self._frame(table))
        total = sum(_predict(CatBoost().load_model(blob=blob), pool) for blob in self.boosters_)
        return np.exp(total / len(self.boosters_) + self.log_median_)

    def _boost(self, frame: pd.DataFrame, target: Floats, held: Any) -> Any:
        from catboost import CatBoost

        alphas = ",".join(repr(float(level)) for level in self.levels)
        loss = "MultiQuantile" if len(self.levels) > 1 else "Quantile"
        booster = CatBoost(
            {
                "loss_function": f"{loss}:alpha={alphas}",
                "depth": self.depth,
                "learning_rate": self.learning_rate,
                "iterations": self.iterations,
                "early_stopping_rounds": self.early_stopping_rounds,
                "boost_from_average": True,
                # Target statistics for categories take several times longer, for no gain.
                "one_hot_max_size": 255,
                "random_seed": self.random_state,
                "thread_count": FITTING_THREADS,
                "allow_writing_files": False,
                "logging_level": "Silent",
            }
        )
        return booster.fit(
            self._pool(frame[~held], target[~held]),
            eval_set=self._pool(frame[held], target[held]),
            use_best_model=True,
        )

    def _frame(self, table: pa.Table) -> pd.DataFrame:
        encoded = {index: column.encode(table) for index, column in enumerate(self.columns_)}
        frame = pd.DataFrame(encoded, index=range(table.num_rows))
        return frame.astype(dict.fromkeys(self._categorical(), "category"))

    def _pool(self, frame: pd.DataFrame, target: Floats | None = None) -> Any:
        from catboost import Pool

        return Pool(frame, target, cat_features=self._categorical())

    def _categorical(self) -> list[int]:
        return [index for index, column in enumerate(self.columns_) if column.levels is not None]


def _predict(booster: Any, pool: Any) -> Floats:
    return booster.predict(pool, prediction_type="RawFormulaVal").reshape(pool.num_row(), -1)


def _to_bytes(booster: Any) -> bytes:
    """CatBoost's own format, less the timestamps and ids that would differ between rebuilds."""
    metadata = booster.get_metadata()
    for key in set(metadata.keys()) - {"params"}:
        del metadata[key]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()
