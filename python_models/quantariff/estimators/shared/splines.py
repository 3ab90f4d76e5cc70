"""Natural cubic splines, with each basis function 1 at its own knot and 0 at the others."""

import numpy as np
from scipy.interpolate import CubicSpline

from quantariff.estimators.shared.base import Floats


def spline_knots(values: Floats, count: int) -> list[float]:
    """At most `count` of the values, spread by rank from the least to the greatest."""
    distinct, rows = np.unique(values, return_counts=True)
    if distinct.size <= count:
        return distinct.tolist()
    # A value that many rows share would otherwise take most of the knots.
    ranks = np.minimum(rows, values.size / count).cumsum()
    chosen = np.searchsorted(ranks, np.linspace(0, ranks[-1], count)).clip(max=distinct.size - 1)
    return np.unique(distinct[chosen]).tolist()


def natural_spline(knots: list[float], at_knots: Floats, values: Floats) -> Floats:
    """Splines at `values`, flat beyond the knots. `at_knots` has a column for each spline."""
    spline = CubicSpline(knots, at_knots, bc_type="natural")
    return spline(np.clip(values, knots[0], knots[-1]))
