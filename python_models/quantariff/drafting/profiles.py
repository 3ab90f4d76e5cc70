"""What each column of a file holds."""

import copy
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book.files import DataFile
from quantariff.common.days import FIRST_REAL_DAY, LAST_REAL_DAY
from quantariff.drafting.names import Name, read_name
from quantariff.errors import InputError
from quantariff.features.dates import as_day
from quantariff.readers import Column, Kind, TableReader
from quantariff.readers.columns import matching_positions, tidy_name
from quantariff.readers.dates import ORDERS, readings, serial_day, without_times
from quantariff.readers.formats import matching_files, open_part
from quantariff.readers.missing import ERROR_VALUE, IN_ANY_COLUMN, without_missing
from quantariff.readers.numbers import LARGEST, looks_numeric, possible_values
from quantariff.readers.subtotals import subtotal_rows
from quantariff.readers.typed import ArrowTable
from quantariff.staging.matching import plain_ids

Numbers = NDArray[np.float64]
Holds = Literal["number", "date", "text"]
# Above this share of numbers, the rest are mistakes, and reading the column says where.
MOSTLY = 0.95
DATES_TRIED = 500
DATED = ("date", "start", "end", "report", "valuation")


@dataclass(frozen=True)
class Profile:
    name: str
    holds: Holds
    text: pa.Array
    has_leading_zeros: bool
    # Spreadsheet errors, and the few words in a column of numbers.
    unreadable: tuple[str, ...] = ()

    @cached_property
    def coded(self) -> pa.DictionaryArray:
        return self.text.dictionary_encode()

    @cached_property
    def distinct(self) -> int:
        return len(self.coded.dictionary)

    @property
    def is_unique(self) -> bool:
        return self.distinct == len(self.text)

    @property
    def words(self) -> str:
        """The name in lower case, split at capitals and punctuation."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[a-z]{3})", " ", self.name)
        return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))

    @property
    def errors(self) -> tuple[str, ...]:
        values = pa.array(self.unreadable, pa.string())
        return tuple(values.filter(pc.match_substring_regex(values, ERROR_VALUE)).to_pylist())

    @property
    def says(self) -> Name:
        return read_name(self.name)

    @cached_property
    def as_ids(self) -> pa.Array:
        """The values in the form in which they are compared with another file's ids."""
        return plain_ids(self.coded.dictionary).take(self.coded.indices)


