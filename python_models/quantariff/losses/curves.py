"""Severity curves as arrays. A property test holds each figure to its twin in sql/pricing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from quantariff.estimators.shared.base import Floats

# Brings exp(log(1128.12)) back onto its point mass, and halves the size of the file.
SIGNIFICANT_DIGITS = 8
MEAN_TOLERANCE = 1e-10
MOST_SEARCH_STEPS = 60


@dataclass(frozen=True)
class Curves:
    """One row a risk: knots at the shared levels, then a generalised Pareto tail, then a cap."""

    levels: Floats
    knots: Floats
    scale: Floats
    shape: Floats
    # The cap: a single amount for all risks, or an amount for each.
    max_amount: float | Floats

    def __len__(self) -> int:
        return len(self.knots)

    def __getitem__(self, rows: Any) -> Self:
        knots, scale, shape = self.knots[rows], self.scale[rows], self.shape[rows]
        return replace(self, knots=knots, scale=scale, shape=shape, max_amount=self.caps[rows])

    @property
    def caps(self) -> Floats:
        return np.broadcast_to(self.max_amount, len(self))

    @property
    def highest_mean(self) -> float | Floats:
        return self.max_amount

    def within_reach(self, means: Floats) -> Floats:
        """The nearest means to these that the curves may be moved to."""
        return np.minimum(means, self.highest_mean)

    def times(self, factor: float | Floats) -> Self:
        """Every loss times the factor, and then cut by the same cap."""
        knots = np.minimum(self.knots * np.reshape(factor, (-1, 1)), self.caps[:, None])
        return replace(self, knots=knots, scale=self.scale * factor)

    def in_units_of(self, unit: Floats) -> Self:
        knots = self.knots / unit[:, None]
        return replace(self, knots=knots, scale=self.scale / unit, max_amount=self.caps / unit)

    def rounded(self) -> Self:
        return replace(self, knots=np.minimum(significant(self.knots), self.caps[:, None]))

    def mean(self) -> Floats:
        edges = np.r_[0, (self.levels[1:] + self.levels[:-1]) / 2, 1]
        return row_sums(self.knots * np.diff(edges)) + self.tail_excess()

    def tail_excess(self) -> Floats:
        """E(Y - u)+."""
        whole = (1 - self.levels[-1]) * self.scale / (1 - self._shape[:, 0])
        if np.isinf(self.max_amount).all():
            return whole
        return np.where(self.knots[:, -1] < self.caps, whole - self._at_caps()[1][:, 0], 0).clip(0)

    def chance_of_cap(self) -> Floats:
        """Each risk's probability that a claim in the tail reaches the cap."""
        return self._at_caps()[0][:, 0]

    def quantiles(self, levels: Floats) -> Floats:
        level = np.minimum(levels, self.levels[-1])
        piece = np.searchsorted(self.levels[1:-1], level, side="right")
        low = self.knots[:, piece]
        share = (level - self.levels[piece]) / np.diff(self.levels)[piece]
        amount = low + (self.knots[:, piece + 1] - low) * share
        if (is_in_tail := levels > level).any():
            hazard = np.log((1 - self.levels[-1]) / (1 - levels[is_in_tail]))
            shape = self._shape
            amount[:, is_in_tail] += self.scale[:, None] / shape * np.expm1(shape * hazard)
        return np.minimum(amount, self.caps[:, None], out=amount)

    def exceeded_with(self, chance: Floats) -> tuple[Floats, Floats]:
        """The amounts exceeded with each risk's row of chances, and the means limited to them."""
        level, remaining = np.minimum(1 - chance, self.levels[-1]), 1 - self.levels[-1]
        piece = np.searchsorted(self.levels[1:-1], level, side="right")
        index = piece + self.levels.size * np.arange(len(self))[:, None]
        low, width = self.knots.take(index), level - self.levels[piece]
        amount = low + (self.knots.take(index + 1) - low) * (width / np.diff(self.levels)[piece])
        areas = self._areas_above()
        limited = areas[:, :1] - areas.take(index) + width * (low + amount) / 2
        limited += amount * (1 - level)

        # Chances usually fall along a row, so the first columns have no part in the tail.
        tail = np.s_[:, (chance < remaining).any(axis=0).argmax() :]
        shape, odds = self._shape, np.maximum(remaining / chance[tail], 1)
        growth = np.expm1(shape * np.log(odds))
        amount[tail] += self.scale[:, None] / shape * growth
        limited[tail] += remaining * self.scale[:, None] / (1 - shape) * (1 - (1 + growth) / odds)
        return np.minimum(amount, self.caps[:, None]), np.minimum(limited, self.mean()[:, None])

    def beyond(self, amounts: Floats) -> tuple[Floats, Floats]:
        """P(Y > x) and E(Y - x)+, with a column for each of the rising amounts."""
        # Below every threshold, the tail's part is the same for all amounts.
        first = max(int(np.searchsorted(amounts, self.knots[:, -1].min())) - 1, 0)
        chance, excess = np.empty((2, len(self), amounts.size))
        for whole, part in zip((chance, excess), self._tail(amounts[first:]), strict=True):
            whole[:, :first], whole[:, first:] = part[:, :1], part
        rows, pieces = self.knots.shape
        count = int(np.searchsorted(amounts, self.knots[:, -1].max()))
        body = amounts[:count]
        # How many of a row's knots are at or below each amount.
        first_above = np.searchsorted(body, self.knots) + (count + 1) * np.arange(rows)[:, None]
        passed = np.bincount(first_above.ravel(), minlength=rows * (count + 1))
        piece = passed.reshape(rows, -1).cumsum(axis=1)[:, :count]

        # Each piece is described from its upper knot. One more lies past the last, and is empty.
        remaining, padding = 1 - self.levels, ((0, 0), (0, 1))
        gaps = np.diff(self.knots, axis=1)
        density = np.diff(self.levels) / np.where(gaps > 0, gaps, np.inf)
        areas = self._areas_above() - self.knots * remaining
        index = piece + (pieces + 1) * np.arange(rows)[:, None]
        distance = (np.pad(self.knots, padding).take(index) - body).clip(min=0)
        inside = np.pad(density, ((0, 0), (1, 1))).take(index) * distance
        above = np.r_[remaining, remaining[-1]][piece]
        chance[:, :count] = np.where(piece < pieces, above + inside, chance[:, :count])
        excess[:, :count] += np.pad(areas, padding).take(index) + distance * (above + inside / 2)
        return chance, excess

    def _areas_above(self) -> Floats:
        """The integral of the quantile function from each level to 1, less the tail's excess."""
        trapezoids = (self.knots[:, 1:] + self.knots[:, :-1]) / 2 * np.diff(self.levels)
        slab = self.knots[:, -1:] * (1 - self.levels[-1])
        return np.hstack([trapezoids, slab])[:, ::-1].cumsum(axis=1)[:, ::-1]

    def _tail(self, amounts: Floats) -> tuple[Floats, Floats]:
        """As `beyond`, with an amount below a risk's threshold taken as the threshold."""
        if np.isinf(self.max_amount).all():
            return self._uncapped_tail(amounts)
        caps = self.caps[:, None]
        chance, excess = self._uncapped_tail(np.minimum(amounts, caps))
        return chance * (amounts < caps), (excess - self._at_caps()[1]).clip(min=0)

    def _at_caps(self) -> tuple[Floats, Floats]:
        is_capped = np.isfinite(self.caps)[:, None]
        chance, excess = self._uncapped_tail(np.where(is_capped, self.caps[:, None], 0))
        return chance * is_capped, excess * is_capped

    @property
    def _shape(self) -> Floats:
        """The shapes as a column, moved off 0 and 1, where the formulas divide by zero."""
        return np.where(np.abs(self.shape) < 1e-15, 1e-15, off_one(self.shape))[:, None]

    def _uncapped_tail(self, amounts: Floats) -> tuple[Floats, Floats]:
        shape, scale = self._shape, np.maximum(self.scale, 1e-200)[:, None]
        # In place, since this is the inner loop over every risk and amount.
        growth = np.maximum(amounts - self.knots[:, -1:], 0)
        growth *= shape / scale
        np.maximum(growth, -1, out=growth)
        with np.errstate(divide="ignore"):
            chance = np.log1p(growth)
        chance /= -shape
        np.exp(chance, out=chance)
        chance *= (1 - self.levels[-1]) * (self.scale > 0)[:, None]
        growth += 1
        growth *= scale / (1 - shape)
        return chance, np.multiply(chance, growth, out=growth)


