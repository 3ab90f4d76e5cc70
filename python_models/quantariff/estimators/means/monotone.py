"""Monotone effects, as linear constraints `D b >= 0` on a model's coefficients."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from scipy import linalg, sparse
from scipy.optimize import nnls

from quantariff.estimators.shared.base import FitError, Floats
from quantariff.estimators.shared.encoding import Column

Direction = Literal["increasing", "decreasing"]
Directions = Mapping[str, Direction]
SIGNS = {"increasing": 1, "decreasing": -1}
# From a cubic's values at thirds of a piece to the steps between its Bernstein coefficients.
# Where none of those falls, the cubic never does.
STEPS = np.diff(np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]), axis=0)
MOST_PARTNER_VALUES = 500


def signs_of(columns: Sequence[Column], directions: Directions | None) -> dict[str, int]:
    numeric = {column.name for column in columns if column.levels is None}
    for name in sorted((directions or {}).keys() - numeric):
        raise FitError(f"monotone names {name!r}, which is not a numeric factor. Remove it.")
    return {name: SIGNS[direction] for name, direction in (directions or {}).items()}


def constraints(
    matrix_of: Callable[[pa.Table], sparse.spmatrix],
    table: pa.Table,
    columns: Sequence[Column],
    directions: Directions | None,
    knots: Mapping[str, Sequence[float]],
    pairs: Iterable[Sequence[str]],
) -> Floats | None:
    """The matrix D, for effects that are cubic between `knots`, or linear in an interaction."""
    by_name, rows = {column.name: column for column in columns}, []

    def joints(name: str) -> Floats:
        values = by_name[name].encode(table)
        return np.unique([values.min(), values.max(), *knots.get(name, ())])

    def values_of(name: str) -> list[Any]:
        if (levels := by_name[name].levels) is not None:
            return [*levels, max(levels, key=len) + " unseen"]
        return _as_given(by_name[name], joints(name)).tolist()

    for name, sign in signs_of(columns, directions).items():
        partners = [other for pair in pairs if name in pair for other in pair if other != name]
        beside, ends = [values_of(other) for other in partners], joints(name)
        if prod(map(len, beside)) > MOST_PARTNER_VALUES:
            raise FitError(
                f"{name!r} cannot be kept monotone across so many levels of "
                f"{', '.join(partners)}. Remove one of its interactions, or monotone."
            )
        thirds = _as_given(by_name[name], np.linspace(ends[:-1], ends[1:], 4).T.ravel())
        if points := list(product(*beside, thirds.tolist())):
            probes = {key: table[key].take(np.zeros(len(points), int)) for key in by_name}
            probes |= dict(zip([*partners, name], zip(*points, strict=True), strict=True))
            matrix = matrix_of(pa.table(probes)).toarray()
            rows += list(sign * STEPS @ matrix.reshape(-1, 4, matrix.shape[1]))
    return _distinct(np.vstack(rows)) if rows else None


def multipliers(point: Floats, covariance: Floats, allowed: Floats) -> Floats:
    """How hard each constraint pushes on `point`: 0 for one that does not bind."""
    if (allowed @ point >= 0).all():
        return np.zeros(len(allowed))
    root = linalg.cholesky(covariance, lower=True)
    target = -linalg.solve_triangular(root, point, lower=True)
    return nnls((allowed @ root).T, target, maxiter=30 * len(allowed) + 100)[0]


def nearest_allowed(point: Floats, covariance: Floats, allowed: Floats | None) -> Floats:
    """The point nearest to `point`, in standard errors, that meets the constraints."""
    if allowed is None:
        return point
    return point + covariance @ (multipliers(point, covariance, allowed) @ allowed)


def free_directions(binding: Floats) -> sparse.csc_matrix:
    """A basis of the coefficients that hold these constraints at 0. Unbound ones are unchanged."""
    is_bound = binding.any(axis=0)
    identity = np.identity(is_bound.size)
    spare = identity[:, is_bound] @ linalg.null_space(binding[:, is_bound], rcond=1e-8)
    return sparse.csc_matrix(np.hstack([identity[:, ~is_bound], spare]))


def _as_given(column: Column, scaled: Floats) -> Floats:
    shift = column.scale.shift if column.scale else None
    return scaled if shift is None else np.exp(scaled) - shift


def _distinct(rows: Floats) -> Floats | None:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    rows = np.where(np.abs(rows) > 1e-9 * largest, rows, 0)[largest[:, 0] > 1e-12]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    _, firsts = np.unique(rows.round(8) + 0.0, axis=0, return_index=True)
    return rows[np.sort(firsts)] if firsts.size else None
