"""Applies development factors: to a day's losses, and to the exposure that counts as observed."""

from dataclasses import dataclass
from typing import Self

import ibis.expr.types as ir
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book.development import LARGEST_FACTOR
from quantariff.estimators.shared.base import Floats
from quantariff.features.development import COUNTS
from quantariff.features.engine import Engine
from quantariff.features.triangles import Days

OBSERVED = pa.schema({"policy_id": pa.string(), "peril": pa.string(), "observed": pa.float64()})


def days_of(dates: pa.ChunkedArray) -> Days:
    return dates.cast(pa.int32()).to_numpy().astype(np.int64)


@dataclass(frozen=True)
class Maturity:
    """Development factors by peril. A peril that has none, or None, takes the whole book's."""

    factors: pa.Table

    @classmethod
    def applied(cls, development: pa.Table) -> Self:
        return cls(development.filter(pc.field("is_applied")))

    @property
    def perils(self) -> list[str | None]:
        return [None, *sorted(self.factors["peril"].drop_null().unique().to_pylist())]

    def factor(self, measure: str, days: Days, peril: str | None = None) -> Floats:
        bands = self._bands(measure, peril) or self._bands(measure, None)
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

    def error(self, measures: tuple[str, ...], days: Days, peril: str | None = None) -> float:
        """The relative standard error that these factors give to a total of these days' losses."""
        variance = 0.0
        for measure in measures if days.size else ():
            if bands := self._bands(measure, peril) or self._bands(measure, None):
                place = np.searchsorted(days_of(bands["first_loss_date"]), days, side="right")
                own = np.sort(np.r_[0, bands["std_error"].fill_null(0).to_numpy()][place] ** 2)
                # Two losses share the error of every link that the older has still to pass.
                younger = np.linspace(1, 0, days.size, endpoint=False)
                variance += float(np.diff(own, prepend=0) @ younger**2)
        return float(np.sqrt(variance))

    def by_day(self, engine: Engine, measure: str) -> ir.Table | None:
        """The factors by peril and loss date, to join to losses. A day not listed has factor 1."""
        if not (bands := self._bands(measure, None)):
            return None
        first = days_of(self.factors["first_loss_date"]).min()
        days = np.arange(first, days_of(bands["last_loss_date"])[-1] + 32)
        tables = (
            pa.table(
                {
                    "peril": pa.repeat(pa.scalar(peril, pa.string()), days.size),
                    "loss_date": days.astype("datetime64[D]"),
                    "factor": self.factor(measure, days, peril),
                }
            )
            for peril in self.perils
        )
        return engine.table(pa.concat_tables(tables))

    def _bands(self, measure: str, peril: str | None) -> pa.Table:
        whose = pc.field("peril").is_null() if peril is None else pc.field("peril") == peril
        bands = self.factors.filter(whose & (pc.field("measure") == measure))
        return bands.sort_by("first_loss_date")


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

    @property
    def days(self) -> Days:
        """Every day from the first to the last, which is what `sums` takes values for."""
        return np.arange(self.first.min(), self.last.max() + 1)

    def sums(self, by_day: Floats) -> Floats:
        running, origin = np.r_[0, by_day.cumsum()], self.first.min()
        return running[self.last + 1 - origin] - running[self.first - origin]

    def mean_by_row(self, by_day: Floats) -> Floats:
        """Each policy's mean of the values over its earned days, or 0 if it earned none."""
        total = np.bincount(self.row, self.sums(by_day), self.row_count)
        return total / np.bincount(self.row, self.last - self.first + 1, self.row_count).clip(min=1)


def observed_exposures(policies: pa.Table, maturity: Maturity) -> pa.Table:
    """Earned exposure times the share of its claims that are known, for each set of factors."""
    spans, exposure = Spans.of(policies["spans"]), policies["exposure"].fill_null(0).to_numpy()
    tables = []
    for peril in maturity.perils:
        observed = exposure.clip(min=0) * spans.mean_by_row(maturity.share_known(spans.days, peril))
        named = pa.repeat(pa.scalar(peril, pa.string()), policies.num_rows)
        tables.append(pa.table([policies["policy_id"], named, observed], schema=OBSERVED))
    return pa.concat_tables(tables)
