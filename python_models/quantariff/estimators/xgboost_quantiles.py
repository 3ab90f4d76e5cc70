"""Boosted quantiles by XGBoost, which is an optional extra."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quantariff.errors import missing_extra
from quantariff.estimators.base import FitError, Floats
from quantariff.estimators.boosted_quantiles import FITTING_THREADS, BoostedQuantiles


class XGBoostQuantiles(BoostedQuantiles):
    """Each level has trees of its own. See `BoostedQuantiles`."""

    def _boost(self, frame: pd.DataFrame, target: Floats, held: NDArray[np.bool_]) -> bytes:
        xgboost = _library()
        training, stopping = (
            xgboost.DMatrix(frame[rows], target[rows], enable_categorical=True)
            for rows in (~held, held)
        )
        settings = {
            "objective": "reg:quantileerror",
            "quantile_alpha": np.array(self.levels),
            "max_depth": self.depth,
            "learning_rate": self.learning_rate,
            # A leaf's value is a quantile of its rows, so it needs a good many.
            "min_child_weight": 50,
            "seed": self.random_state,
            "nthread": FITTING_THREADS,
        }
        booster = xgboost.train(
            settings,
            training,
            self.iterations,
            evals=[(stopping, "held")],
            early_stopping_rounds=self.early_stopping_rounds,
            verbose_eval=False,
        )
        return bytes(booster[: booster.best_iteration + 1].save_raw("ubj"))

    def _average(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        xgboost = _library()
        data = xgboost.DMatrix(frame, enable_categorical=True)
        each = (xgboost.Booster(model_file=bytearray(blob)).predict(data) for blob in boosters)
        return np.reshape(sum(one.astype(float) for one in each), (len(frame), -1)) / len(boosters)


def _library() -> Any:
    if message := missing_extra("xgboost"):
        raise FitError(message)
    import xgboost

    return xgboost
