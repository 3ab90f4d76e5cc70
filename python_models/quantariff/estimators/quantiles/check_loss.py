"""Koenker and Bassett's linear programme, and the density estimate behind its standard errors."""

from collections import Counter

import highspy
import numpy as np
from scipy import sparse
from scipy.special import ndtri

from quantariff.estimators.shared.base import FitError, Floats
from quantariff.estimators.shared.design import Design, independent_columns

# With fewer rows, a level's coefficient would make every quantile equal to its only claim.
FEWEST_ROWS_FOR_A_LEVEL = 2
ROWS_PER_COEFFICIENT = 2
# With fewer rows beyond the level, standard errors came out far too small in simulations.
FEWEST_ROWS_BEYOND_FOR_AN_ERROR = 10


def minimise_check_loss(matrix: sparse.csc_matrix, y: Floats, levels: Floats) -> Floats:
    """One row of coefficients for each level, each an exact vertex. Column 0 is the intercept.

    Solves the dual, max y'a subject to X'a = (1 - level) X'1 and 0 <= a <= 1. Only its right-hand
    side depends on the level, so the dual simplex gets from one level to the next in few pivots.
    """
    kept = np.flatnonzero(independent_columns(matrix))
    by_row = matrix[:, kept].tocsr()
    rows, totals = y.size, np.asarray(by_row.sum(axis=0)).ravel()
    centre, unit = np.median(y), y.std() or 1.0

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("solver", "simplex")
    nothing = np.zeros(0, np.int32)
    solver.addRows(
        kept.size, totals, totals, 0, np.zeros(kept.size, np.int32), nothing, np.zeros(0)
    )
    entries = (by_row.nnz, by_row.indptr[:-1], by_row.indices, by_row.data)
    solver.addCols(rows, (centre - y) / unit, np.zeros(rows), np.ones(rows), *entries)

    solutions = np.zeros((levels.size, matrix.shape[1]))
    for solution, level in zip(solutions, levels, strict=True):
        for index, total in enumerate((1 - level) * totals):
            solver.changeRowBounds(index, total, total)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise FitError(
                f"The quantile regression at {level:g} was not solved. Remove a factor that "
                "nearly repeats another."
            )
        solution[kept] = -unit * np.array(solver.getSolution().row_dual)
        solution[0] += centre
    return solutions


def require_enough_rows(design: Design, rows: int, per_term: int = 1) -> None:
    """Without a penalty, a fit with too many coefficients passes through its own claims."""
    coefficients = per_term * (len(design.terms) + 1)
    if rows >= ROWS_PER_COEFFICIENT * coefficients:
        return
    fix = "Add claims."
    for factor, count in Counter(term.factor for term in design.terms).most_common(1):
        fix = (
            f"Remove factors, starting with {factor!r} ({count * per_term} of them), or use wdrqr."
        )
    raise FitError(f"{rows} claims are too few for {coefficients} coefficients. {fix}")


def density_at_zero(residuals: Floats, level: float) -> Floats:
    """Powell's kernel weight for each row, with Hall and Sheather's bandwidth.

    All 0 where there is no density to estimate: every residual is 0, or too few lie beyond.
    """
    if round(residuals.size * min(level, 1 - level), 6) < FEWEST_ROWS_BEYOND_FOR_AN_ERROR:
        return np.zeros(residuals.size)
    z = ndtri(level)
    width = (
        ndtri(0.975) ** 2 * 1.5 * normal_density(z) ** 2 / (2 * z**2 + 1) / residuals.size
    ) ** (1 / 3)
    while not width < level < 1 - width:
        width /= 2
    lower, upper = np.quantile(residuals, [0.25, 0.75])
    # Heavy ties can leave no interquartile range.
    spreads = [size for size in (residuals.std(ddof=1), (upper - lower) / 1.34) if size > 1e-9]
    if not spreads:
        return np.zeros(residuals.size)
    bandwidth = (ndtri(level + width) - ndtri(level - width)) * min(spreads)
    return normal_density(residuals / bandwidth) / bandwidth


def normal_density(z: Floats) -> Floats:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
