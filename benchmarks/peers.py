"""Other libraries' models, each fitted on `X` and `y` and asked about the rows of `new`."""

import time
from typing import Any

import numpy as np
import pandas as pd

from quantariff.estimators.base import Floats


def flat(X: pd.DataFrame, y: Floats, new: pd.DataFrame, levels: list[float]) -> Floats:
    return np.tile(np.quantile(y, levels), (len(new), 1))


def lightgbm(X: pd.DataFrame, y: Floats, new: pd.DataFrame, levels: list[float]) -> Floats:
    from lightgbm import LGBMRegressor

    models = (LGBMRegressor(objective="quantile", alpha=level, verbose=-1) for level in levels)
    return np.column_stack([model.fit(X, y).predict(new) for model in models])


def gbm(X: pd.DataFrame, y: Floats, new: pd.DataFrame, levels: list[float]) -> Floats:
    return _fitted_gbm(X, y, levels).predict(_polars(new)).to_numpy()


def gbm_tvar(X: pd.DataFrame, y: Floats, new: pd.DataFrame, level: float) -> Floats:
    from insurance_quantile import per_risk_tvar

    model = _fitted_gbm(X, y, [0.5, 0.75, 0.9, 0.95, 0.99])
    return per_risk_tvar(model, _polars(new), level).values.to_numpy()


def eqrn(
    X: pd.DataFrame, y: Floats, new: pd.DataFrame, level: float, seed: int
) -> tuple[Floats, float]:
    """The quantiles, and the seconds that fitting took."""
    from insurance_quantile.eqrn import EQRNModel

    started = time.perf_counter()
    model = EQRNModel(seed=seed, verbose=0).fit(X.to_numpy(), y)
    seconds = time.perf_counter() - started
    return model.predict_quantile(new.to_numpy(), level), seconds


def _fitted_gbm(X: pd.DataFrame, y: Floats, levels: list[float]) -> Any:
    import polars
    from insurance_quantile import QuantileGBM

    model = QuantileGBM(levels, iterations=500, allow_writing_files=False)
    return model.fit(_polars(X), polars.Series(y))


def _polars(frame: pd.DataFrame) -> Any:
    import polars

    return polars.from_pandas(frame.astype(float))
