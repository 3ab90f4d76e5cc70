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
        """As they are compared with another file's."""
        return plain_ids(self.coded.dictionary).take(self.coded.indices)


class FileProfile:
    """Without the file's totals. A value that cannot be read is missing here, not refused."""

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
        self._reader = TableReader(
            file, self._parts, [Column(one, "raw", "init") for one in usable]
        )
        self._batches = list(self._reader.batches())
        self.columns = [self._profile(name, self._text(i)) for i, name in enumerate(usable)]
        self.row_count = self._reader.row_count
        self._drop(self._totals())

    def __getitem__(self, name: str) -> Profile:
        return next(column for column in self.columns if column.name == name)

    def free(self, taken: Collection[str], holds: Holds | None = None) -> list[Profile]:
        return [one for one in self.columns if one.name not in taken and holds in (None, one.holds)]

    def read(self, kinds: dict[str, Kind]) -> dict[str, pa.Array]:
        """As a build would, so an unclear number or date is refused here too."""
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
        index = [one.name for one in self.columns].index(name)
        text = self._text(index)
        row = pc.index(pc.is_in(text, pa.array(values)), True).as_py()
        return f"{self._reader.place_among(self._batches, row, index)}: {text[row].as_py()!r}"

    def usual_missing(self) -> list[str]:
        """The spellings in use that a list under `missing` would otherwise turn into levels."""
        found = (one.coded.dictionary for one in self.columns if one.holds == "text")
        usual = pa.array([*IN_ANY_COLUMN, "na"])
        kept = (values.filter(pc.is_in(pc.utf8_lower(values), usual)) for values in found)
        return self.file.missing or sorted({one for values in kept for one in values.to_pylist()})

    @cached_property
    def numbers(self) -> dict[str, Numbers]:
        """Every column of numbers, with NaN where a value is missing."""
        columns = self.free((), "number")
        with suppress(InputError):
            return self._parsed(columns, "number")
        found = dict[str, Numbers]()
        for column in columns:
            try:
                found |= self._parsed([column], "number")
            except InputError:
                # If the book file comes to name it, reading that says what is wrong.
                values = possible_values(column.coded.dictionary)
                least = (float(min(one, default="nan")) for one in values)
                each = pa.array(
                    [one if abs(one) < LARGEST else None for one in least], pa.float64()
                )
                found[column.name] = each.take(column.coded.indices).to_numpy(False)
        return found

    @cached_property
    def days(self) -> dict[str, Numbers]:
        """Every column of dates, as days since 1970. Placeholders are NaN."""
        found = dict[str, Numbers]()
        for column in self.free((), "date"):
            for order in (self.file.date_order or self.date_order, *ORDERS):
                with suppress(InputError):
                    days = self._parsed([column], "date", date_order=order)[column.name]
                    is_real = (days >= as_day(FIRST_REAL_DAY)) & (days <= as_day(LAST_REAL_DAY))
                    if (is_real := is_real & (days != 0)).any():
                        found[column.name] = np.where(is_real, days, np.nan)
                    break
        return found

    @cached_property
    def date_order(self) -> str | None:
        """The order that one column shows, where another alone could be read in two."""
        fitting, is_needed = set(ORDERS), False
        for column in self.free((), "date"):
            texts = without_times(column.coded.dictionary[: 10 * DATES_TRIED]).to_pylist()
            found = [one for one in map(readings, texts) if one]
            own = set(ORDERS).intersection(*found)
            is_needed |= any(len({one[order] for order in own}) > 1 for one in found)
            fitting &= own or fitting
        return fitting.pop() if is_needed and len(fitting) == 1 else None

    def _parsed(self, columns: list[Profile], kind: Kind, **options: object) -> dict[str, Numbers]:
        """Only the distinct values, side by side, so that they settle each other's marks."""
        if not (size := max((column.distinct for column in columns), default=0)):
            return {column.name: np.full(self.row_count, np.nan) for column in columns}
        odd = [value for column in columns for value in column.unreadable]
        file = self.file.model_copy(
            update={"missing": [*(self.file.missing or []), *odd]} | options
        )
        padded = {
            one.name: pa.concat_arrays(
                [one.coded.dictionary, pa.nulls(size - one.distinct, pa.string())]
            )
            for one in columns
        }
        wanted = [Column(column.name, kind, "init") for column in columns]
        batches = list(
            TableReader(file, [ArrowTable(file.path, pa.table(padded))], wanted).batches()
        )
        found = {}
        for index, column in enumerate(columns):
            values = pa.concat_arrays([batch.columns[index] for batch in batches])
            values = values if kind == "number" else values.cast(pa.int32()).cast(pa.float64())
            found[column.name] = values.take(column.coded.indices).to_numpy(zero_copy_only=False)
        return found

    def _text(self, index: int) -> pa.Array:
        return pa.concat_arrays([batch.columns[index] for batch in self._batches])

    def _totals(self) -> NDArray[np.bool_]:
        measures = [one for one in self.numbers.values() if np.nansum(one) > 0]
        with suppress(InputError):
            if measures:
                return subtotal_rows(measures, [one.text for one in self.columns], str)
        return np.zeros(self.row_count, bool)

    def _drop(self, rows: NDArray[np.bool_]) -> None:
        if rows.any():
            self.columns = [self._profile(one.name, one.text.filter(~rows)) for one in self.columns]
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
        return Profile(
            name, holds, text, has_leading_zeros, tuple(values.filter(is_odd).to_pylist())
        )


def _is_date(text: str, name: Name) -> bool:
    """Excel's number for a day looks like any other, so the name must say that it is one."""
    return bool(
        readings(text) or (serial_day(text) and name.has(*DATED) and not name.has("amount"))
    )
