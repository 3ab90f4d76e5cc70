"""The errors in a book's level that its fits cannot see: of trend, development, events and mix."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyRelation

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.estimators.shared.base import Floats
from quantariff.features.ladders import COUNTS
from quantariff.features.observing import Observation
from quantariff.features.perils import rows_of
from quantariff.features.spans import days_of
from quantariff.losses.doubt import DRAWS, Laws

# Before any claim is seen, a level's cost has a log spread of 0.5, as in the macro share_doubt.
PRIOR_PRECISION = 4


@dataclass(frozen=True)
class Restating:
    """How the training `losses` were brought to one level. What the user gave is taken as known."""

    observation: Observation
    losses: DuckDBPyRelation

    def with_errors(self, by_peril: dict[str, Laws]) -> dict[str, Laws]:
        # The perils' trends borrow from each other, and one set of factors may serve them all.
        inflation, sizes, counts, drift, events = _normals(0, 5)
        dated = self.losses.filter("loss_date is not null").select("peril, loss_date")
        table, maturity, shifted = dated.to_arrow_table(), self.observation.maturity, {}
        for peril, laws in by_peril.items():
            days = days_of(table["loss_date"])[table["peril"].to_numpy() == peril]
            in_size = self._trend_error("severity", peril) * inflation
            in_size += maturity.error(("mean_claim",), days, peril) * sizes
            in_count = maturity.error(COUNTS, days, peril) * counts
            in_count += self._trend_error("frequency", peril) * drift
            in_count += self._load_error(peril) * events
            shifted[peril] = laws.with_errors(in_size, in_count)
        return shifted

    def _trend_error(self, measure: str, peril: str) -> float:
        return sum(
            abs((row["trended_to"] - row["mean_loss_date"]).days / DAYS_IN_A_YEAR)
            * (row["std_error"] / (1 + row["yearly_rate"]))
            for row in rows_of(peril, self.observation.trends).to_pylist()
            if row["measure"] == measure and row["is_estimated"]
        )

    def _load_error(self, peril: str) -> float:
        loads = rows_of(peril, self.observation.loads).to_pylist()
        return sum(row["std_error"] / (1 + row["applied_load"]) for row in loads)


def with_error_of_mix(perils: list[Laws], segments: DuckDBPyRelation, error: float) -> list[Laws]:
    """A portfolio that leans on levels with little experience is less sure than the experience.

    `error` is that of the fits in the whole experience's cost. A level's follows from its share.
    """
    levels = segments.order("segment_id").select("curve_loss, experience_loss").fetchnumpy()
    now, then = (cost / cost.max() for cost in levels.values())
    variance = ((now - then) ** 2 / (then / max(error, 1e-9) ** 2 + PRIOR_PRECISION)).sum()
    [draws] = np.sqrt(variance) * _normals(1, 1)
    return [laws.with_errors(0 * draws, draws) for laws in perils]


def _normals(stream: int, count: int) -> Floats:
    return np.random.default_rng([stream, DRAWS]).standard_normal((count, DRAWS))
