"""What one peril pays, given its losses and each risk's terms."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats
from quantariff.losses.loss_curves import LossCurves

# A deductible that fewer losses pass is taken to stop them all. sql/pricing has the same figure.
LEAST_REACH = 1e-6


@dataclass(frozen=True)
class Payments:
    """One row for each risk that is covered, by rising `risk_id`.

    `losses` and `entry`, the deductible, are both measured from the peril's `smallest_deductible`.
    `loss_rate` is the yearly number of losses above that.
    """

    risk_id: NDArray[np.int_]
    loss_rate: Floats
    losses: LossCurves
    entry: Floats
    limit: Floats
    had_crossing: NDArray[np.bool_]
    smallest_deductible: float = 0.0

    def __len__(self) -> int:
        return self.risk_id.size

    def __getitem__(self, rows: Any) -> Self:
        by_risk = ("risk_id", "loss_rate", "losses", "entry", "limit", "had_crossing")
        return replace(self, **{name: getattr(self, name)[rows] for name in by_risk})

    def among(self, risk_ids: NDArray[np.int_]) -> tuple[NDArray[np.intp], Self]:
        """The indices in `risk_ids` of the risks that this peril covers, and their payments."""
        rows = np.searchsorted(self.risk_id, risk_ids)
        places = np.flatnonzero(self.risk_id.take(rows, mode="clip") == risk_ids)
        return places, self[rows[places]]

    def before_terms(self) -> Self:
        """The payments of a cover that pays each loss above the smallest deductible in full."""
        entry = np.full(len(self), -self.smallest_deductible)
        return replace(self, entry=entry, limit=np.full(len(self), np.inf))

    def within_horizon(self) -> Self:
        """The payments with limits cut to the horizon, past which the data show nothing."""
        most = (self.losses.horizon - self.entry).clip(min=0)
        return (
            self
            if (self.limit <= most).all()
            else replace(self, limit=np.minimum(self.limit, most))
        )

    def scaled(self, frequency: float | Floats = 1.0, loss: float | Floats = 1.0) -> Self:
        return replace(self, loss_rate=self.loss_rate * frequency, losses=self.losses.times(loss))

    @property
    def top(self) -> float:
        """The horizon, as a ground-up loss."""
        return self.smallest_deductible + self.losses.horizon

    @cached_property
    def reach(self) -> Floats:
        """The share of the losses that pass the deductible."""
        share = self.losses.survival(self.entry[:, None])[:, 0]
        return np.where(share >= LEAST_REACH, share, 0)

    @property
    def frequency(self) -> Floats:
        return self.loss_rate * self.reach

    @cached_property
    def pure_premium(self) -> Floats:
        return self.cost_above(np.zeros((1, 1)))[:, 0]

    def number_above(self, amounts: Floats) -> Floats:
        """The yearly number of payments above each amount. One row of amounts may serve all."""
        passing = self.losses.survival(self.entry[:, None] + amounts)
        return self._rate * passing * (amounts < self.limit[:, None])

    def cost_above(self, amounts: Floats) -> Floats:
        """The yearly cost of the parts of payments above each amount."""
        entry, limit = self.entry[:, None], self.limit[:, None]
        below = self.losses.limited(entry + np.minimum(amounts, limit))
        return self._rate * (self.losses.limited(entry + limit) - below).clip(min=0)

    def quantiles(self, levels: Floats) -> Floats:
        """Each risk's quantiles of a single payment."""
        losses = self.losses.amount_exceeded_with(np.outer(self.reach, 1 - levels))
        return (losses - self.entry[:, None]).clip(0, self.limit[:, None])

    @property
    def _rate(self) -> Floats:
        return (self.loss_rate * (self.reach > 0))[:, None]
