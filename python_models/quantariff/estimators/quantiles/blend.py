"""Blends several models' quantiles and corrects their calibration, from out-of-fold predictions."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS
from quantariff.estimators.quantiles.pinball import pinball_loss
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import BaseEstimator

# Weights are whole twentieths: finer ones would fit noise, and could flip with rounding.
WEIGHT_STEPS = 20


class QuantileBlend(BaseEstimator):
    """A weighted geometric mean of the members' quantiles, shifted at each level.

    The weights minimise the pinball loss. The search starts with all of them on the first member,
    so list the plainest first. A shift is made only as far as the miscoverage exceeds chance.

    Parameters
    ----------
    levels : sequence of float, default (0.1, 0.25, 0.5, 0.75, 0.9)
        The levels of the members' quantiles.

    Attributes
    ----------
    weights_ : array
        One for each member, adding up to 1.
    log_shifts_ : array
        The correction at each level.
    """

    weights_: Floats
    log_shifts_: Floats

    def __init__(self, levels: Sequence[float] = DEFAULT_LEVELS) -> None:
        self.levels = levels

    def fit(self, members: ArrayLike, y: ArrayLike) -> Self:
        """`members` holds each model's out-of-fold quantiles: a row a claim, a column a level."""
        amounts, logs = np.asarray(y, dtype=float), np.log(members)
        # Members are calibrated first, or a model with the right factors but wrong shape loses.
        shifts = np.array([self._shifts(np.log(amounts), member) for member in logs])
        logs += shifts[:, None]

        def loss(counts: Floats) -> float:
            blended = np.tensordot(counts / WEIGHT_STEPS, logs, 1)
            return pinball_loss(amounts, np.exp(blended), self.levels)

        unit = np.identity(len(logs))
        counts = WEIGHT_STEPS * unit[0]
        least = loss(counts)
        for stride in (5, 2, 1):
            while moves := [
                counts + stride * (unit[to] - unit[source])
                for source, to in permutations(range(len(logs)), 2)
                if counts[source] >= stride
            ]:
                losses = [loss(move) for move in moves]
                if min(losses) >= least * (1 - 1e-9) - 1e-9 * amounts.min():
                    break
                counts, least = moves[np.argmin(losses)], min(losses)
        self.weights_ = counts / WEIGHT_STEPS
        blended = np.tensordot(self.weights_, logs, 1)
        self.log_shifts_ = self.weights_ @ shifts + self._shifts(np.log(amounts), blended)
        return self

    def combine(self, members: Mapping[int, Floats]) -> Floats:
        """The blended quantiles. `members` has those of each weighted member, by its index."""
        used = np.flatnonzero(self.weights_).tolist()
        return np.exp(self.log_shifts_ + sum(self.weights_[i] * np.log(members[i]) for i in used))

    def _shifts(self, log_amounts: Floats, log_quantiles: Floats) -> Floats:
        shifts = []
        for level, residuals in zip(
            self.levels, (log_amounts[:, None] - log_quantiles).T, strict=True
        ):
            # With ties, any level from the share below to the share at or below is covered.
            covered = np.clip(level, (residuals < -1e-9).mean(), (residuals <= 1e-9).mean())
            z_squared = (covered - level) ** 2 / (level * (1 - level) / residuals.size)
            trust = 1 - 1 / max(z_squared, 1)
            shifts.append(trust * np.quantile(residuals, level, method="inverted_cdf"))
        return np.array(shifts)
