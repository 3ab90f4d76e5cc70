"""The errors in a book's level that its fits cannot see: of trend, development and mix."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.portfolio import ESTIMATE
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.estimators.shared.base import Floats
from quantariff.features.development import COUNTS
from quantariff.features.maturity import Maturity, days_of
from quantariff.losses.doubt import DRAWS, Laws

# Before any claim is seen, a level's cost has a log spread of 0.5, as in the macro share_doubt.
PRIOR_PRECISION = 4


@dataclass(frozen=True)
class Restating:
    """How the training `losses` were brought to one level. What the user gave is taken as known."""

    book: Book
    trends: DuckDBPyRelation
    maturity: Maturity
    losses: DuckDBPyRelation

    def with_errors(self, by_peril: dict[str, Laws]) -> dict[str, Laws]:
        # One rate of inflation serves every peril, and so may one set of factors.
        trend, sizes, counts = _normals(0, 3)
        dated = self.losses.filter("loss_date is not null").select("peril, loss_date")
        table, shifted = dated.to_arrow_table(), {}
        for peril, laws in by_peril.items():
            days = days_of(table["loss_date"])[table["peril"].to_numpy() == peril]
            in_size = self._trend_error() * trend
            in_size += self.maturity.error(("mean_claim",), days, peril) * sizes
            in_count = self.maturity.error(COUNTS, days, peril) * counts
            shifted[peril] = laws.with_errors(in_size, in_count)
        return shifted

    def _trend_error(self) -> float:
        if not (self.book.inflation and self.book.inflation.rate == ESTIMATE):
            return 0.0
        error = "abs(trended_to - mean_loss_date) * std_error / (1 + yearly_rate)"
        [(by_days,)] = self.trends.filter("measure = 'severity'").select(error).fetchall()
        return by_days / DAYS_IN_A_YEAR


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
