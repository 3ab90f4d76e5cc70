"""Dates as people write them. A column has one order, which its own values must show."""

import calendar
import datetime
import re
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book.files import DataFile
from quantariff.readers.columns import BadCell, Kind, UnclearFormat
from quantariff.readers.numbers import Places

ORDERS = ("dmy", "mdy", "ymd")
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
MONTHS = {name[:size]: i + 1 for i, name in enumerate(MONTH_NAMES) for size in (3, 4, len(name))}
TIME_OF_DAY = (
    r"(?i)[ t:,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$"
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[, ]+|(?<=\d)(st|nd|rd|th)\b")
# As POSIX has it, 68 is 2068 and 69 is 1969.
LAST_SHORT_YEAR = 68
YEAR_OR_MONTH = re.compile(r"((?:19|20)\d\d|9999)(?:\.0|[-/]?(0[1-9]|1[0-2]))?")
# Some databases' placeholders for no date. They are read as 1900-01-01, which counts as missing.
NO_DATE = re.compile(r"0000-00-00|0001-01-01|0?1[-/.]0?1[-/.]0001|0{8}|9{4}1231|9{8}")
# Excel's numbers for the days of 1990 to 2049. SAS, Stata and R number those days lower.
SERIAL_ZERO, SERIALS = datetime.date(1899, 12, 30), range(32_874, 54_789)


class DateReader:
    def __init__(self, file: DataFile, kind: Kind = "date") -> None:
        self._file, self._kind = file, kind
        self._orders: list[str] = [file.date_order] if file.date_order else list(ORDERS)
        # For each pair of orders, the first value that they read as different days.
        self._doubts: dict[tuple[str, str], str] = {}

    def observe(self, text: pa.Array, places: Places) -> None:
        days = without_times(text).dictionary_encode()
        codes = days.indices.fill_null(-1).to_numpy()
        for code, day in enumerate(days.dictionary.to_pylist()):
            dates = self._readings(day)
            # A value that no order reads, or that breaks with the rest, is named in `convert`.
            self._orders = [order for order in self._orders if order in dates] or self._orders
            for pair in ((a, b) for a in dates for b in dates if dates[a] != dates[b]):
                if pair not in self._doubts:
                    self._doubts[pair] = f"{places(codes == code)[0]}: {day!r}"

    def settle(self) -> None:
        for (first, second), doubt in self._doubts.items():
            if first in self._orders and second in self._orders:
                fix = self._file.how_to_set("date_order", " or ".join(self._orders))
                raise UnclearFormat(f"{doubt} could be more than one date. {fix}")

    def convert(self, text: pa.Array) -> pa.Array:
        days, order = without_times(text).dictionary_encode(), self._orders[0]
        dates = [self._readings(day).get(order) for day in days.dictionary.to_pylist()]
        if None in dates:
            index = np.argmax(days.indices.fill_null(-1).to_numpy() == dates.index(None))
            kind = f"a date in the column's order, {order}" if len(self._orders) == 1 else "a date"
            raise BadCell(int(index), f"is not {kind}. Write it as 2024-01-31.")
        return pa.array(dates, pa.date32()).take(days.indices)

    def _readings(self, text: str) -> dict[str, datetime.date]:
        if NO_DATE.fullmatch(text):
            return dict.fromkeys(ORDERS, datetime.date(1900, 1, 1))
        if serial := serial_day(text):
            return dict.fromkeys(ORDERS, serial)
        if self._kind == "date" or not (period := YEAR_OR_MONTH.fullmatch(text)):
            return readings(text)
        is_last = self._kind == "last_day"
        year, month = int(period[1]), int(period[2] or (12 if is_last else 1))
        day = calendar.monthrange(year, month)[1] if is_last else 1
        return dict.fromkeys(ORDERS, datetime.date(year, month, day))


@lru_cache(maxsize=100_000)
def readings(text: str) -> dict[str, datetime.date]:
    """The date that the text means in each order. If its order is evident, all of them agree."""
    text = WEEKDAY.sub("", text.lower())
    if re.fullmatch("(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall("[0-9]+|[a-z]+", text)
    if len(parts) != 3 or not re.fullmatch("[0-9a-z][-0-9a-z/., ]*", text):
        return {}
    if len(parts[0]) == 4 and parts[0].isdigit():
        evident = "ymd"
    else:
        evident = "mdy" if parts[0] in MONTHS else "dmy" if parts[1] in MONTHS else ""
    dates = {order: _date(dict(zip(evident or order, parts, strict=True))) for order in ORDERS}
    return {order: date for order, date in dates.items() if date}


def serial_day(text: str) -> datetime.date | None:
    """The day, if the text is Excel's number for one."""
    if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text) and int(text[:5]) in SERIALS:
        return SERIAL_ZERO + datetime.timedelta(int(text[:5]))
    return None


def _date(parts: dict[str, str]) -> datetime.date | None:
    with suppress(ValueError, OverflowError):
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            year += 2000 if year <= LAST_SHORT_YEAR else 1900
        if year >= 1000 and len(parts["d"]) <= 2:
            return datetime.date(year, MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
    return None


def without_times(text: pa.Array) -> pa.Array:
    """Drops the time of day and keeps the date as written, so that no time zone can move it."""
    return pc.replace_substring_regex(text, TIME_OF_DAY, "")
