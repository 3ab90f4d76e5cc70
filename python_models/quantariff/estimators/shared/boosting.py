"""What every boosted model shares, whatever it predicts and whichever library grows its trees."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import pyarrow as pa
from annotated_types import Ge, Gt, Le

from quantariff.errors import missing_extra
from quantariff.estimators.shared.base import FitError, Floats
from quantariff.estimators.shared.encoding import Column

Depth = Annotated[int, Ge(1), Le(12)]
LearningRate = Annotated[float, Gt(0), Le(1)]
Rounds = Annotated[int, Ge(1)]

CATBOOST_SETTINGS = {
    # Target statistics for categories take several times longer, for no gain.
    "one_hot_max_size": 255,
    # The thread count can change a model, so members are fitted side by side instead.
    "thread_count": 1,
    "allow_writing_files": False,
    "logging_level": "Silent",
}


def as_frame(columns: list[Column], table: pa.Table) -> pd.DataFrame:
    """Columns by position, since the libraries restrict names. An unseen level is the last."""
    frame = pd.DataFrame(index=range(table.num_rows))
    for index, column in enumerate(columns):
        values = column.encode(table)
        if column.levels is None:
            frame[f"x{index}"] = values.astype("float32")
        else:
            count = len(column.levels) + 1
            frame[f"x{index}"] = pd.Categorical.from_codes(values % count, range(count))
    return frame


def can_split(frame: pd.DataFrame, target: Floats) -> bool:
    """CatBoost refuses a constant target or constant columns; flat is then the answer."""
    varies = (values.nunique() > 1 for _, values in frame.items())
    return pd.Series(target, dtype="float32").nunique() > 1 and any(varies)


def catboost_pool(frame: pd.DataFrame, target: Floats | None = None, **rows: Floats) -> Any:
    from catboost import Pool

    categories = frame.select_dtypes("category").columns.tolist()
    return Pool(frame, target, cat_features=categories, **rows)


def catboost_bytes(booster: Any) -> bytes:
    """Less the timestamps and ids that would differ between rebuilds."""
    metadata = booster.get_metadata()
    for key in set(metadata.keys()) - {"params"}:
        del metadata[key]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()


def catboost_total(boosters: list[bytes], frame: pd.DataFrame) -> Floats:
    from catboost import CatBoost, sum_models

    models = [CatBoost().load_model(blob=blob) for blob in boosters]
    # One model passes over the rows once. Target statistics cannot be merged without loss.
    is_one_hot = all(
        len(frame[name].cat.categories) <= 255 for name in frame.select_dtypes("category")
    )
    if len(models) > 1 and is_one_hot:
        models = [sum_models(models)]
    pool = catboost_pool(frame)
    return sum(one.predict(pool, prediction_type="RawFormulaVal") for one in models)


def xgboost_library() -> Any:
    if message := missing_extra("xgboost"):
        raise FitError(message)
    import xgboost

    return xgboost


def xgboost_total(boosters: list[bytes], frame: pd.DataFrame, **rows: Floats) -> Floats:
    xgboost = xgboost_library()
    data = xgboost.DMatrix(frame, enable_categorical=True, **rows)
    models = (xgboost.Booster(model_file=bytearray(blob)) for blob in boosters)
    return sum(one.predict(data, output_margin=True).astype(float) for one in models)
