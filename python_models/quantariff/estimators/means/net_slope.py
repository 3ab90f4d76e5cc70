"""A yearly slope net of the factors, so that a change of mix is not read as a trend.

The factors' effects are barely penalised, since any part shrunk away would be read as trend.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from sklearn.linear_model import PoissonRegressor, Ridge
from sklearn.preprocessing import OneHotEncoder, SplineTransformer

from quantariff.estimators.shared.base import Floats

# A number with no more values than this has an effect for each.
MOST_STEPS = 12
KNOTS = 8
FEWEST_ROWS_FOR_A_LEVEL, MOST_LEVELS = 5, 300
# Keeps effects finite that the rows do not settle. It is worth a thousandth of a claim.
RIDGE = 1e-3
# In years: the least spread of the dates, within like risks, that can show a slope.
LEAST_SPREAD = 0.05


@dataclass(frozen=True)
class Slope:
    value: float
    std_error: float


def shrunk(slopes: list[Slope], least_spread: float = 0.0) -> tuple[list[Slope], Slope]:
    """Each drawn towards their mean, by a spread from their moments, and what a new one gets."""
    values, variances = np.array([(each.value, each.std_error**2 + 1e-18) for each in slopes]).T
    spread, weights = 0.0, 1 / variances
    if len(slopes) > 1:
        excess = weights @ (values - np.average(values, weights=weights)) ** 2 - (len(slopes) - 1)
        spread = excess / (weights @ (weights.sum() - weights) / weights.sum())
    spread = max(spread, least_spread**2)
    weights = 1 / (variances + spread)
    mean, doubt, own = np.average(values, weights=weights), 1 / weights.sum(), spread * weights
    errors = np.sqrt(own * variances + (1 - own) ** 2 * doubt)
    drawn = list(map(Slope, (mean + own * (values - mean)).tolist(), errors.tolist()))
    return drawn, Slope(float(mean), float(np.sqrt(doubt + spread)))


def effects(factors: pd.DataFrame, known: int | None = None) -> sparse.csr_matrix:
    """A constant, an effect for each common level, and a spline for each number.

    Only the first `known` rows say which levels are common, and where the knots are.
    """
    blocks = [sparse.csr_matrix(np.ones((len(factors), 1)))]
    for _, column in factors.items():
        seen = column.iloc[:known]
        if pd.api.types.is_numeric_dtype(column) and seen.nunique() > MOST_STEPS:
            values = column.fillna(seen.median()).to_numpy(float)[:, None]
            knots = np.unique(np.quantile(values[:known], np.linspace(0, 1, KNOTS)))[:, None]
            splines = SplineTransformer(degree=2, knots=knots, sparse_output=True)
            blocks += [splines.fit_transform(values), column.isna().to_numpy(float)[:, None]]
        else:
            levels = OneHotEncoder(
                min_frequency=FEWEST_ROWS_FOR_A_LEVEL,
                max_categories=MOST_LEVELS,
                handle_unknown="infrequent_if_exist",
            )
            codes = pd.factorize(column, sort=True)[0][:, None]
            blocks.append(levels.fit(codes[:known]).transform(codes))
    return sparse.hstack(blocks, format="csr")


def unexplained(design: sparse.csr_matrix, values: Floats, weight: Floats) -> Floats:
    """What is left of each column of `values` after weighted least squares."""
    centred = values - np.average(values, axis=0, weights=weight)
    model = Ridge(RIDGE, fit_intercept=False, solver="cholesky").fit(design, centred, weight)
    return centred - model.predict(design).reshape(centred.shape)


def with_seasons(
    design: sparse.csr_matrix, seasons: NDArray[np.int64], years: Floats, weight: Floats
) -> sparse.csr_matrix:
    """Adds seasonal effects, unless they explain most of time, as in a book of one year."""
    wider = sparse.hstack([design, effects(pd.DataFrame({"season": seasons.astype(str)}))], "csr")
    without, within = (weight @ unexplained(X, years, weight) ** 2 for X in (design, wider))
    return wider if within > without / 2 else design


def linear_slope(
    design: sparse.csr_matrix, years: Floats, y: Floats, weight: Floats, clusters: NDArray[np.int64]
) -> Slope | None:
    time, rest = unexplained(design, np.column_stack([years, y]), weight).T
    if (information := weight @ time**2) < LEAST_SPREAD**2 * weight.sum():
        return None
    value = float(weight @ (time * rest) / information)
    spare = max(1 - design.shape[1] / y.size, 0.1)
    return Slope(
        value, _error(weight * time * (rest - value * time), clusters) / information / spare**0.5
    )


def poisson_slope(
    design: sparse.csr_matrix,
    years: Floats,
    counts: Floats,
    exposure: Floats,
    clusters: NDArray[np.int64],
) -> Slope | None:
    found = poisson_slopes(design, years[:, None], counts, exposure, clusters)
    return found and Slope(float(found[0][0]), float(found[1][0, 0] ** 0.5))


def poisson_slopes(
    design: sparse.csr_matrix,
    columns: Floats,
    counts: Floats,
    exposure: Floats,
    clusters: NDArray[np.int64],
) -> tuple[Floats, Floats] | None:
    """The columns' slopes, and their covariance. None where the design explains one away."""
    expected = exposure * counts.sum() / exposure.sum()
    net = unexplained(design, columns, expected)
    if np.linalg.eigvalsh(net.T * expected @ net)[0] < LEAST_SPREAD**2 * expected.sum():
        return None
    X = sparse.hstack([net, design], format="csr")
    model = PoissonRegressor(alpha=RIDGE / counts.sum(), solver="newton-cholesky", tol=1e-8)
    fitted = expected * model.fit(X, counts / expected, expected).predict(X)
    net = unexplained(design, columns, fitted)
    scores = np.array([np.bincount(clusters, column * (counts - fitted)) for column in net.T])
    influence = np.linalg.solve(net.T * fitted @ net, scores)
    return model.coef_[: net.shape[1]], influence @ influence.T


def _error(scores: Floats, clusters: NDArray[np.int64]) -> float:
    """The root of the summed squared cluster scores, for a cluster-robust standard error."""
    return float(np.sqrt((np.bincount(clusters, scores) ** 2).sum()))
