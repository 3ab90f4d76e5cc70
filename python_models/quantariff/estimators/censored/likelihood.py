"""Maximises the likelihood of log losses that are truncated and censored."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from quantariff.estimators.censored.baseline import Baseline, Terms
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.design import weighted_gram

STARTING_PRECISION, PRECISION_RANGE = 100.0, (0.1, 1e8)
TUNING_STEPS, UPDATES_FOR_EACH_STEP, MOST_STEPS = 8, 4, 150
# In squared standard errors, summed over the parameters.
CONVERGED_BELOW = 1e-3
# Where the factors fix the amount, as in a schedule of benefits, the spread would fall to 0.
LOG_SPREAD_RANGE = (-5.0, 3.0)


@dataclass(frozen=True)
class Rows:
    """Log losses, each left-truncated at its `entry`, which is minus infinity with no deductible.

    The two matrices give the location and the log spread. `groups` says which prior each of their
    columns has, those of the location first. An intercept has no prior, and is marked -1.
    """

    location: sparse.csc_matrix
    spread: sparse.csc_matrix
    groups: NDArray[np.intp]
    logs: Floats
    entry: Floats
    is_exact: NDArray[np.bool_]

    def standardised(self, coefficients: Floats, logs: Floats) -> tuple[Floats, Floats]:
        """The residuals, and the log spreads."""
        location, spread = np.split(coefficients, [self.location.shape[1]])
        log_spread = (self.spread @ spread).clip(*LOG_SPREAD_RANGE)
        return (logs - self.location @ location) / np.exp(log_spread), log_spread

    def as_if_whole(self) -> Self:
        no_deductible = np.full_like(self.logs, -np.inf)
        return replace(self, entry=no_deductible, is_exact=np.ones_like(self.is_exact))


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    baseline: Baseline
    # The log likelihood, less the baseline's penalty.
    score: float = -np.inf


def maximise(rows: Rows, start: Fit, roughness: Floats | None = None) -> Fit:
    """Scoring with the rows' outer products (Berndt, Hall, Hall and Hausman, 1974).

    Each group's prior variance maximises the marginal likelihood, by MacKay's updates. `roughness`
    penalises the baseline's moves from its start. Without it, the baseline stays as it is.
    """
    size, is_shrunk = start.coefficients.size, rows.groups >= 0
    is_flexible, groups = roughness is not None, rows.groups[is_shrunk]
    point = np.r_[start.coefficients, start.baseline.parameters if is_flexible else []]
    centre, shrunk = point.copy(), np.flatnonzero(is_shrunk)
    centre[shrunk] = 0
    # A flexible baseline does the intercepts' work, and they stay where its knots were placed.
    intercepts = np.identity(size) * (1e3 if is_flexible else 1e-6)
    penalty = intercepts if roughness is None else linalg.block_diag(intercepts, roughness)
    precision = np.full(groups.max(initial=-1) + 1, STARTING_PRECISION)
    penalty[shrunk, shrunk] = precision[groups]

    def at(point: Floats) -> Fit:
        parameters = point[size:].tolist() if is_flexible else start.baseline.parameters
        return Fit(point[:size], replace(start.baseline, parameters=parameters))

    def posterior(point: Floats, likelihood: float) -> float:
        return likelihood - float((point - centre) @ penalty @ (point - centre)) / 2

    likelihood, slopes = _evaluated(rows, at(point))
    for step in range(MOST_STEPS):
        scores = _scores(rows, slopes)[:, : point.size]
        information = weighted_gram(scores, np.ones(rows.logs.size))
        gradient = np.ravel(scores.sum(axis=0))
        for _ in range(UPDATES_FOR_EACH_STEP if step < TUNING_STEPS and groups.size else 0):
            covariance = linalg.inv(information + penalty)
            moved = point + covariance @ (gradient - penalty @ (point - centre))
            freedom = np.bincount(groups, 1 - precision[groups] * covariance.diagonal()[shrunk])
            squares = np.bincount(groups, moved[shrunk] ** 2)
            precision = np.clip((freedom + 1e-9) / (squares + 1e-17), *PRECISION_RANGE)
            penalty[shrunk, shrunk] = precision[groups]
        gradient -= penalty @ (point - centre)
        move = np.linalg.solve(information + penalty, gradient)
        before, promised, share = posterior(point, likelihood), move @ gradient, 1.0
        share /= max(np.abs(move).max(), 1)
        for _ in range(12):
            tried = _evaluated(rows, at(point + share * move))
            if posterior(point + share * move, tried[0]) >= before + share * promised / 4:
                point, (likelihood, slopes) = point + share * move, tried
                break
            share /= 2
        if step >= TUNING_STEPS and posterior(point, likelihood) - before < CONVERGED_BELOW:
            break
    moves = (point - centre)[size:]
    return replace(at(point), score=likelihood - float(moves @ penalty[size:, size:] @ moves) / 2)


def _evaluated(rows: Rows, fit: Fit) -> tuple[float, Floats]:
    """The log likelihood, and each row's slopes in its location, log spread and the baseline."""
    residuals, log_spread = rows.standardised(fit.coefficients, rows.logs)
    is_truncated = np.isfinite(rows.entry)
    entries = rows.standardised(fit.coefficients, rows.entry)[0][is_truncated]
    seen = fit.baseline.terms(residuals, rows.is_exact.astype(float))
    passing = fit.baseline.terms(entries, np.zeros(entries.size))

    def by_row(terms: Terms, at: Floats) -> Floats:
        return np.column_stack([-terms.by_residual, -terms.by_residual * at, terms.by_parameter])

    slopes = by_row(seen, residuals)
    slopes[is_truncated] -= by_row(passing, entries)
    slopes[:, 0] /= np.exp(log_spread)
    slopes[:, 1] -= rows.is_exact
    return float(seen.value.sum() - passing.value.sum() - log_spread @ rows.is_exact), slopes


def _scores(rows: Rows, slopes: Floats) -> sparse.csc_matrix:
    blocks = [
        sparse.diags(slope) @ matrix
        for slope, matrix in zip(slopes.T, (rows.location, rows.spread), strict=False)
    ]
    return sparse.hstack([*blocks, sparse.csc_matrix(slopes[:, 2:])], format="csc")
