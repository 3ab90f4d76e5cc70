"""Boosted quantiles by CatBoost's MultiQuantile loss."""

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.estimators.quantiles.boosted import BoostedQuantiles
from quantariff.estimators.shared import boosting
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.catboost_turns import fit_booster


class CatBoostQuantiles(BoostedQuantiles):
    """Minimises the check loss of log amounts, summed over the levels.

    Each tree serves every level. It averages one early-stopped booster a fold.
    """

    libraries = libraries_to_predict = ("catboost",)

    def _boost(self, frame: pd.DataFrame, target: Floats, held: NDArray[np.bool_]) -> bytes:
        alphas = ",".join(repr(float(level)) for level in self.levels)
        loss = "MultiQuantile" if len(self.levels) > 1 else "Quantile"
        settings = boosting.CATBOOST_SETTINGS | {
            "loss_function": f"{loss}:alpha={alphas}",
            "depth": self.depth,
            "learning_rate": self.learning_rate,
            "iterations": self.iterations,
            "early_stopping_rounds": self.early_stopping_rounds,
            "boost_from_average": True,
            "random_seed": self.random_state,
        }
        training, stopping = (
            boosting.catboost_pool(frame[rows], target[rows]) for rows in (~held, held)
        )
        booster = fit_booster(settings, training, eval_set=stopping, use_best_model=True)
        return boosting.catboost_bytes(booster)

    def _average(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        return boosting.catboost_total(boosters, frame).reshape(len(frame), -1) / len(boosters)

    def _trees(self, table: pa.Table) -> Floats:
        if not 0 < table.num_rows <= boosting.FEW_ROWS:
            return super()._trees(table)
        total = boosting.catboost_total_of_few(self.boosters_, self.columns_, table)
        return total.reshape(table.num_rows, -1) / len(self.boosters_)
