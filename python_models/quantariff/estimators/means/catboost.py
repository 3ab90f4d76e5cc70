"""Boosted means by CatBoost."""

import numpy as np
import pandas as pd
import pyarrow as pa

from quantariff.estimators.means import boosted
from quantariff.estimators.means.boosted import BoostingRows
from quantariff.estimators.shared import boosting
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.catboost_turns import fit_booster

# A leaf's value is shrunk as if it held this many more claims of the expected size.
PRIOR_CLAIMS = 300
# What a GAM of claim counts misses is narrow, and needs smaller leaves.
PRIOR_CLAIMS_AFTER_A_GAM = 30


class CatBoostMean(boosted.BoostedMean):
    libraries = libraries_to_predict = ("catboost",)

    def _boost(self, rows: BoostingRows, trees: int, power: float, signs: list[int]) -> bytes:
        # The same likelihood, relative to the start. CatBoost scores a split by its rows' weights,
        # which are now their information, in any unit of exposure.
        start = np.exp(rows.start)
        target, weight = rows.target / start, rows.weight * start ** (2 - power)
        # CatBoost has no gamma loss, and Tweedie's tends to it.
        loss = "Poisson:" if power == 1 else f"Tweedie:variance_power={min(power, 1.99)};"
        prior = PRIOR_CLAIMS_AFTER_A_GAM if self.start_ and power == 1 else PRIOR_CLAIMS
        settings = boosting.CATBOOST_SETTINGS | {
            "depth": self.depth,
            "learning_rate": self.learning_rate,
            "iterations": trees,
            "random_seed": self.random_state,
            "loss_function": f"{loss}hints=skip_train~true",
            # Only target statistics need the rows shuffled.
            "has_time": boosting.is_one_hot(rows.frame),
            # CatBoost multiplies this penalty by the mean weight.
            "l2_leaf_reg": prior / weight.mean(),
            "leaf_estimation_iterations": 1,
            "score_function": "L2",
            "bootstrap_type": "No",
            "random_strength": 0,
        }
        if any(signs):
            settings["monotone_constraints"] = signs
        pool = boosting.catboost_pool(rows.frame, target, weight=weight)
        return boosting.catboost_bytes(fit_booster(settings, pool))

    def _total(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        return boosting.catboost_total(boosters, frame)

    def _trees(self, table: pa.Table, start: Floats) -> Floats:
        if not 0 < table.num_rows <= boosting.FEW_ROWS:
            return super()._trees(table, start)
        further = self._start_column(start).values()
        return boosting.catboost_total_of_few(self.boosters_, self.columns_, table, *further)


class CatBoostFrequency(CatBoostMean, boosted.BoostedFrequency):
    """Minimises the Poisson deviance of claim counts, and predicts claims per year.

    It averages one early-stopped booster a fold, and balances to the training total.
    """


class CatBoostSeverity(CatBoostMean, boosted.BoostedSeverity):
    """Minimises the gamma deviance of amounts, and predicts their mean.

    It averages one early-stopped booster a fold, and balances to the training total.
    """


class CatBoostLoss(CatBoostMean, boosted.BoostedLoss):
    """Minimises the Tweedie deviance of total losses at power 1.5, and predicts loss per year.

    It averages one early-stopped booster a fold, and balances to the training total.
    """
