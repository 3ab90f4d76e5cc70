"""Looks up development factors: by peril, segment and the day of the loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.development import LARGEST_FACTOR
from quantariff.estimators.shared.base import Floats
from quantariff.features.ladders import COUNTS
from quantariff.features.spans import days_of, months_of
from quantariff.features.speeds import Segment
from quantariff.features.triangles import Days

ROUGH_FACTOR = 0.03


@dataclass(frozen=True)
class Maturity:
    """A peril with no factors, or None, takes the whole book's. `rule` picks a segment's."""

    factors: pa.Table
    rule: str | None = None

    @classmethod
    def applied(cls, development: pa.Table) -> Self:
        return cls(development.filter(pc.field("is_applied")))

    @property
    def perils(self) -> list[str | None]:
        return [None, *sorted(self.factors["peril"].drop_null().unique().to_pylist())]

    def by_segment(
        self, measure: str, peril: str | None, rows: pa.Table, book: Book
    ) -> Iterator[tuple[NDArray[np.bool_], Self]]:
        """Which of the rows, which have the factors' columns, are of each segment."""
        rules = self._of(measure, peril)["rule"].drop_null().unique().to_pylist()
        for rule in rules:
            yield Segment.from_json(rule).holds(rows, book), type(self)(self.factors, rule)
        if not rules:
            yield np.ones(rows.num_rows, bool), self

    def factor(self, measure: str, days: Days, peril: str | None = None) -> Floats:
        bands = self._bands(measure, peril)
        if not bands:
            return np.ones(days.size)
        place = np.searchsorted(days_of(bands["first_loss_date"]), days, side="right")
        factors = np.r_[1.0, bands["to_ultimate"].to_numpy()][place]
        # Cover after the last snapshot can have no claim in the file.
        is_unseen = (days > days_of(bands["last_loss_date"])[-1]) & (measure == COUNTS[0])
        return np.where(is_unseen, LARGEST_FACTOR, factors)

    def share_known(self, days: Days, peril: str | None = None) -> Floats:
        """The share of each day's ultimate claim count that is known at the valuation."""
        return 1 / np.prod([self.factor(measure, days, peril) for measure in COUNTS], axis=0)

    def rough_months(self, measures: tuple[str, ...], peril: str | None = None) -> list[range]:
        """The runs of months that share one factor, though their claims differ much in age."""
        rows = [row for measure in measures for row in self._bands(measure, peril).to_pylist()]
        ends = {
            tuple(months_of(np.array([row["first_loss_date"], row["last_loss_date"]])))
            for row in rows
            if abs(np.log(row["to_ultimate"])) > ROUGH_FACTOR
        }
        return [range(first, last + 1) for first, last in sorted(ends) if last - first > 3]

    def error(self, measures: tuple[str, ...], days: Days, peril: str | None = None) -> float:
        """The relative standard error that these factors give to a total of these days' losses."""
        variance = 0.0
        for measure in measures if days.size else ():
            if bands := self._bands(measure, peril):
                place = np.searchsorted(days_of(bands["first_loss_date"]), days, side="right")
                own = np.sort(np.r_[0, bands["std_error"].fill_null(0).to_numpy()][place] ** 2)
                # Two losses share the error of every link that the older has still to pass.
                younger = np.linspace(1, 0, days.size, endpoint=False)
                variance += float(np.diff(own, prepend=0) @ younger**2)
        return float(np.sqrt(variance))

    def _of(self, measure: str, peril: str | None) -> pa.Table:
        rows = self.factors.filter(pc.field("measure") == measure)
        own = rows.filter(pc.field("peril") == (peril or ""))
        return own or rows.filter(pc.field("peril").is_null())

    def _bands(self, measure: str, peril: str | None) -> pa.Table:
        rows = self._of(measure, peril)
        own = rows.filter(pc.field("rule") == (self.rule or ""))
        return (own or rows.filter(pc.field("rule").is_null())).sort_by("first_loss_date")
