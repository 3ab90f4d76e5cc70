"""What every estimator shares: array types, input checks and the fitting error."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Features: TypeAlias = Any  # An Arrow table, a pandas data frame or a 2-D array.


class FitError(ValueError):
    """The data cannot support the model. The message says why."""


def as_table(X: Features) -> pa.Table:
    if isinstance(X, pa.Table):
        return X
    if hasattr(X, "iloc"):
        return pa.Table.from_pandas(X.rename(columns=str), preserve_index=False)
    matrix = np.asarray(X, dtype=float)
    if matrix.ndim != 2:
        raise FitError(f"X must be a table or a 2-D array, but has {matrix.ndim} dimensions.")
    return pa.table({f"x{index}": column for index, column in enumerate(matrix.T)})


def as_vector(values: ArrayLike | None, name: str, rows: int, *, zero: bool = False) -> Floats:
    """One finite, positive number for each row (or 0 where `zero` allows). None means all 1."""
    vector = np.ones(rows) if values is None else np.array(values, dtype=float)
    if rows == 0 or vector.shape != (rows,):
        raise FitError(f"{name} must hold one number for each of X's {rows} rows, at least one.")
    if not (np.isfinite(vector) & (vector >= 0 if zero else vector > 0)).all():
        raise FitError(f"{name} must be finite and {'not negative' if zero else 'positive'}.")
    return vector
