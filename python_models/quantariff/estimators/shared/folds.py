"""What the models that average one early-stopped member a fold have in common."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quantariff.estimators.shared.base import FitError, Floats

DEFAULT_FOLDS = 5


def fold_masks(folds: ArrayLike | None, rows: int, seed: int) -> NDArray[np.bool_]:
    """One row a fold, true on the rows that it holds out. Without labels, five random folds."""
    if folds is None:
        folds = np.random.default_rng(seed).permutation(rows) % DEFAULT_FOLDS
    labels = np.asarray(folds)
    if labels.shape != (rows,) or np.unique(labels).size < 2:
        raise FitError("Early stopping needs a fold for each row, and rows in at least two folds.")
    return np.unique(labels)[:, None] == labels


def centred_logs(amounts: Floats) -> tuple[Floats, float]:
    """Log amounts less their median, and that median. The first is the same in any currency."""
    logs = np.log(amounts)
    median = float(np.median(logs))
    return np.round(logs - median, 10), median


def left_out(by_member: Floats, held: NDArray[np.bool_]) -> Floats:
    """Each row's prediction by the member that held it out."""
    return by_member[held.argmax(axis=0), np.arange(held.shape[1])]
