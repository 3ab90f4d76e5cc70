"""Relativities for columns with very many levels, and for a map, each shrunk towards 1.

A cell's relativity is `(actual + k) / (expected + k)`, which is Buhlmann-Straub credibility on top
of another model. Each layer's `k` has the least deviance out of fold.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.folds import left_out
from quantariff.estimators.shared.tables import Axis, Places, Table, cells_of

# The values of k that are tried, in claims. The last leaves next to nothing.
PRIOR_CLAIMS = np.append(np.geomspace(0.1, 30_000, 34), 1e12)
# A map is a sum of layers, each smoothed over this share of its width.
REACHES = (1 / 4, 1 / 10, 1 / 25, 1 / 60)
SWEEPS = 3


@dataclass(frozen=True)
class Layer:
    """Cells that share a `k`. `codes` has each row's index in `cells`, or their count if none."""

    axes: list[Axis]
    cells: Places
    codes: Places
    # Maps the cells' totals to totals that include the experience each borrows from neighbours.
    spread: Callable[[Floats], Floats] = lambda totals: totals

    @classmethod
    def of_levels(cls, axes: list[Axis], table: pa.Table) -> Self:
        cell = cells_of(axes, table)
        cells = np.unique(cell[cell >= 0])
        return cls(axes, cells, np.where(cell < 0, cells.size, np.searchsorted(cells, cell)))

    @classmethod
    def of_map(cls, axes: list[Axis], table: pa.Table, reach: float) -> Self:
        east, north = (_centres(axis) for axis in axes)
        if np.abs(north).max() <= 90 and np.abs(east).max() <= 360:
            east = east * np.cos(np.radians(np.median(north)))
        width = reach * max(np.ptp(east), np.ptp(north)) or 1.0
        across, up = (np.exp(-(((x[:, None] - x) / width) ** 2) / 2) for x in (east, north))
        cell, cells = cells_of(axes, table), np.arange(east.size * north.size)

        def spread(totals: Floats) -> Floats:
            return (across @ totals.reshape(-1, east.size, north.size) @ up).reshape(totals.shape)

        return cls(axes, cells, np.where(cell < 0, cells.size, cell), spread)


def credible_tables(
    response: Response,
    fitted: Floats,
    held: NDArray[np.bool_],
    levels: Sequence[list[Axis]],
    location: list[Axis] | None = None,
) -> tuple[list[Table], Floats]:
    """The tables that correct `fitted`, and each row's log relativity without its fold.

    `levels` lists a parent factor before its children, whose relativities multiply the parent's.
    """
    layers = (
        [Layer.of_map(location, response.table, reach) for reach in REACHES] if location else []
    )
    layers += [Layer.of_levels(axes, response.table) for axes in levels]
    # A fit without each fold, and last the one on all the rows.
    masks = np.vstack([held, np.zeros_like(held[0])])
    logs = [np.zeros((len(masks), layer.cells.size + 1)) for layer in layers]
    totals = np.zeros(masks.shape)
    for _ in range(SWEEPS if len(layers) > 1 else 1):
        for layer, layer_logs in zip(layers, logs, strict=True):
            totals -= layer_logs[:, layer.codes]
            layer_logs[:, :-1] = _shrunk(layer, response, fitted * np.exp(totals), masks)
            totals += layer_logs[:, layer.codes]
    tables: dict[tuple[str, ...], Table] = {}
    for layer, layer_logs in zip(layers, logs, strict=True):
        names = tuple(axis.name for axis in layer.axes)
        summed = layer_logs[-1, :-1] + (tables[names].logs if names in tables else 0)
        tables[names] = Table(layer.axes, layer.cells.tolist(), summed.round(10).tolist())
    return list(tables.values()), left_out(totals[:-1], held).round(10)


def _shrunk(layer: Layer, response: Response, means: Floats, masks: NDArray[np.bool_]) -> Floats:
    """The layer's log relativities, in a row for each fit, at the `k` with least held deviance."""
    size, sums = layer.cells.size + 1, []
    for mean, mask in zip(means, masks, strict=True):
        information = response.information(mean)
        a_claim = information.sum() / np.count_nonzero(response.y)
        parts = (information * response.y / mean, information)
        sums.append([np.bincount(layer.codes + size * mask, p, 2 * size) / a_claim for p in parts])
    (actual, actual_held), (expected, expected_held) = (
        np.array(sums).reshape(len(masks), 2, 2, size)[..., :-1].transpose(1, 2, 0, 3)
    )
    actual, expected, is_tested = layer.spread(actual), layer.spread(expected), expected_held > 0
    weight = expected_held[is_tested]
    ratio, above, below = actual_held[is_tested] / weight, actual[is_tested], expected[is_tested]
    losses = [
        weight @ deviances(ratio, (above + k) / (below + k), response.power) for k in PRIOR_CLAIMS
    ]
    # The last of equals, so that cells which no fold can test get no credibility.
    k = PRIOR_CLAIMS[::-1][np.argmin(losses[::-1])]
    return np.log((actual + k) / (expected + k))


def _centres(axis: Axis) -> Floats:
    edges = np.array([axis.cuts[0], *axis.cuts, axis.cuts[-1]])
    return (edges[1:] + edges[:-1]) / 2
