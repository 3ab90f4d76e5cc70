"""The Wasserstein minimax quantile problem, as a second-order cone programme.

After Zhang, Mao and Wang (arXiv:2603.14991), with the Euclidean distance on (x, y). For order
p > 1, q = p / (p - 1) and N(b) = |(b, -1)|:

    c         = (tau^q (1 - tau) + tau (1 - tau)^q)^(1 / q)
    b, s      = argmin  mean(check(y - x'b - s)) + c * radius * N(b)
    intercept = s + radius / q * (tau^q - (1 - tau)^q) * c^(1 - q) * N(b)

For p = 1, c = max(tau, 1 - tau) and the intercept is s. If only x may move, N(b) = |b|.
"""

from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from quantariff.estimators.quantiles.check_loss import minimise_check_loss
from quantariff.estimators.quantiles.pinball import pinball_loss
from quantariff.estimators.shared.base import FitError, Floats

# The tightest tolerance now and then stalls on rounding, and the next is then tried.
TOLERANCES = (1e-10, 1e-8, 1e-7)


@dataclass(frozen=True)
class Ball:
    radius: float
    order: float
    moves_response: bool

    def rates(self, level: float) -> tuple[float, float]:
        """The penalty and the intercept's correction, per unit of N(b)."""
        larger = max(level, 1 - level)
        if self.order == 1:
            return self.radius * larger, 0.0
        q = self.order / (self.order - 1)
        # Relative to the larger side, since both powers underflow as the order nears 1.
        above, below = (level / larger) ** q, ((1 - level) / larger) ** q
        moment = above * (1 - level) + level * below
        penalty = self.radius * larger * moment ** (1 / q)
        return penalty, penalty / q * (above - below) / moment

    def norm(self, slopes: Floats) -> float:
        return float(np.sqrt(slopes @ slopes + self.moves_response))


@dataclass(frozen=True)
class Minimax:
    solution: Floats  # The intercept before its correction, then the slopes.
    intercept_correction: float
    worst_case_loss: float


def solve_minimax(matrix: sparse.csc_matrix, y: Floats, level: float, ball: Ball) -> Minimax:
    """Column 0 of `matrix` is the intercept's."""
    penalty, correction = ball.rates(level)
    if penalty == 0 or matrix.shape[1] == 1:
        solution = minimise_check_loss(matrix, y, np.array([level]))[0]
    else:
        solution = _solve_cone(matrix, y, level, penalty, ball.moves_response)
    norm = ball.norm(solution[1:])
    loss = pinball_loss(y, (matrix @ solution)[:, None], [level])
    return Minimax(solution, correction * norm, loss + penalty * norm)


def _solve_cone(
    matrix: sparse.csc_matrix, y: Floats, level: float, penalty: float, moves_response: bool
) -> Floats:
    """The variables are the coefficients, N, and each row's shortfall below its amount."""
    rows, width = matrix.shape
    # The solver's tolerances are partly absolute, so it works on y of unit spread.
    centre, unit = np.median(y), y.std() or 1.0
    identity = sparse.identity(rows)
    constraints = -sparse.bmat(
        [
            [matrix, None, identity],  # shortfall >= y - fit
            [None, None, identity],  # shortfall >= 0
            [None, np.ones((1, 1)), None],  # N >= |(slopes, 1)|, from here down
            [sparse.eye(width, width, 1), None, None],
        ],
        format="csc",
    )
    bounds = np.r_[(centre - y) / unit, np.zeros(rows + width), moves_response / unit]
    # check(r) = max(r, 0) - (1 - level) * r
    cost = np.r_[(1 - level) * np.ravel(matrix.sum(axis=0)), rows * penalty, np.ones(rows)]
    cones = [clarabel.NonnegativeConeT(2 * rows), clarabel.SecondOrderConeT(width + 1)]

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    no_quadratic = sparse.csc_matrix((cost.size, cost.size))
    for tolerance in TOLERANCES:
        for name in ("tol_gap_abs", "tol_gap_rel", "tol_feas"):
            setattr(settings, name, tolerance)
            # "Almost solved" then still means the last of the tolerances.
            setattr(settings, f"reduced_{name}", TOLERANCES[-1])
        solver = clarabel.DefaultSolver(no_quadratic, cost, constraints, bounds, cones, settings)
        result = solver.solve()
        if result.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            solution = unit * np.array(result.x[:width])
            solution[0] += centre
            return solution
    raise FitError(
        f"The robust fit at {level:g} was not solved ({result.status}). Standardise the data, or "
        "use another radius."
    )
