"""Tables of relativities: by one column or two, each cut into levels or bands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.encoding import UNSEEN, Column

Places = NDArray[np.intp]
# A number that is short of a cut by this share is on it, as 0.58 * 100 is 58 to a spreadsheet.
ROUNDING = 1e-13


def band_of(values: Floats | float, cuts: Sequence[float]) -> Places:
    return np.searchsorted(cuts, values * (1 + np.sign(values) * ROUNDING), "right")


@dataclass(frozen=True)
class Axis:
    """A column's levels, or its bands. Each band runs from one cut up to under the next.

    `other` is the place of a level that is not listed, or of a missing number. A missing number
    may have a place of its own, after the bands.
    """

    name: str
    levels: list[str] | None = None
    cuts: list[float] = field(default_factory=list)
    other: int = UNSEEN

    @property
    def bands(self) -> int:
        return len(self.cuts) + 1

    @property
    def size(self) -> int:
        return max(self.bands, self.other + 1) if self.levels is None else len(self.levels)

    def places(self, table: pa.Table) -> Places:
        if self.levels is not None:
            codes = self._column.encode(table)
            return np.where(codes == UNSEEN, self.other, codes).astype(np.intp)
        values = table[self.name].cast(pa.float64(), safe=False).to_numpy()
        return np.where(np.isnan(values), self.other, band_of(values, self.cuts))

    @cached_property
    def _column(self) -> Column:
        return Column(self.name, self.levels)

    def examples(self) -> pa.Array:
        """A value for each place."""
        if self.levels is not None:
            return pa.array(self.levels, pa.string())
        below = self.cuts[0] - 1e-9 * (1 + abs(self.cuts[0])) if self.cuts else 0.0
        return pa.array([below, *self.cuts, None][: self.size], pa.float64())


@dataclass(frozen=True)
class Table:
    """Log relativities of `cells`, ascending in row-major order. Other cells have relativity 1."""

    axes: list[Axis]
    cells: list[int]
    logs: list[float]

    @classmethod
    def full(cls, axes: Sequence[Axis], logs: Floats) -> Self:
        return cls(list(axes), list(range(logs.size)), logs.ravel().tolist())

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    def rows(self, table: pa.Table) -> Places:
        """Each row's place among `cells`. A row that is in none has the place after the last."""
        wanted, cells = cells_of(self.axes, table), self._padded[0]
        index = np.searchsorted(cells[:-1], wanted)
        return np.where(cells[index] == wanted, index, len(self.cells))

    def log_relativity(self, table: pa.Table) -> Floats:
        return self._padded[1][self.rows(table)]

    @cached_property
    def _padded(self) -> tuple[Places, Floats]:
        """The cells and their logs, with one more for a row that is in none."""
        return np.array([*self.cells, UNSEEN - 1], np.intp), np.array([*self.logs, 0.0])

    def places(self) -> tuple[Places, ...]:
        """For each axis, every cell's place on it."""
        return np.unravel_index(np.array(self.cells, np.intp), [axis.size for axis in self.axes])

    def examples(self) -> pa.Table:
        """A row in each cell."""
        pairs = zip(self.axes, self.places(), strict=True)
        return pa.table({axis.name: axis.examples().take(places) for axis, places in pairs})


@dataclass(frozen=True)
class TableProduct:
    """A constant times one relativity from each table."""

    tables: tuple[Table, ...] = ()
    log_base: float = 0.0

    def log_mean(self, table: pa.Table) -> Floats:
        start = np.full(table.num_rows, self.log_base)
        return sum((lookup.log_relativity(table) for lookup in self.tables), start)


def sums_by(places: Places, values: Floats, size: int = 0) -> Floats:
    return np.bincount(places, values, size).astype(float, copy=False)


def cells_of(axes: Sequence[Axis], table: pa.Table) -> Places:
    """Each row's cell number, or UNSEEN for a row that has no place on one of the axes."""
    cells = np.zeros(table.num_rows, np.intp)
    for axis in axes:
        places = axis.places(table)
        cells = np.where((cells < 0) | (places < 0), UNSEEN, cells * axis.size + places)
    return cells
