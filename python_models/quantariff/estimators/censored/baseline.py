"""The law of a standardised log loss: normal or logistic, after a smooth rising transformation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special
from scipy.interpolate import BSpline

from quantariff.estimators.shared.base import Floats

Link = Literal["normal", "logistic"]
POINTS_TO_INVERT = 2000


@dataclass(frozen=True)
class Terms:
    """Rows' terms of a log likelihood, and their slopes in the residual and the parameters."""

    value: Floats
    by_residual: Floats
    by_parameter: Floats


@dataclass(frozen=True)
class Baseline:
    """`P(R > r) = 1 - F(h(r))`, where the slope of `h` is straight between knots and flat beyond.

    `parameters` are `h` at the first knot, and the log of its slope at each. Beyond the last knot a
    loss has a lognormal tail under the normal link, and a Pareto one under the logistic.
    """

    link: Link
    knots: list[float]
    parameters: list[float]

    def log_survival(self, residuals: Floats) -> Floats:
        return self._log_survival(self._transformed(residuals))

    def exceeded_with(self, log_chance: Floats) -> Floats:
        log_chance = np.minimum(log_chance, -1e-15)
        if self.link == "normal":
            wanted = -special.ndtri_exp(log_chance)
        else:
            wanted = np.log(-np.expm1(log_chance)) - log_chance
        points = np.linspace(self.knots[0], self.knots[-1], POINTS_TO_INVERT)
        values = self._transformed(points)
        beyond = wanted - wanted.clip(values[0], values[-1])
        return (
            np.interp(wanted, values, points) + beyond / self._slopes[np.where(beyond < 0, 0, -1)]
        )

    def terms(self, residuals: Floats, is_exact: Floats) -> Terms:
        """The log density of each exact row, and the log survival probability of the others."""
        inside = residuals.clip(self.knots[0], self.knots[-1])
        hats = self._spline(np.diag(self._slopes))
        shares = hats(inside)
        areas = hats.antiderivative()(inside) + shares * (residuals - inside)[:, None]
        slope, value = shares.sum(axis=1), self.parameters[0] + areas.sum(axis=1)
        bend = self._spline(self._slopes)(inside, nu=1) * (inside == residuals)
        survival = self._log_survival(value)
        if self.link == "normal":
            density, pull = -(value**2 + np.log(2 * np.pi)) / 2, -value
        else:
            density, pull = survival + special.log_expit(value), -np.tanh(value / 2)
        pull = np.where(is_exact, pull, -np.exp(density - survival))
        return Terms(
            np.where(is_exact, density + np.log(slope), survival),
            pull * slope + is_exact * bend / slope,
            np.column_stack([pull, pull[:, None] * areas + shares * (is_exact / slope)[:, None]]),
        )

    @cached_property
    def _slopes(self) -> Floats:
        return np.exp(self.parameters[1:])

    def _spline(self, at_knots: Floats) -> BSpline:
        return BSpline(np.r_[self.knots[0], self.knots, self.knots[-1]], at_knots, 1)

    def _transformed(self, residuals: Floats) -> Floats:
        inside, slope = residuals.clip(self.knots[0], self.knots[-1]), self._spline(self._slopes)
        within = self.parameters[0] + slope.antiderivative()(inside)
        return within + slope(inside) * (residuals - inside)

    def _log_survival(self, value: Floats) -> Floats:
        return special.log_ndtr(-value) if self.link == "normal" else special.log_expit(-value)


STANDARD_NORMAL = Baseline("normal", [0.0, 1.0], [0.0, 0.0, 0.0])
