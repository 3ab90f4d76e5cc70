"""The types that the readers share: the columns asked for, and the cells that come back."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal, Protocol, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.errors import InputError, suggest

# The ends of a period may also be a year or a month, which gives its first day or its last. A raw
# column is trimmed, and nothing in it is refused.
Kind = Literal["id", "text", "number", "count", "date", "first_day", "last_day", "raw"]
VERBATIM = ("id", "raw")
DATES = ("date", "first_day", "last_day")
NUMERIC = ("number", "count")
Values: TypeAlias = pa.Array | pa.ChunkedArray
BATCH_ROWS = 100_000


@dataclass(frozen=True)
class Column:
    """A column to read. `key` is the setting that names it, and `levels` those a model knows."""

    name: str
    kind: Kind
    key: str
    levels: frozenset[str] | None = None


@dataclass(frozen=True)
class Cells:
    """Some rows of the wanted columns, as coded text, and each row's number in its file."""

    columns: list[pa.DictionaryArray]
    rows: NDArray[np.int64]


class Part(Protocol):
    """One file, in any format."""

    path: Path
    header: list[str]
    # The row numbers and cells of the totals and notes under the data, once it has been read.
    footer: list[tuple[int, list[str]]]
    # The cells of a line of units under the header.
    units: list[str]
    # The rows and positions of each merged cell under the header.
    merged: list[tuple[range, range]]

    def cells(self, positions: Sequence[int], kinds: Sequence[Kind]) -> Iterator[Cells]: ...


class BadCell(Exception):
    """A value that cannot be read, by its place among a batch's distinct values."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


class UnclearFormat(InputError):
    """A file whose numbers or dates could be read in two ways."""


@lru_cache(maxsize=1024)
def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).replace("\ufeff", "").split())


def matching_positions(header: Sequence[str], name: str) -> list[int]:
    """Where the header has the name. Stray spaces never matter, and case only to break a tie."""
    tidied, name = [tidy_name(heading) for heading in header], tidy_name(name)
    return [index for index, heading in enumerate(tidied) if heading == name] or [
        index for index, heading in enumerate(tidied) if heading.casefold() == name.casefold()
    ]


def locate(part: Part, column: Column) -> int:
    matches = matching_positions(part.header, column.name)
    if not matches:
        fix = suggest(column.name, filter(None, part.header))
        raise InputError(
            f"{part.path} has no column {column.name!r}, which {column.key} names. {fix}"
        )
    if len(matches) > 1:
        raise InputError(
            f"{part.path} has {len(matches)} columns named {column.name!r}. Rename one."
        )
    return matches[0]
