"""Boosted quantiles by CatBoost's MultiQuantile loss."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quantariff.estimators.base import Floats
from quantariff.estimators.boosted_quantiles import FITTING_THREADS, BoostedQuantiles


class CatBoostQuantiles(BoostedQuantiles):
    """Each tree serves every level. See `BoostedQuantiles`."""

    def _boost(self, frame: pd.DataFrame, target: Floats, held: NDArray[np.bool_]) -> bytes:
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
        training, stopping = _pool(frame[~held], target[~held]), _pool(frame[held], target[held])
        return _to_bytes(booster.fit(training, eval_set=stopping, use_best_model=True))

    def _average(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        from catboost import CatBoost

        pool = _pool(frame)
        total = sum(
            CatBoost().load_model(blob=blob).predict(pool, prediction_type="RawFormulaVal")
            for blob in boosters
        )
        return np.reshape(total, (len(frame), -1)) / len(boosters)


def _pool(frame: pd.DataFrame, target: Floats | None = None) -> Any:
    from catboost import Pool

    return Pool(frame, target, cat_features=frame.select_dtypes("category").columns.tolist())


def _to_bytes(booster: Any) -> bytes:
    """Less the timestamps and ids that would differ between rebuilds."""
    metadata = booster.get_metadata()
    for key in set(metadata.keys()) - {"params"}:
        del metadata[key]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()
