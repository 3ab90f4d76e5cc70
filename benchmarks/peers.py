"""Other libraries' models, each fitted on `X` and `y` and asked about the rows of `new`."""

import time
import warnings
from typing import Any

import numpy as np
import pandas as pd

from quantariff.estimators.shared.base import Floats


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


def whole_job_seconds(X: pd.DataFrame, totals: Floats, sample_rows: int) -> float:
    """insurance-quantile's logit, GBM and EQRN, then one premium and one TVaR for every policy.

    Prediction takes nearly all the time and is linear in the rows, so it is timed on a sample.
    """
    from insurance_quantile import TwoPartQuantilePremium, per_risk_tvar
    from insurance_quantile.eqrn import EQRNModel
    from sklearn.linear_model import LogisticRegression

    X = (X - X.mean()) / X.std()
    claimed, started = totals > 0, time.perf_counter()
    logit = LogisticRegression(max_iter=1000).fit(X.to_numpy(), claimed)
    body = _fitted_gbm(X[claimed], totals[claimed], [0.5, 0.75, 0.9, 0.95, 0.99])
    EQRNModel(seed=0, verbose=0).fit(X[claimed].to_numpy(), totals[claimed])
    fitted = time.perf_counter()
    sample = _polars(X.sample(sample_rows, random_state=0))
    with warnings.catch_warnings(action="ignore"):
        TwoPartQuantilePremium(logit, body).predict_premium(sample, tau=0.99, gamma=0.1)
        per_risk_tvar(body, sample, 0.95)
    return fitted - started + (time.perf_counter() - fitted) * len(X) / sample_rows


def boosted_frequency(
    library: str, X: pd.DataFrame, counts: Floats, years: Floats, new: pd.DataFrame
) -> Floats:
    """Claims per year: XGBoost with Nguyen's (2026) settings, or LightGBM stopped early."""
    rate = counts.sum() / years.sum()
    offset = np.log(rate * years)
    if library == "XGBoost":
        import xgboost

        settings = {
            "objective": "count:poisson",
            "eta": 0.05,
            "max_depth": 4,
            "subsample": 0.8,
            "min_child_weight": 5,
        }
        data = xgboost.DMatrix(X, counts, base_margin=offset, enable_categorical=True)
        asked = xgboost.DMatrix(new, base_margin=np.zeros(len(new)), enable_categorical=True)
        return rate * xgboost.train(settings, data, 500).predict(asked).astype(float)
    import lightgbm

    held = np.random.default_rng(0).random(len(X)) < 0.2
    training, stopping = (
        lightgbm.Dataset(X[rows], counts[rows], init_score=offset[rows]) for rows in (~held, held)
    )
    settings = {
        "objective": "poisson",
        "learning_rate": 0.05,
        "min_data_in_leaf": 100,
        "verbose": -1,
    }
    stop = lightgbm.early_stopping(30, verbose=False)
    return rate * lightgbm.train(settings, training, 2000, [stopping], callbacks=[stop]).predict(
        new
    )


def _fitted_gbm(X: pd.DataFrame, y: Floats, levels: list[float]) -> Any:
    import polars
    from insurance_quantile import QuantileGBM

    model = QuantileGBM(levels, iterations=500, allow_writing_files=False)
    return model.fit(_polars(X), polars.Series(y))


def _polars(frame: pd.DataFrame) -> Any:
    import polars

    return polars.from_pandas(frame.astype(float))
