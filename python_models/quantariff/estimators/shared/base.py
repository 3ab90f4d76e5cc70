"""What every estimator shares: array types, input checks and the fitting error."""

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import lru_cache, wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

import joblib
import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_array, column_or_1d
from threadpoolctl import ThreadpoolController

Floats: TypeAlias = NDArray[np.float64]
Features: TypeAlias = Any  # An Arrow table, a pandas data frame or a 2-D array.
Sign: TypeAlias = Literal["positive", "not negative", "any"]
Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")
NO_INPUT = {b"quantariff": b"no input"}
CHUNK_ROWS = 4096


class FitError(ValueError):
    """The data cannot support the model. The message says why."""


def has_names(X: Features) -> bool:
    """Whether the columns have names. An array's have only positions."""
    return isinstance(X, pa.Table | pd.DataFrame)


def as_table(X: Features) -> pa.Table:
    if isinstance(X, pa.Table):
        return X
    if isinstance(X, pd.DataFrame):
        return pa.Table.from_pandas(X.rename(columns=str), preserve_index=False)
    try:
        matrix = check_array(X, dtype=float, ensure_all_finite=False, ensure_min_samples=0)
    except ValueError as cause:
        raise FitError(f"X must be a table, or a 2-D array of numbers. {cause}") from None
    return pa.table({f"x{index}": column for index, column in enumerate(matrix.T)})


def beside_the_inputs(table: pa.Table, name: str, values: pa.Array) -> pa.Table:
    """Appends a column that only tables of known relativities read. No fit learns from it."""
    return table.append_column(pa.field(name, values.type, metadata=NO_INPUT), values)


def inputs_of(X: Features) -> pa.Table:
    table = as_table(X)
    return table.drop_columns([f.name for f in table.schema if f.metadata == NO_INPUT])


def as_vector(
    values: ArrayLike | None,
    name: str,
    rows: int,
    sign: Sign = "positive",
) -> Floats:
    """One finite number for each row. None means all 1."""
    vector = np.ones(rows) if values is None else np.array(values, dtype=float)
    if rows == 0 or vector.shape != (rows,):
        raise FitError(f"{name} must hold one number for each of X's {rows} rows, at least one.")
    if not np.isfinite(vector).all():
        raise FitError(f"{name} must be finite.")
    if sign != "any" and not (vector > 0 if sign == "positive" else vector >= 0).all():
        raise FitError(f"{name} must be {sign}.")
    return vector


def as_required(values: ArrayLike | None, name: str, rows: int, sign: Sign = "positive") -> Floats:
    """As `as_vector`, for an argument with no default. A single-column table is accepted."""
    if values is None:
        raise FitError(f"This model requires {name} to be passed, but the target {name} is None.")
    array = np.asarray(values)
    if np.iscomplexobj(array):
        raise FitError(f"Complex data not supported: {name} must be real.")
    is_column = array.shape == (rows, 1)
    return as_vector(column_or_1d(array, warn=True) if is_column else array, name, rows, sign)


def chunks(count: int, size: int = CHUNK_ROWS) -> list[slice]:
    """Slices that cover `count` rows, small enough to stay in the processor's cache."""
    return [slice(start, start + size) for start in range(0, count, size)]


def one_thread() -> AbstractContextManager[Any]:
    """Limits the numerical libraries' thread pools to one thread."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Cached: finding the pools takes longer than a small fit, and only an import adds a pool."""
    return ThreadpoolController()


def single_threaded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Runs the function on one thread: threads add in varying order, and rebuilds must agree."""

    @wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with one_thread():
            return function(*args, **kwargs)

    return limited


def side_by_side(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Maps the function over the items, in order, on a thread for each core that joblib may use."""
    if len(items := list(items)) < 2:
        return list(map(function, items))
    with ThreadPoolExecutor(joblib.cpu_count()) as pool:
        return list(pool.map(function, items))
