"""Boosted means by XGBoost, which is an optional extra."""

from typing import Any

import numpy as np
import pandas as pd

from quantariff.estimators.means import boosted
from quantariff.estimators.means.boosted import BoostingRows
from quantariff.estimators.shared import boosting
from quantariff.estimators.shared.base import Floats


class XGBoostMean(boosted.BoostedMean):
    libraries = libraries_to_predict = ("xgboost",)

    def _boost(self, rows: BoostingRows, trees: int, power: float, signs: list[int]) -> bytes:
        objectives: dict[float, dict[str, Any]] = {
            1: {"objective": "count:poisson"},
            2: {"objective": "reg:gamma"},
        }
        tweedie = {"objective": "reg:tweedie", "tweedie_variance_power": power}
        # Both are in claims: the least that a leaf may hold, and the shrinkage of its value.
        settings = objectives.get(power, tweedie) | {"min_child_weight": 20, "lambda": 200}
        if any(signs):
            settings["monotone_constraints"] = tuple(signs)
        settings |= {"max_depth": self.depth, "learning_rate": self.learning_rate, "nthread": 1}
        xgboost = boosting.xgboost_library()
        data = xgboost.DMatrix(
            rows.frame,
            rows.target,
            weight=rows.weight,
            base_margin=rows.start,
            enable_categorical=True,
        )
        return bytes(xgboost.train(settings, data, trees).save_raw("ubj"))

    def _total(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        return boosting.xgboost_total(boosters, frame, base_margin=np.zeros(len(frame)))


class XGBoostFrequency(XGBoostMean, boosted.BoostedFrequency):
    """Minimises the Poisson deviance of claim counts, and predicts claims per year.

    It averages one early-stopped booster a fold, and balances to the training total.
    """


class XGBoostSeverity(XGBoostMean, boosted.BoostedSeverity):
    """Minimises the gamma deviance of amounts, and predicts their mean.

    It averages one early-stopped booster a fold, and balances to the training total.
    """


class XGBoostLoss(XGBoostMean, boosted.BoostedLoss):
    """Minimises the Tweedie deviance of total losses at power 1.5, and predicts loss per year.

    It averages one early-stopped booster a fold, and balances to the training total.
    """
