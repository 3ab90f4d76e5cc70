"""The check loss integrated over all levels, with its exact gradient and Hessian.

The loss of a row depends only on the levels at which its quantile function crosses its amount.
Every crossing is found, so the loss stays convex where that function is not monotone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize.elementwise import find_root

from quantariff.estimators.quantiles.basis import Basis
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.design import weighted_gram

# Closer together near the ends, and just inside them, where a basis may be unbounded.
NODES = np.clip((1 - np.cos(np.linspace(0, np.pi, 49))) / 2, 1e-13, 1 - 1e-13)
MOST_STEPS = 300
GRADIENT_TOLERANCE = 1e-7
Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Point:
    """The loss at `solution`, which has one row a basis function and one column a term."""

    solution: Floats
    loss: float
    row_scores: Floats
    gradient: Floats
    crossing_rows: Rows
    crossing_levels: Floats
    is_decreasing_somewhere: NDArray[np.bool_]


class IntegratedLoss:
    def __init__(self, matrix: sparse.csc_matrix, y: Floats, basis: Basis) -> None:
        self.matrix, self.y, self.basis = matrix.tocsr(), y, basis

    def minimise(self) -> Point | None:
        """Newton's method, damped as by Levenberg and Marquardt. None if it does not converge."""
        midpoints = (np.arange(200) + 0.5) / 200
        values, gram = self.basis.value(midpoints), (self.matrix.T @ self.matrix).toarray()
        metric = np.kron(values.T @ values / midpoints.size, gram)
        inverse_metric = np.linalg.inv(metric) / self.y.size

        # Start from least squares, with the residuals' quantile function for every row.
        slopes = np.linalg.solve(gram, self.matrix.T @ self.y)
        residuals = self.y - self.matrix @ slopes
        start = np.zeros((values.shape[1], slopes.size))
        start[:, 0] = np.linalg.lstsq(values, np.quantile(residuals, midpoints))[0]
        start[0] += slopes

        point, damping = self.at(start), 1e-2
        hessian = self.hessian(point)
        for _ in range(MOST_STEPS):
            if point.gradient @ inverse_metric @ point.gradient < GRADIENT_TOLERANCE**2:
                return point
            step = np.linalg.solve(hessian + damping / self.y.std() * metric, -point.gradient)
            trial = self.at(point.solution + step.reshape(start.shape))
            # The loss is convex, so a slope that still falls proves a gain that rounding may hide.
            if trial.loss < point.loss or trial.gradient @ step <= 0:
                point, hessian, damping = trial, self.hessian(trial), max(damping / 5, 1e-9)
            else:
                damping *= 8
        return None

    def at(self, solution: Floats) -> Point:
        weights = self.matrix @ solution.T
        is_above = weights @ self.basis.value(NODES).T > self.y[:, None]
        is_rising = weights @ self.basis.slope(NODES).T >= 0
        rows, levels, is_upward = self._crossings(weights, is_above, is_rising)

        # Each basis function's integral over the levels at which the quantile exceeds the amount.
        above = is_above[:, -1:] * self.basis.integral(np.ones(1))
        np.add.at(above, rows, np.where(is_upward, -1, 1)[:, None] * self.basis.integral(levels))
        scores = above - self.basis.first_moments
        loss = float((weights * scores).sum() - self.y @ scores[:, 0])
        gradient = (self.matrix.T @ scores).T.ravel()
        return Point(solution, loss, scores, gradient, rows, levels, ~is_rising.all(axis=1))

    def hessian(self, point: Point) -> Floats:
        crossing = self.matrix[point.crossing_rows]
        slopes = (crossing @ point.solution.T * self.basis.slope(point.crossing_levels)).sum(axis=1)
        density = 1 / np.maximum(np.abs(slopes), 1e-12)
        return weighted_gram(_spread(crossing, self.basis.value(point.crossing_levels)), density)

    def score_covariance(self, point: Point) -> Floats:
        return weighted_gram(_spread(self.matrix, point.row_scores), np.ones(self.y.size))

    def _crossings(
        self, weights: Floats, is_above: NDArray[np.bool_], is_rising: NDArray[np.bool_]
    ) -> tuple[Rows, Floats, NDArray[np.bool_]]:
        def gap(t: Floats, rows: Rows) -> Floats:
            return (weights[rows] * self.basis.value(t)).sum(axis=1) - self.y[rows]

        def slope(t: Floats, rows: Rows) -> Floats:
            return (weights[rows] * self.basis.slope(t)).sum(axis=1)

        # A cell in which the function turns may hide two crossings, so it is split at the turn.
        turns = np.diff(is_rising, axis=1)
        turning, cells = np.nonzero(turns)
        turn = _roots(slope, turning, NODES[cells], NODES[cells + 1])
        is_above_at_turn = gap(turn, turning) > 0
        plain, plain_cells = np.nonzero(np.diff(is_above, axis=1) & ~turns)

        rows = np.r_[plain, turning, turning]
        low = np.r_[NODES[plain_cells], NODES[cells], turn]
        high = np.r_[NODES[plain_cells + 1], turn, NODES[cells + 1]]
        starts = np.r_[is_above[plain, plain_cells], is_above[turning, cells], is_above_at_turn]
        ends = np.r_[~is_above[plain, plain_cells], is_above_at_turn, is_above[turning, cells + 1]]
        crosses = starts != ends
        return rows[crosses], _roots(gap, rows[crosses], low[crosses], high[crosses]), ends[crosses]


def _roots(
    function: Callable[[Floats, Rows], Floats], rows: Rows, low: Floats, high: Floats
) -> Floats:
    if rows.size == 0:
        return low
    root = find_root(function, (low, high), args=(rows,), tolerances={"xatol": 1e-13})
    # A root within rounding of a node can leave both ends with one sign.
    nearer_end = np.where(np.abs(root.f_bracket[0]) < np.abs(root.f_bracket[1]), *root.bracket)
    return np.where(root.success, root.x, nearer_end)


def _spread(matrix: sparse.csr_matrix, per_function: Floats) -> sparse.csc_matrix:
    """Each row's Kronecker product of `per_function` and `matrix`."""
    return sparse.hstack([matrix.multiply(column[:, None]) for column in per_function.T], "csc")
