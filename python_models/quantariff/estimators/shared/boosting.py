"""What every boosted model shares, whatever it predicts and whichever library grows its trees."""

import tempfile
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from annotated_types import Ge, Gt, Le

from quantariff.errors import missing_extra
from quantariff.estimators.shared.base import FitError, Floats
from quantariff.estimators.shared.encoding import Column

Depth = Annotated[int, Ge(1), Le(12)]
LearningRate = Annotated[float, Gt(0), Le(1)]
Rounds = Annotated[int, Ge(1)]

# Cached, as loading takes longer than pricing a quote. Three models a peril, at the most perils.
KEPT_MODELS = 150
FEW_ROWS = 100
MOST_ONE_HOT = 255

CATBOOST_SETTINGS: dict[str, Any] = {
    # Target statistics for categories take several times longer, for no gain.
    "one_hot_max_size": MOST_ONE_HOT,
    # The thread count can change a model, so members are fitted side by side instead.
    "thread_count": 1,
    "allow_writing_files": False,
    "logging_level": "Silent",
}


def as_frame(columns: list[Column], table: pa.Table) -> pd.DataFrame:
    """The encoded columns, named by position, since the libraries restrict names."""
    encoded = {}
    for index, column in enumerate(columns):
        values = _for_trees(column, table)
        if column.levels is not None:
            values = pd.Categorical.from_codes(values, dtype=_numbered(len(column.levels) + 1))
        encoded[f"x{index}"] = values
    return pd.DataFrame(encoded, pd.RangeIndex(table.num_rows), copy=False)


def _for_trees(column: Column, table: pa.Table) -> Any:
    """The column's values or level codes. An unseen level takes the last code."""
    values = column.encode(table)
    return values.astype("float32") if column.levels is None else values % (len(column.levels) + 1)


@cache
def _numbered(count: int) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(range(count))


def can_split(frame: pd.DataFrame, target: Floats) -> bool:
    """CatBoost refuses a constant target or constant columns; flat is then the answer."""
    varies = (values.nunique() > 1 for _, values in frame.items())
    return pd.Series(target, dtype="float32").nunique() > 1 and any(varies)


def catboost_pool(frame: pd.DataFrame, target: Floats | None = None, **rows: Floats) -> Any:
    from catboost import Pool

    return Pool(frame, target, cat_features=list(_categories(frame)), thread_count=1, **rows)


def catboost_bytes(booster: Any) -> bytes:
    """The saved booster, less the timestamps and ids that would differ between rebuilds."""
    metadata = booster.get_metadata()
    for key in set(metadata.keys()) - {"params"}:
        del metadata[key]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()


def catboost_total(boosters: list[bytes], frame: pd.DataFrame) -> Floats:
    return _catboost_total(boosters, catboost_pool(frame), is_one_hot(frame))


def is_one_hot(frame: pd.DataFrame) -> bool:
    return all(len(kind.categories) <= MOST_ONE_HOT for kind in _categories(frame).values())


def catboost_total_of_few(
    boosters: list[bytes], columns: list[Column], table: pa.Table, *further: Floats
) -> Floats:
    """As `catboost_total`, without the data frame that would take most of the time."""
    from catboost import Pool

    counts = {at: len(c.levels) + 1 for at, c in enumerate(columns) if c.levels is not None}
    values = [_for_trees(c, table) for c in columns] + [v.astype("float32") for v in further]
    rows = np.array([column.tolist() for column in values], object).T
    pool = Pool(rows, cat_features=list(counts), thread_count=1)
    return _catboost_total(boosters, pool, max(counts.values(), default=0) <= MOST_ONE_HOT)


def _catboost_total(boosters: list[bytes], pool: Any, can_merge: bool) -> Floats:
    return sum(
        model.predict(pool, prediction_type="RawFormulaVal", thread_count=1)
        for model in _loaded(tuple(boosters), can_merge)
    )


@lru_cache(maxsize=KEPT_MODELS)
def _loaded(boosters: tuple[bytes, ...], can_merge: bool) -> list[Any]:
    from catboost import CatBoost, sum_models

    models = [CatBoost().load_model(blob=blob) for blob in boosters]
    # A merged model reads the rows only once, but target statistics cannot be merged exactly.
    return [sum_models(models)] if len(models) > 1 and can_merge else models


def _categories(frame: pd.DataFrame) -> dict[int, pd.CategoricalDtype]:
    return {
        at: kind for at, kind in enumerate(frame.dtypes) if isinstance(kind, pd.CategoricalDtype)
    }


def xgboost_library() -> Any:
    if message := missing_extra("xgboost"):
        raise FitError(message)
    import xgboost

    return xgboost


def xgboost_total(boosters: list[bytes], frame: pd.DataFrame, **rows: Floats) -> Floats:
    xgboost = xgboost_library()
    data = xgboost.DMatrix(frame, enable_categorical=True, **rows)
    models = (xgboost.Booster(model_file=bytearray(blob)) for blob in boosters)
    return sum(model.predict(data, output_margin=True).astype(float) for model in models)
