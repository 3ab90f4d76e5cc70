"""Finds the one-way and two-way tables whose product is nearest to given means.

It is least squares on the logarithms, by backfitting. Pairs and bands are added greedily.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pyarrow as pa
from scipy.optimize import isotonic_regression

from quantariff.estimators.shared.banding import best_bands
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.tables import Axis, Places, Table, TableProduct, sums_by

MOST_ROWS_TO_SEARCH = 200_000
# Interactions are sought among this many columns, those with the largest effects.
MOST_COLUMNS_TO_PAIR = 16
# A cell is shrunk as if it held this many more rows, which needed no adjustment.
PRIOR_ROWS = {"one_way": 1e-6, "two_way": 3.0, "lookup": 30.0}
MOST_SWEEPS = 60
SETTLED_BELOW = 1e-8
# What a two-way table and a cut must each change the log relativity by, as a root mean square.
LEAST_PAIR_GAIN, LEAST_CUT_GAIN = 0.008, 0.001


@dataclass(frozen=True)
class Detail:
    """How fine the tables may be."""

    most_pairs: int
    most_bands: int
    most_bands_in_a_pair: int


@dataclass
class Part:
    """A table being fitted. `logs` is the adjustment so far to the table's log relativities."""

    table: Table
    codes: Places
    kind: str
    logs: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.logs = np.zeros(len(self.table.cells) + 1)


class Backfit:
    """Tables whose logs add up to a target. `left` holds the residuals."""

    def __init__(self, X: pa.Table, logs: Floats, weight: Floats, signs: Mapping[str, int]) -> None:
        self.X, self.weight, self.signs = X, weight / weight.sum(), signs
        self.level = float(self.weight @ logs)
        self.left, self.parts = logs - self.level, list[Part]()

    def add(self, table: Table, kind: str) -> None:
        part = Part(table, table.rows(self.X), kind)
        self.left -= np.append(table.logs, 0.0)[part.codes]
        self.parts.append(part)
        self._update(part)

    def add_blank(self, axes: Sequence[Axis]) -> None:
        blank = Table.full(axes, np.zeros([axis.size for axis in axes]))
        self.add(blank, "one_way" if len(axes) == 1 else "two_way")

    def remove(self, part: Part) -> None:
        self.parts = [other for other in self.parts if other is not part]
        self.left += (np.append(part.table.logs, 0.0) + part.logs)[part.codes]

    def sweep(self, most: int) -> None:
        for _ in range(most):
            before = self.weight @ self.left**2
            shift = float(self.weight @ self.left)
            self.level, self.left = self.level + shift, self.left - shift
            for part in self.parts:
                self._update(part)
            if before - self.weight @ self.left**2 < SETTLED_BELOW + 1e-4 * before:
                break

    def ridge(self, kind: str) -> float:
        return PRIOR_ROWS[kind] / self.left.size

    def tables(self) -> tuple[Table, ...]:
        return tuple(
            replace(part.table, logs=(part.table.logs + part.logs[:-1]).round(10).tolist())
            for part in self.parts
        )

    def _update(self, part: Part) -> None:
        weights = sums_by(part.codes, self.weight, part.logs.size)
        sums = sums_by(part.codes, self.weight * self.left, weights.size) + weights * part.logs
        weights += self.ridge(part.kind)
        logs = np.append((sums / weights)[:-1], 0.0)
        if part.kind != "lookup":
            _make_monotone(part.table.axes, logs[:-1], weights[:-1], self.signs)
        self.left -= (logs - part.logs)[part.codes]
        part.logs = logs


