"""The policies' dates: the ends of a period, or a year or month that stands for one."""

from dataclasses import dataclass

import numpy as np

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.drafting import keys
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.readers.dates import YEAR_OR_MONTH

ABOUT_A_YEAR = 400
NOT_COVER = ("claim", "loss", "event", "report", "valuation", "driver", "closed", "history")


@dataclass(frozen=True)
class Period:
    start: Profile
    end: Profile
    first: Numbers
    last: Numbers

    @property
    def is_end_exclusive(self) -> bool:
        """Whether most periods end on the day of the month on which they began."""
        known = ~np.isnan(self.first + self.last)
        days = [ends[known].astype("datetime64[D]") for ends in (self.first, self.last)]
        of_month = [(dates - dates.astype("datetime64[M]")).astype(int) for dates in days]
        same = np.mean((of_month[0] == of_month[1]) & (days[0] < days[1]))
        after = days[1] + 1
        return bool(
            same > max(0.2, np.mean(of_month[0] == (after - after.astype("M8[M]")).astype(int)))
        )

    @property
    def years(self) -> Numbers:
        return (self.last - self.first + (not self.is_end_exclusive)) / DAYS_IN_A_YEAR


def find_period(file: FileProfile) -> Period | None:
    """The likeliest start and end dates: named as such, and at most a year apart."""
    dated = [date for date in file.free((), "date") if date.name in file.days]
    dated = [date for date in dated if not date.says.has(*NOT_COVER) and "birth" not in date.words]
    pairs = []
    for start, end in ((a, b) for a in dated for b in dated if a is not b):
        first, last = file.days[start.name], file.days[end.name]
        days = (last - first)[~np.isnan(last - first)]
        if days.size < file.row_count / 5 or np.mean(days >= -1) < 0.95 or not np.median(days):
            continue
        is_yearly = np.mean(days <= ABOUT_A_YEAR) > 0.95
        score = 2 * start.says.has("start") + 2 * end.says.has("end") + 2.5 * is_yearly
        # Dates that lie exactly a year apart need no names.
        score += 2 * (np.mean(abs(days - 365) <= 1) > 0.3) + days.size / file.row_count
        if score > 4 and not start.says.has("end") and not end.says.has("start"):
            pairs.append((score, start.name, end.name))
    if not pairs:
        return None
    _, start_name, end_name = max(pairs)
    return Period(file[start_name], file[end_name], file.days[start_name], file.days[end_name])


def calendar_column(file: FileProfile, key: list[Profile]) -> Profile | None:
    """The column with the year or the month that each of a policy's rows stands for."""
    options = [
        (keys.repeats([*key, column]), column.name)
        for column in file.free([part.name for part in key])
        if column.says.has("year", "month", "length") and column.distinct <= 240
        if not column.says.has("vehicle", "driver") and not column.text.null_count
        if all(map(YEAR_OR_MONTH.fullmatch, column.coded.dictionary.to_pylist()))
    ]
    return file[min(options)[1]] if options and min(options)[0] < keys.repeats(key) / 2 else None


def policy_date(file: FileProfile, taken: frozenset[str]) -> str | None:
    dated = [date for date in file.free(taken, "date") if not date.says.has(*NOT_COVER)]
    named = [
        date for date in dated if date.says.has("start") or date.says.is_only("date", "policy")
    ]
    return min((date.name for date in named), key=len, default=None)
