"""Cuts numbers into bands that read well, and that lose little of an effect."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats

# A column with few values may be cut at each. Other columns get fewer and rounder cuts.
FEW_VALUES, MOST_ROUND_CUTS = 128, 64


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits from `low` to `high`."""
    if low == high:
        return low
    middle = (low + high) / 2
    coarsest = -math.ceil(math.log10(max(abs(low), abs(high)))) - 1
    rounded = (round(middle, digits) + 0.0 for digits in range(coarsest, coarsest + 18))
    return next((number for number in rounded if low <= number <= high), middle)


def round_cuts(values: Floats, rows: NDArray[np.intp], most: int = MOST_ROUND_CUTS) -> list[float]:
    """Round cuts, closest where the `rows` are dense. `values` are distinct and ascending."""
    if values.size <= FEW_VALUES * most // MOST_ROUND_CUTS:
        return sorted({_without_noise(value) for value in values})[1:]
    # A little of the weight is even, so that a long thin tail is cut too.
    ranks = (np.minimum(rows / rows.sum(), 1 / most) + 0.2 / values.size).cumsum()
    places = np.searchsorted(ranks, np.linspace(0, ranks[-1], 2 * most + 1)[1:-1])
    spans = zip(values[places[:-1:2]].tolist(), values[places[2::2]].tolist(), strict=True)
    cuts = {_without_noise(roundest(low, high)) for low, high in spans}
    return sorted(cut for cut in cuts if cut > _without_noise(values[0]))


def _without_noise(value: float) -> float:
    return float(f"{value:.14g}")


def best_bands(
    sums: Floats,
    weights: Floats,
    starts: Sequence[Sequence[int]],
    most: int,
    least_gain: float,
    ridge: float,
) -> tuple[list[list[int]], float]:
    """Splits a two-way grid's axes one cut at a time, while a cut saves enough squared error.

    `starts` has the places at which each axis' bands must start. Returns the starts chosen, and
    the error that they save. An axis is split up to `most` bands.
    """
    chosen, totals = [list(required) for required in starts], np.stack([sums, weights])

    def saved(parts: Floats) -> Floats:
        return parts[0] ** 2 / (parts[1] + ridge)

    def best_cut(axis: int) -> tuple[float, int, int]:
        edges, grid = np.array(chosen[axis]), totals if axis == 0 else totals.transpose(0, 2, 1)
        if edges.size >= min(most, grid.shape[1]):
            return 0.0, axis, 0
        grid = np.add.reduceat(grid, chosen[1 - axis], axis=2)
        before = np.pad(grid.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        band = np.searchsorted(edges, np.arange(grid.shape[1]), "right") - 1
        first, end = before[:, edges[band]], before[:, np.append(edges, grid.shape[1])[band + 1]]
        split = saved(before[:, :-1] - first) + saved(end - before[:, :-1]) - saved(end - first)
        gains = split.sum(axis=1)
        return float(gains.max()), axis, int(gains.argmax())

    # A pure interaction shows on neither axis until the other is split.
    for axis, edges in enumerate(chosen):
        if len(edges) == 1 and min(sums.shape) > 1:
            along = weights.sum(axis=1 - axis).cumsum()
            edges.append(int(np.clip(np.searchsorted(along, along[-1] / 2) + 1, 1, along.size - 1)))
    while (best := max(map(best_cut, (0, 1))))[0] > least_gain:
        chosen[best[1]] = sorted([*chosen[best[1]], best[2]])
    cells = np.add.reduceat(np.add.reduceat(totals, chosen[0], axis=1), chosen[1], axis=2)
    return chosen, float(saved(cells).sum())
