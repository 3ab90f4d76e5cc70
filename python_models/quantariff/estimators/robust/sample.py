"""A sample in the coordinates in which its Wasserstein ball is drawn, and fits on that ball."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from scipy import sparse
from sklearn.linear_model import RidgeCV

from quantariff.estimators.quantiles.check_loss import density_at_zero, minimise_check_loss
from quantariff.estimators.quantiles.pinball import pinball_loss
from quantariff.estimators.robust.minimax import Ball, Minimax, solve_minimax
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.design import Design, weighted_gram
from quantariff.estimators.shared.inference import Inference

# The standard deviation of x as a whole, beside the residual's 1. Smaller shrinks slopes more.
FEATURE_SPREAD = 0.5
RIDGE_PENALTIES = np.logspace(-3, 2, 21)


@dataclass(frozen=True)
class RobustFit:
    """A fit at one level. Every figure but the radius is in the units of the data."""

    inference: Inference
    radius: float
    intercept_correction: float
    worst_case_loss: float


class RobustSample:
    """Standardised, y is the residual from a ridge trend, over its leave-one-out spread.

    So the ball shrinks a high quantile's slopes towards those of the centre, which few claims can
    estimate, and its radius does not grow with how much the factors explain. The columns of x
    share one total spread, so that adding columns does not let the fit chase its largest claims.
    """

    def __init__(self, design: Design, table: pa.Table, y: Floats, standardize: bool) -> None:
        self.design, self.table, self.original_y, self.standardize = design, table, y, standardize
        self.original = design.matrix(table)
        width = self.original.shape[1]
        self.trend, self.unit = np.zeros(width), 1.0
        self.trend_covariance = self.trend_response = np.zeros((width, width))
        # Centring a column moves no distance, so only the scale is undone or set.
        self.column_scale = np.array([1.0, *(term.spread for term in design.terms)])
        if standardize:
            self._standardise()
        self.matrix = self.original @ sparse.diags(self.column_scale, format="csc")
        self.y = (y - self.original @ self.trend) / self.unit

    def solve(self, level: float, ball: Ball) -> tuple[Floats, Minimax]:
        """The coefficients on the design's matrix, with the corrected intercept."""
        minimax = solve_minimax(self.matrix, self.y, level, ball)
        if ball.radius == 0:
            # Solved on the data as given, so that among equal optima it agrees with linear_qr.
            [solution] = minimise_check_loss(self.original, self.original_y, np.array([level]))
            return solution, minimax
        solution = self.trend + self.unit * self.column_scale * minimax.solution
        solution[0] += self.unit * minimax.intercept_correction
        return solution, minimax

    def fit(self, level: float, ball: Ball) -> RobustFit:
        solution, minimax = self.solve(level, ball)
        to_design = self.unit * self.column_scale
        covariance = self._covariance(level, ball, minimax) * np.outer(to_design, to_design)
        return RobustFit(
            Inference.of(self.design, solution, covariance, quantile_level=level),
            ball.radius,
            self.unit * minimax.intercept_correction,
            self.unit * minimax.worst_case_loss,
        )

    def _standardise(self) -> None:
        y, columns = self.original_y, self.original[:, 1:].toarray()
        means, spreads = columns.mean(axis=0), columns.std(axis=0)
        varies = np.flatnonzero(spreads > 0)
        self.trend[0], self.unit = y.mean(), float(y.std())
        if varies.size and np.ptp(y) > 0 and y.size > 2:
            scale = FEATURE_SPREAD / np.sqrt(varies.size) / spreads[varies]
            self.column_scale[1 + varies] = scale
            z = (columns - means)[:, varies] * scale
            penalties = RIDGE_PENALTIES * y.size * FEATURE_SPREAD**2 / varies.size
            # With more rows than columns, the default takes three times as long.
            ridge = RidgeCV(penalties, gcv_mode="svd" if y.size > varies.size else "auto").fit(z, y)
            self.trend[1 + varies] = ridge.coef_ * scale
            self.trend[0] -= means @ self.trend[1:]
            self.unit = float(np.sqrt(-ridge.best_score_))

            gram, block = z.T @ z, np.ix_(1 + varies, 1 + varies)
            inverse = np.linalg.inv(gram + ridge.alpha_ * np.identity(varies.size))
            self.trend_response, self.trend_covariance = np.zeros((2, *self.trend_response.shape))
            self.trend_response[block] = inverse @ gram
            self.trend_covariance[block] = inverse @ gram @ inverse
        if np.ptp(y) == 0:
            # With no spread there is no unit for a radius, and the fit is the one amount.
            self.unit = float(np.finfo(float).eps * (abs(y[0]) or 1))
            self.trend[0] = y[0]

    def _covariance(self, level: float, ball: Ball, minimax: Minimax) -> Floats:
        """The penalised fit's sandwich, given the radius, with the error that the trend adds."""
        penalty, correction = ball.rates(level)
        slopes = np.r_[0, minimax.solution[1:]]
        norm = ball.norm(slopes)
        fitted = self.matrix @ minimax.solution
        density = density_at_zero(self.y - fitted, level)
        is_at_the_penaltys_kink = penalty > 0 and norm < 1e-6
        if is_at_the_penaltys_kink or not density.any():
            return np.full_like(self.trend_covariance, np.nan)
        direction = slopes / (norm or 1)
        is_slope = np.diag(np.arange(slopes.size) > 0)
        curvature = (
            self.y.size * penalty * (is_slope - np.outer(direction, direction)) / (norm or 1)
        )

        inverse = np.linalg.pinv(weighted_gram(self.matrix, density) + curvature, hermitian=True)
        # How the result moves with the check loss's score, and with the trend.
        shift = np.outer(np.arange(slopes.size) == 0, correction * direction)
        by_score = inverse + shift @ inverse
        by_trend = by_score @ curvature - shift
        # A residual's covariance with its own score is the mean check loss.
        together = pinball_loss(self.y, fitted[:, None], [level]) * self.trend_response
        cross = by_score @ together @ by_trend.T
        gram = weighted_gram(self.matrix, np.full(self.y.size, level * (1 - level)))
        direct, trend = by_score @ gram @ by_score.T, by_trend @ self.trend_covariance @ by_trend.T
        return direct + trend + cross + cross.T