class FileProfile:
    """A file's columns, without its rows of totals. An unreadable value is missing, not refused."""

    def __init__(self, file: DataFile) -> None:
        self.file = file
        self._parts = [open_part(path, file, []) for path in matching_files(file.path)]
        header = self._parts[0].header
        names = [tidy_name(name) for name in header if name.strip()]
        usable = [name for name in names if len(matching_positions(header, name)) == 1]
        self.repeated_names = sorted(set(names) - set(usable))
        if not usable:
            raise InputError(f"{file.path} has no column with a name of its own. Name each.")
        self.units = dict(zip(map(tidy_name, header), self._parts[0].units, strict=False))
        wanted = [Column(name, "raw", "init") for name in usable]
        self._reader = TableReader(file, self._parts, wanted)
        self._batches = list(self._reader.batches())
        self.columns = [self._profile(name, self._text(i)) for i, name in enumerate(usable)]
        self.row_count = self._reader.row_count
        self._drop(self._totals())

    def __getitem__(self, name: str) -> Profile:
        return next(column for column in self.columns if column.name == name)

    def free(self, taken: Collection[str], holds: Holds | None = None) -> list[Profile]:
        untaken = (column for column in self.columns if column.name not in taken)
        return [column for column in untaken if holds in (None, column.holds)]

    def read(self, kinds: dict[str, Kind]) -> dict[str, pa.Array]:
        """Reads columns as a build would, so an ambiguous number or date is refused here too."""
        columns = [Column(name, kind, "init") for name, kind in kinds.items()]
        batches = list(TableReader(self.file, self._parts, columns).batches())
        return {
            name: pa.concat_arrays([batch.columns[index] for batch in batches])
            for index, name in enumerate(kinds)
        }

    def without(self, rows: NDArray[np.bool_]) -> Self:
        other = copy.copy(self)
        other._drop(rows)
        return other

    def first_of(self, name: str, values: tuple[str, ...]) -> str:
        """The first cell of the column with one of these values, as a message names it."""
        index = [column.name for column in self.columns].index(name)
        text = self._text(index)
        row = pc.index(pc.is_in(text, pa.array(values)), True).as_py()
        return f"{self._reader.place_among(self._batches, row, index)}: {text[row].as_py()!r}"

    def usual_missing(self) -> list[str]:
        """The missing values' spellings, which `missing` must list or they become levels."""
        levels = (column.coded.dictionary for column in self.columns if column.holds == "text")
        usual = pa.array([*IN_ANY_COLUMN, "na"])
        kept = (values.filter(pc.is_in(pc.utf8_lower(values), usual)) for values in levels)
        return self.file.missing or sorted({word for words in kept for word in words.to_pylist()})

    @cached_property
    def numbers(self) -> dict[str, Numbers]:
        """Every column of numbers, with NaN where a value is missing."""
        columns = self.free((), "number")
        with suppress(InputError):
            return self._parsed(columns, "number")
        by_name = dict[str, Numbers]()
        for column in columns:
            try:
                by_name |= self._parsed([column], "number")
            except InputError:
                # If the book file names this column, reading it then reports the fault.
                values = possible_values(column.coded.dictionary)
                least = (float(min(possible, default="nan")) for possible in values)
                parsed = [number if abs(number) < LARGEST else None for number in least]
                distinct = pa.array(parsed, pa.float64())
                by_name[column.name] = distinct.take(column.coded.indices).to_numpy(False)
        return by_name

    @cached_property
    def days(self) -> dict[str, Numbers]:
        """Every column of dates, as days since 1970. Placeholders are NaN."""
        by_name = dict[str, Numbers]()
        for column in self.free((), "date"):
            for order in (self.file.date_order or self.date_order, *ORDERS):
                with suppress(InputError):
                    days = self._parsed([column], "date", date_order=order)[column.name]
                    is_real = (days >= as_day(FIRST_REAL_DAY)) & (days <= as_day(LAST_REAL_DAY))
                    if (is_real := is_real & (days != 0)).any():
                        by_name[column.name] = np.where(is_real, days, np.nan)
                    break
        return by_name

    @cached_property
    def date_order(self) -> str | None:
        """The date order that some column proves, if another column is ambiguous without it."""
        fitting, is_needed = set(ORDERS), False
        for column in self.free((), "date"):
            texts = without_times(column.coded.dictionary[: 10 * DATES_TRIED]).to_pylist()
            parsed = [dates for dates in map(readings, texts) if dates]
            orders = set(ORDERS).intersection(*parsed)
            is_needed |= any(len({dates[order] for order in orders}) > 1 for dates in parsed)
            fitting &= orders or fitting
        return fitting.pop() if is_needed and len(fitting) == 1 else None

    def _parsed(self, columns: list[Profile], kind: Kind, **options: object) -> dict[str, Numbers]:
        """Parses the distinct values of the columns together, so that they share a decimal mark."""
        if not (size := max((column.distinct for column in columns), default=0)):
            return {column.name: np.full(self.row_count, np.nan) for column in columns}
        odd = [value for column in columns for value in column.unreadable]
        missing = [*(self.file.missing or []), *odd]
        file = self.file.model_copy(update={"missing": missing} | options)
        padded = {
            column.name: pa.concat_arrays(
                [column.coded.dictionary, pa.nulls(size - column.distinct, pa.string())]
            )
            for column in columns
        }
        wanted = [Column(column.name, kind, "init") for column in columns]
        table = ArrowTable(file.path, pa.table(padded))
        batches = list(TableReader(file, [table], wanted).batches())
        by_name = {}
        for index, column in enumerate(columns):
            values = pa.concat_arrays([batch.columns[index] for batch in batches])
            values = values if kind == "number" else values.cast(pa.int32()).cast(pa.float64())
            by_name[column.name] = values.take(column.coded.indices).to_numpy(zero_copy_only=False)
        return by_name

    def _text(self, index: int) -> pa.Array:
        return pa.concat_arrays([batch.columns[index] for batch in self._batches])

    def _totals(self) -> NDArray[np.bool_]:
        measures = [values for values in self.numbers.values() if np.nansum(values) > 0]
        with suppress(InputError):
            if measures:
                return subtotal_rows(measures, [column.text for column in self.columns], str)
        return np.zeros(self.row_count, bool)

    def _drop(self, rows: NDArray[np.bool_]) -> None:
        if rows.any():
            self.columns = [
                self._profile(column.name, column.text.filter(~rows)) for column in self.columns
            ]
            self.row_count = int((~rows).sum())
            for cached in ("numbers", "days"):
                vars(self).pop(cached, None)

    def _profile(self, name: str, text: pa.Array) -> Profile:
        coded, listed = text.dictionary_encode(), self.file.missing
        values = without_missing(coded.dictionary, Column(name, "number", ""), listed)
        is_error = np.asarray(pc.match_substring_regex(values, ERROR_VALUE).fill_null(False))
        is_value = np.asarray(values.is_valid()) & ~is_error
        rows = np.bincount(coded.indices.drop_null(), minlength=len(values)) * is_value
        days = without_times(values.filter(is_value)[:DATES_TRIED]).to_pylist()
        is_number = looks_numeric(values)
        holds: Holds = "text"
        if days and np.mean([_is_date(day, read_name(name)) for day in days]) > MOSTLY:
            holds = "date"
        elif rows @ is_number > MOSTLY * rows.sum():
            holds = "number"
        has_leading_zeros = bool(pc.any(pc.match_substring_regex(values, r"^0\d+$")).as_py())
        is_odd = is_error | (is_value & ~is_number & (holds == "number"))
        unreadable = tuple(values.filter(is_odd).to_pylist())
        return Profile(name, holds, text, has_leading_zeros, unreadable)


def _is_date(text: str, name: Name) -> bool:
    """Whether the text is a date. Excel's number for a day counts only under a date's name."""
    is_named = name.has(*DATED) and not name.has("amount")
    return bool(readings(text) or (serial_day(text) and is_named))
