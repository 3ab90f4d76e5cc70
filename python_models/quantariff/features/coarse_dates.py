"""Dates that stand for a whole year, quarter or month, such as a loss date of 1 January."""

from dataclasses import dataclass
from typing import Self

import ibis
import ibis.expr.types as ir
import pandas as pd

from quantariff.features.engine import Engine

# Dates are coarse where this share of at least this many fall on one day of their period.
SHARE, FEWEST_DATES = 0.9, 20
# By the period's length in months, the days that are written for it, as a month and a day.
USUAL_DAYS = {
    12: ((1, 1), (6, 30), (7, 1), (12, 31)),
    3: ((1, 1), (3, -1)),
    1: ((1, 1), (1, 15), (1, -1)),
}
UNITS = {12: "Y", 3: "Q", 1: "M"}


@dataclass(frozen=True)
class Period:
    """What a date stands for. `months` is 0 where it is just that day."""

    first: ir.DateValue
    last: ir.DateValue
    months: ir.IntegerValue

    @classmethod
    def of(cls, engine: Engine, rows: ir.Table, date: ir.DateValue) -> Self:
        counted = engine.fetch(rows.group_by(day=date).aggregate(count=rows.count()).drop_null())
        days = pd.DatetimeIndex(counted["day"].to_numpy())
        counts = pd.Series(counted["count"].to_numpy(), days).sort_index()
        # An old system may have kept less than today's, so each year is also tried alone.
        found = _coarse(counts) or [
            part for _, year in counts.groupby(counts.index.year) for part in _coarse(year)
        ]
        if not found:
            return cls(date, date, ibis.literal(0, "int32"))
        months = ibis.cases(*((date.isin(days), size) for size, days in found), else_=0)
        starts = (
            (months == size, date.truncate(unit).cast("timestamp").date())
            for size, unit in UNITS.items()
        )
        first = ibis.cases(*starts, else_=date)
        after = first.cast("timestamp") + months.cast("int32").as_interval("M")
        last = (months > 0).ifelse((after - ibis.interval(days=1)).date(), date)
        return cls(first, last, months.cast("int32"))


def _coarse(counts: pd.Series) -> list[tuple[int, list[object]]]:
    """The longest period that these days stand for, with the days that do. Empty if none."""
    days = counts.index
    for months, places in USUAL_DAYS.items() if counts.sum() >= FEWEST_DATES else ():
        for month, day in places:
            is_usual = days.is_month_end if day < 0 else days.day == day
            is_usual &= (days.month - month) % months == 0
            if counts[is_usual].sum() >= SHARE * counts.sum():
                return [(months, list(days[is_usual].date))]
    return []