def off_one(shape: Floats) -> Floats:
    """Moves a shape off 1: the closed forms hold on either side, but lose their digits near it."""
    return np.where(np.abs(shape - 1) < 1e-5, 1 - 2e-5, shape)


def row_sums(terms: Floats) -> Floats:
    """The same for a risk alone as in a batch. NumPy's order of adding follows the layout."""
    return np.ascontiguousarray(terms).sum(axis=1)


def significant(amounts: Floats) -> Floats:
    digits = np.maximum(SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(amounts)), 0).astype(np.intp)
    powers = (10.0 ** np.arange(digits.max(initial=0) + 1))[digits]
    return np.round(amounts * powers) / powers


def factor_for_mean(
    curves_at: Callable[[Floats, Any], Curves], mean_at_zero: Floats, wanted: Floats
) -> Floats:
    """For each risk, the factor from 0 up at which its curve has the wanted mean, or else NaN.

    `curves_at` takes factors and the rows that they are for. The mean must not fall as the factor
    rises. Without a cap it is a straight line, and the first secant is exact.
    """
    solved, rows = np.full(wanted.size, np.nan), np.flatnonzero(mean_at_zero <= wanted)
    before: Floats = np.zeros(rows.size)
    gap_before = mean_at_zero[rows] / wanted[rows] - 1
    factor, low, high = before + 1, before, before + np.inf
    for _ in range(MOST_SEARCH_STEPS):
        if not rows.size:
            break
        gap = curves_at(factor, rows).mean() / wanted[rows] - 1
        is_met = np.abs(gap) <= MEAN_TOLERANCE
        solved[rows[is_met]] = factor[is_met]
        low, high = np.where(gap < 0, factor, low), np.where(gap > 0, factor, high)
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = factor - gap * (factor - before) / (gap - gap_before)
        fallback = np.where(np.isinf(high), 2 * low, (low + high) / 2)
        following = np.where((secant >= low) & (secant < high), secant, fallback)
        rows = rows[~is_met]
        before, gap_before = factor[~is_met], gap[~is_met]
        factor, low, high = following[~is_met], low[~is_met], high[~is_met]
    return solved
