"""The days on which each policy earned its exposure."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.estimators.shared.base import Floats
from quantariff.features.triangles import Days


def days_of(dates: pa.ChunkedArray) -> Days:
    return dates.cast(pa.int32()).to_numpy().astype(np.int64)


def months_of(days: Days) -> Days:
    """Months since January 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


@dataclass(frozen=True)
class Spans:
    """Runs of earned days, each of the policy at the index `row`."""

    row: Days
    first: Days
    last: Days
    row_count: int

    @classmethod
    def of(cls, spans: pa.ChunkedArray) -> Self:
        lists = spans.combine_chunks()
        runs = lists.flatten()
        first, last = (runs.field(end).to_numpy().astype(int) for end in ("first_day", "last_day"))
        return cls(pc.list_parent_indices(lists).to_numpy(), first, last, len(lists))

    @classmethod
    def of_days(cls, dates: pa.ChunkedArray) -> Self:
        """One day for each row that has a date."""
        days = days_of(dates.drop_null())
        return cls(np.flatnonzero(dates.is_valid().to_numpy()), days, days, len(dates))

    @property
    def days(self) -> Days:
        """Every day from the first to the last, which is what `sums` takes values for."""
        return np.arange(self.first.min(), self.last.max() + 1) if self.row.size else self.row

    @property
    def lengths(self) -> Days:
        return self.last - self.first + 1

    def by_day(self, amounts: Floats) -> Floats:
        """The total on each day, of each policy's amount spread evenly over its days."""
        daily = amounts[self.row] / np.bincount(self.row, self.lengths)[self.row]
        origin, size = self.days[:1], self.days.size + 1
        starts, stops = (np.bincount(x - origin, daily, size) for x in (self.first, self.last + 1))
        return (starts - stops).cumsum()[:-1].clip(min=0)

    def sums(self, by_day: Floats) -> Floats:
        running, origin = np.r_[0, by_day.cumsum()], self.days[:1]
        return running[self.last + 1 - origin] - running[self.first - origin]

    def mean_by_row(self, by_day: Floats, if_none: float = 0.0) -> Floats:
        """Each policy's mean of the values over its earned days."""
        total, days = (
            np.bincount(self.row, x, self.row_count) for x in (self.sums(by_day), self.lengths)
        )
        return np.where(days > 0, total / days.clip(min=1), if_none)