def tabulate(
    X: pa.Table,
    logs: Floats,
    weight: Floats,
    axes: Sequence[Axis],
    detail: Detail,
    signs: Mapping[str, int],
    pairs: Sequence[Sequence[str]] = (),
    lookups: Sequence[Table] = (),
) -> TableProduct:
    """The fitted tables. `axes` have every cut allowed, and `pairs` the required interactions.

    `lookups` keep their cells, and their relativities move only on the evidence of many rows.
    """
    sample = np.arange(0, X.num_rows, -(-X.num_rows // MOST_ROWS_TO_SEARCH))
    search = Search(Backfit(X.take(sample), logs[sample], weight[sample], signs), axes, detail)
    fit = Backfit(X, logs, weight, signs)
    for layout in search.layouts(pairs, lookups):
        fit.add_blank(layout)
    for table in lookups:
        fit.add(table, "lookup")
    fit.sweep(MOST_SWEEPS)
    return TableProduct(fit.tables(), fit.level)


class Search:
    def __init__(self, fit: Backfit, axes: Sequence[Axis], detail: Detail) -> None:
        self.fit, self.detail, self.axes = fit, detail, {axis.name: axis for axis in axes}
        self.places = {axis.name: axis.places(fit.X) for axis in axes}

    def layouts(self, named: Sequence[Sequence[str]], lookups: Sequence[Table]) -> list[list[Axis]]:
        """The axes of each table: the one-way ones, then the two-way ones."""
        fit, detail = self.fit, self.detail
        for table in lookups:
            fit.add(table, "lookup")
        for axis in self.axes.values():
            fit.add_blank([axis])
        fit.sweep(10)
        chosen, open_pairs = [tuple(pair) for pair in named], self._open_pairs(named)
        for pair in chosen:
            fit.add_blank(self._banded(pair)[0])
        # Each pair's last gain. Few rise as tables are added, so only the best are measured again.
        gains = dict.fromkeys(open_pairs, np.inf)
        while gains and len(chosen) < detail.most_pairs:
            measured: dict[tuple[str, ...], list[Axis]] = {}
            while (best := max(gains, key=gains.__getitem__)) not in measured:
                measured[best], gains[best] = self._banded(best)
            if gains.pop(best) < LEAST_PAIR_GAIN**2:
                break
            chosen.append(best)
            fit.add_blank(measured[best])
            fit.sweep(2)
        for kind in ("two_way", "one_way"):
            fit.sweep(5)
            for part in [part for part in fit.parts if part.kind == kind]:
                fit.remove(part)
                fit.add_blank(self._banded(part.table.names)[0])
        layouts = [part.table.axes for part in fit.parts if part.kind != "lookup"]
        return sorted(layouts, key=len)

    def _open_pairs(self, named: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
        sizes = {
            part.table.names[0]: self.fit.weight @ part.logs[part.codes] ** 2
            for part in self.fit.parts
            if part.kind == "one_way" and part.table.axes[0].size > 1
        }
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:MOST_COLUMNS_TO_PAIR]
        pairs = combinations([name for name in sizes if name in largest], 2)
        return [pair for pair in pairs if set(pair) not in map(set, named)]

    def _banded(self, names: Sequence[str]) -> tuple[list[Axis], float]:
        """The best bands for the residuals, and the squared error that they save beyond chance."""
        fit, axes, is_pair = self.fit, [self.axes[name] for name in names], len(names) == 2
        shape = (axes[0].size, axes[1].size if is_pair else 1)
        cells = self.places[names[0]] * shape[1] + (self.places[names[1]] if is_pair else 0)
        sums, weights = (
            sums_by(cells, values, shape[0] * shape[1]).reshape(shape)
            for values in (fit.weight * fit.left, fit.weight)
        )
        starts = [
            [0, *range(axis.bands, axis.size)] if axis.levels is None else list(range(axis.size))
            for axis in axes
        ]
        bands, gain = best_bands(
            sums,
            weights,
            starts if is_pair else [*starts, [0]],
            self.detail.most_bands_in_a_pair if is_pair else self.detail.most_bands,
            LEAST_CUT_GAIN**2,
            fit.ridge("two_way" if is_pair else "one_way"),
        )
        by_chance = len(bands[0]) * len(bands[1]) * ((fit.weight * fit.left) ** 2).sum()
        return [_joined(axis, at) for axis, at in zip(axes, bands, strict=False)], gain - by_chance


def _joined(axis: Axis, starts: list[int]) -> Axis:
    if axis.levels is not None:
        return axis
    cuts = [axis.cuts[start - 1] for start in starts if 0 < start < axis.bands]
    other = int(np.searchsorted(starts, axis.other, "right")) - 1
    return replace(axis, cuts=cuts, other=other)


def _make_monotone(
    axes: list[Axis], logs: Floats, weight: Floats, signs: Mapping[str, int]
) -> None:
    """Makes `logs` monotone in place. A product is monotone where each of its tables is."""
    shape = [axis.size for axis in axes]
    bound = [(index, axis) for index, axis in enumerate(axes) if axis.name in signs]
    for turn, (index, axis) in enumerate(bound * (3 if len(bound) > 1 else 1)):
        sign = signs[axis.name]
        lines, weights = (
            np.atleast_2d(np.moveaxis(grid.reshape(shape), index, -1))[:, : axis.bands]
            for grid in (logs, weight)
        )
        for line, line_weights in zip(lines, weights, strict=True):
            # The last turns only remove what the others left, and cannot undo each other.
            line[:] = sign * (
                np.maximum.accumulate(sign * line)
                if turn >= 4
                else isotonic_regression(sign * line, weights=line_weights).x
            )
