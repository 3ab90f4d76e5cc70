"""Boosted quantiles by XGBoost, which is an optional extra."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quantariff.estimators.quantiles.boosted import BoostedQuantiles
from quantariff.estimators.shared import boosting
from quantariff.estimators.shared.base import Floats


class XGBoostQuantiles(BoostedQuantiles):
    """Minimises the check loss of log amounts, summed over the levels.

    Each level has trees of its own. It averages one early-stopped booster a fold.
    """

    libraries = libraries_to_predict = ("xgboost",)

    def _boost(self, frame: pd.DataFrame, target: Floats, held: NDArray[np.bool_]) -> bytes:
        training, stopping = (
            boosting.xgboost_library().DMatrix(frame[rows], target[rows], enable_categorical=True)
            for rows in (~held, held)
        )
        settings = {
            "objective": "reg:quantileerror",
            "quantile_alpha": np.array(self.levels),
            # A leaf's value is a quantile of its rows, so it needs a good many.
            "min_child_weight": 50,
            "max_depth": self.depth,
            "learning_rate": self.learning_rate,
            "seed": self.random_state,
            "nthread": 1,
        }
        booster = boosting.xgboost_library().train(
            settings,
            training,
            self.iterations,
            evals=[(stopping, "held")],
            early_stopping_rounds=self.early_stopping_rounds,
            verbose_eval=False,
        )
        return bytes(booster[: booster.best_iteration + 1].save_raw("ubj"))

    def _average(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        return boosting.xgboost_total(boosters, frame).reshape(len(frame), -1) / len(boosters)
