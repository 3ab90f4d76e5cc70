"""The ways to choose a Wasserstein radius."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge
from numpy.typing import ArrayLike
from sklearn.model_selection import KFold

from quantariff.estimators.quantiles.pinball import pinball_loss
from quantariff.estimators.robust.minimax import Ball
from quantariff.estimators.robust.sample import RobustSample
from quantariff.estimators.shared.base import FitError, Floats

Radius = Annotated[float, Ge(0)] | Literal["schedule", "cv", "yearly"]

# Theory gives the schedule's rate but no usable constant; see benchmarks/thin_data.py.
SCHEDULE_CONSTANT = 0.35
MOMENT_ORDER = 4
CV_MULTIPLES = (0.25, 0.5, 1, 2, 4)
CV_FOLDS = 5
FEWEST_ROWS_IN_A_YEAR = 10


def scheduled_radius(sample: RobustSample) -> float:
    """`C * log(2n + 1)^(1/4) / sqrt(n)`, in standard deviations of y where y is as given."""
    rows = sample.y.size
    unit = 1.0 if sample.standardize else sample.y.std()
    return float(unit * SCHEDULE_CONSTANT * np.log(2 * rows + 1) ** (1 / MOMENT_ORDER) / rows**0.5)


def cross_validated_radius(
    sample: RobustSample, level: float, ball: Ball, folds: ArrayLike | None, seed: int
) -> float:
    """The multiple of the schedule with the least out-of-fold check loss."""
    y = sample.original_y
    if y.size < 2 * CV_FOLDS:
        raise FitError(f"A cross-validated radius needs {2 * CV_FOLDS} rows. Use the schedule.")
    if folds is None or np.unique(folds).size < 2:
        splits = list(KFold(CV_FOLDS, shuffle=True, random_state=seed).split(y))
    else:
        masks = (np.asarray(folds) == fold for fold in np.unique(folds))
        splits = [(np.flatnonzero(~held), np.flatnonzero(held)) for held in masks]
    radii = scheduled_radius(sample) * np.array(CV_MULTIPLES)
    predicted = np.empty((radii.size, y.size))
    for others, held in splits:
        rest = RobustSample(sample.design, sample.table.take(others), y[others], sample.standardize)
        for index, radius in enumerate(radii):
            solution, _ = rest.solve(level, replace(ball, radius=radius))
            predicted[index, held] = sample.original[held] @ solution
    return float(radii[np.argmin([pinball_loss(y, row[:, None], [level]) for row in predicted])])


def yearly_radius(sample: RobustSample, order: float, years: ArrayLike | None) -> float:
    """The mean distance between consecutive years' y, in the ball's own coordinates.

    On y alone: with x too, the distance between small samples is nearly all sampling noise.
    """
    labels = np.asarray([] if years is None else years, dtype=float)
    distinct, counts = np.unique(labels[np.isfinite(labels)], return_counts=True)
    usable = distinct[counts >= FEWEST_ROWS_IN_A_YEAR]
    if labels.shape != sample.y.shape or usable.size < 2:
        raise FitError(
            f"A yearly radius needs two years with {FEWEST_ROWS_IN_A_YEAR} claims each. Give the "
            "rows dates, or use another radius."
        )
    by_year = [sample.y[labels == year] for year in usable]
    return float(np.mean([wasserstein_distance(*pair, order) for pair in pairwise(by_year)]))


def wasserstein_distance(first: Floats, second: Floats, order: float) -> float:
    """The distance of any order between two samples' quantile functions. SciPy has only order 1."""
    edges = np.union1d(
        np.arange(first.size + 1) / first.size, np.arange(second.size + 1) / second.size
    )
    middles = (edges[1:] + edges[:-1]) / 2
    q_first, q_second = (np.sort(y)[(middles * y.size).astype(int)] for y in (first, second))
    return float((np.diff(edges) @ np.abs(q_first - q_second) ** order) ** (1 / order))
