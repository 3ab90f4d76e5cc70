"""Puts back what the terms hid, so that any model can be fitted as if there had been none.

The result is each loss's excess over the smallest deductible. Claims that were seen stay as they
are, and the law supplies only the rest.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from quantariff.estimators.censored.loss_law import CensoredLossLaw, RiskLaws
from quantariff.estimators.shared.base import Floats
from quantariff.fits.rows.inputs import Sample

# A claim stands for at most this many rows, however few losses pass its deductible.
MOST_ROWS_FOR_A_CLAIM = 5
LEAST_REACH = 1e-6
# Multiples of these fill the unit interval more evenly than random numbers do.
EVEN_STEPS = (0.6180339887498949, 0.41421356237309515, 0.7320508075688772)
# The edges of the steps over which a mean is summed, as cumulative hazards and as levels.
HAZARDS, LEVELS = 16 * np.linspace(0, 1, 49) ** 2, np.linspace(0, 1, 17)


@dataclass(frozen=True)
class Completion:
    """Without a law, each claim is taken as the whole loss."""

    law: CensoredLossLaw | None
    smallest_deductible: float
    horizon: float
    are_totals_net: bool

    def reach(self, X: pa.Table, deductible: Floats) -> Floats:
        """The share of losses that pass each row's deductible."""
        return self._reach(self.law.laws(X), deductible) if self.law else np.ones(X.num_rows)

    def for_means(self, rows: Sample) -> Sample:
        """Each amount has the mean of the loss, limited to the horizon, and keeps its weight."""
        rows, loss = self._seen(rows)
        floor = self.smallest_deductible
        if self.law and rows:
            laws, deductible = self.law.laws(rows.X), rows["deductible"]
            top = floor + self.horizon if np.isfinite(self.horizon) else loss.max()
            # A loss that is known past its limit counts as cut, so that its luck moves no price.
            ceiling = deductible + rows["policy_limit"]
            cut, loss = rows["is_censored"] | (loss > ceiling), np.minimum(loss, ceiling)
            several = (rows["weight"] > 1) & self.are_totals_net
            several &= ~cut & np.isfinite(rows["policy_limit"])
            loss[cut] += _mean_excess(laws[cut], loss[cut], top)
            ends = np.column_stack([deductible, ceiling])[several]
            at_limit = np.exp(np.diff(laws[several].log_survival(ends))[:, 0])
            loss[several] += at_limit * _mean_excess(laws[several], ends[:, 1], top)
            reach = self._reach(laws, deductible)
            below = self._below(laws, reach, (LEVELS[1:] + LEVELS[:-1])[None] / 2).mean(axis=1)
            loss = reach * np.minimum(loss, floor + self.horizon) + (1 - reach) * below
        return rows.with_columns(amount=np.minimum(loss - floor, self.horizon))

    def for_curves(self, rows: Sample) -> Sample:
        """A draw for each claim at its limit, and more rows for the losses that were never claimed.

        `censored_at` is where a drawn amount was cut, and `is_drawn` marks a further row.
        """
        rows, loss = self._seen(rows)
        floor, none = self.smallest_deductible, np.full(len(rows), np.inf)
        rows = rows.with_columns(amount=loss - floor, censored_at=none, is_drawn=none < 0)
        if not (self.law and rows):
            return rows
        laws, cut = self.law.laws(rows.X), rows["is_censored"]
        censored_at = np.where(cut, loss - floor, np.inf)
        beyond = laws[cut].log_survival(loss[cut, None]) + np.log(_even(cut.sum(), 0))[:, None]
        loss[cut] = np.maximum(laws[cut].exceeded_with(beyond)[:, 0], loss[cut])

        reach = self._reach(laws, rows["deductible"])
        stands_for = np.minimum(1 / reach, MOST_ROWS_FOR_A_CLAIM)
        kept = np.flatnonzero(_even(len(rows), 1) < stands_for * reach + 1e-9)
        unseen = np.diff(np.round((stands_for * (1 - reach)).cumsum()), prepend=0).astype(int)
        added = np.repeat(np.arange(len(rows)), unseen)
        drawn = self._below(laws[added], reach[added], _even(added.size, 2)[:, None])[:, 0]
        return rows.take(np.r_[kept, added]).with_columns(
            amount=np.r_[loss[kept], drawn] - floor,
            censored_at=np.r_[censored_at[kept], np.full(added.size, np.inf)],
            is_drawn=np.arange(kept.size + added.size) >= kept.size,
        )

    def _seen(self, rows: Sample) -> tuple[Sample, Floats]:
        """The rows and their losses, less any holdout losses below the smallest deductible."""
        loss = rows["over_deductible"] + rows["deductible"]
        is_described = loss > self.smallest_deductible
        return rows.where(is_described), loss[is_described]

    def _reach(self, laws: RiskLaws, deductible: Floats) -> Floats:
        ends = np.column_stack([np.full(deductible.size, self.smallest_deductible), deductible])
        return np.exp(np.diff(laws.log_survival(ends))[:, 0]).clip(LEAST_REACH, 1)

    def _below(self, laws: RiskLaws, reach: Floats, levels: Floats) -> Floats:
        """Quantiles of the losses between the smallest deductible and each row's own."""
        floor = np.full((reach.size, 1), self.smallest_deductible)
        chance = laws.log_survival(floor) + np.log1p(-levels * (1 - reach[:, None]))
        return np.maximum(laws.exceeded_with(chance), floor * (1 + 1e-6))


def _mean_excess(laws: RiskLaws, amounts: Floats, top: float) -> Floats:
    """E(min(Y, top) - amount | Y > amount)."""
    chances = laws.log_survival(amounts[:, None]) - (HAZARDS[1:] + HAZARDS[:-1]) / 2
    excess = np.minimum(laws.exceeded_with(chances), top) - amounts[:, None]
    return excess.clip(min=0) @ -np.diff(np.exp(-HAZARDS))


def _even(count: int, sequence: int) -> Floats:
    return (0.5 + np.arange(count, dtype=np.float64) * EVEN_STEPS[sequence]) % 1
