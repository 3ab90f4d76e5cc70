"""A risk's claim curve over all its perils: their payments, mixed by how often each is made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats, chunks
from quantariff.losses.curves import Curves, factor_for_mean, off_one
from quantariff.losses.payments import Payments
from quantariff.losses.yearly import CAPPED_LEVELS

# A mixture's quantiles leap where one peril takes over from another, and a rare one starts late.
FINE_LEVELS = np.unique(
    np.r_[0, 0.01, np.arange(1, 10) / 20, CAPPED_LEVELS, 1 - np.geomspace(1e-3, 1e-4, 11)].round(6)
)
# The odds, beyond a peril's last level, at which its payments are read to find the mixture.
TAIL_ODDS = np.r_[1.5 ** np.arange(1, 8), 17 * 2.2 ** np.arange(1, 9)]
# A payment over a deductible may be as small as you like, but a knot must be above 0.
LEAST_SHARE_OF_NEXT_KNOT = 1e-3
HALVINGS = 16
NEGLIGIBLE_SHARE_OF_TAIL = 0.002
# Small chunks stay in the processor's cache.
CHUNK_RISKS = 1024


@dataclass(frozen=True)
class AllPerils:
    """`size` risks. `parts` has, for each peril, the indices of its risks and their payments."""

    size: int
    parts: list[tuple[NDArray[np.intp], Payments]]

    @classmethod
    def of(cls, perils: Sequence[Payments], risk_ids: NDArray[np.int_]) -> Self:
        parts = [peril.among(risk_ids) for peril in perils]
        paying = [
            (at, peril) if peril.reach.all() else (at[peril.reach > 0], peril[peril.reach > 0])
            for at, peril in parts
        ]
        return cls(risk_ids.size, [part for part in paying if part[0].size])

    @classmethod
    def in_chunks(
        cls, perils: Sequence[Payments], risk_ids: NDArray[np.int_], size: int = CHUNK_RISKS
    ) -> list[Self]:
        return [cls.of(perils, risk_ids[chunk]) for chunk in chunks(risk_ids.size, size)]

    @property
    def frequency(self) -> Floats:
        return self._each([peril.frequency for _, peril in self.parts]).sum(axis=0)

    @property
    def mean_payment(self) -> Floats:
        """The mean payment over all perils, or 0 for a risk that is never paid."""
        cost = self._each([peril.pure_premium for _, peril in self.parts]).sum(axis=0)
        return cost / np.maximum(self.frequency, 1e-300)

    @property
    def had_crossing(self) -> NDArray[np.bool_]:
        return self._each([p.had_crossing.astype(float) for _, p in self.parts]).sum(axis=0) > 0

    def quantiles(self, levels: Floats) -> Floats:
        amounts, counts = np.zeros((self.size, levels.size)), self._count
        for places, peril in self.parts:
            is_alone = counts[places] == 1
            amounts[places[is_alone]] = peril[is_alone].quantiles(levels)
        for count in np.unique(counts[counts > 1]):
            amounts[counts == count] = self._only(counts == count)._mixed(levels, count)
        return amounts

    def quantile(self, level: float) -> Floats:
        """One quantile, by bisection between the perils' quantiles: quicker than mixing them."""
        by_peril = self._each([peril.quantiles(np.array([level]))[:, 0] for _, peril in self.parts])
        high = by_peril.max(axis=0, initial=0)
        low = np.where(by_peril > 0, by_peril, high).min(axis=0, initial=np.inf).clip(max=high)
        wanted = (1 - level) * self.frequency
        for _ in range(HALVINGS if (low < high).any() else 0):
            middle = np.sqrt(low * high)
            above = [peril.number_above(middle[at, None])[:, 0] for at, peril in self.parts]
            is_below = self._each(above).sum(axis=0) > wanted
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return high

    def curves(self, levels: Floats, max_shape: float) -> Curves:
        """Each risk's payment curve, with its exact mean. It is all 0 for a risk never paid."""
        knots, (scale, shape, caps) = np.zeros((self.size, levels.size)), np.zeros((3, self.size))
        if (is_paid := self._count > 0).any():
            paid = self._only(is_paid)._curves(levels, max_shape)
            knots[is_paid], scale[is_paid], shape[is_paid] = paid.knots, paid.scale, paid.shape
            caps[is_paid] = paid.caps
        return Curves(levels, knots, scale, shape, caps)

    @property
    def _count(self) -> Floats:
        return self._each([1.0] * len(self.parts)).sum(axis=0).astype(int)

    def _each(self, values: Sequence[Floats | float]) -> Floats:
        """A row for each peril and a column for each risk, with 0 where it is not covered."""
        table = np.zeros((len(self.parts), self.size))
        for row, (places, _), figures in zip(table, self.parts, values, strict=True):
            row[places] = figures
        return table

    def _only(self, is_kept: NDArray[np.bool_]) -> "AllPerils":
        if is_kept.all():
            return self
        renumbered = is_kept.cumsum() - 1
        parts = [(renumbered[at[is_kept[at]]], peril[is_kept[at]]) for at, peril in self.parts]
        return AllPerils(int(is_kept.sum()), [part for part in parts if part[0].size])

    def _mixed(self, levels: Floats, count: int) -> Floats:
        """The mixture's quantiles, for risks that each have `count` perils."""
        width = max(peril.losses.levels.size for _, peril in self.parts) + TAIL_ODDS.size + 2
        amounts, filled = np.empty((self.size, count, width)), np.zeros(self.size, int)
        for places, peril in self.parts:
            amounts[places, filled[places]] = _points(peril, width)
            filled[places] += 1
        amounts = np.sort(amounts.reshape(self.size, -1), axis=1)
        chance = np.zeros(amounts.shape)
        for places, peril in self.parts:
            chance[places] += peril.number_above(amounts[places])
        bodies = [
            np.minimum(peril.losses.knots[:, -1] - peril.entry, peril.limit)
            for _, peril in self.parts
        ]
        return _inverted(
            amounts, chance / self.frequency[:, None], 1 - levels, self._each(bodies).max(axis=0)
        )

    def _curves(self, levels: Floats, max_shape: float) -> Curves:
        caps = self._each([peril.limit for _, peril in self.parts]).max(axis=0)
        knots = np.minimum(self.quantiles(levels), caps[:, None])
        caps, steepest = self._past_the_leading_limit(levels, knots[:, -1], caps)
        knots = np.minimum(knots, caps[:, None])
        for index in (1, 0):
            knots[:, index] = np.maximum(
                knots[:, index], LEAST_SHARE_OF_NEXT_KNOT * knots[:, index + 1]
            )
        steepest = np.where(np.isinf(caps), np.minimum(steepest, max_shape), steepest)
        curves = Curves(levels, knots, *self._tail(levels, knots[:, -1], caps, steepest), caps)
        mean = np.minimum(self.mean_payment, caps)
        factor = factor_for_mean(lambda by, rows: curves[rows].times(by), 0 * mean, mean)
        return curves.times(np.nan_to_num(factor, nan=1)).rounded()

    def _costs_above(self, amounts: Floats) -> Floats:
        return self._each([peril.cost_above(amounts[at, None])[:, 0] for at, peril in self.parts])

    def _past_the_leading_limit(
        self, levels: Floats, threshold: Floats, caps: Floats
    ) -> tuple[Floats, Floats]:
        """The caps, and the highest shape that each tail may have.

        One tail serves all of a risk's perils. Where the dearest of them has a limit, it must not
        run on past that just because a lesser peril has none.
        """
        limits = self._each([peril.limit for _, peril in self.parts])
        steepest = np.full(self.size, np.inf)
        if not ((limits > 0) & (limits < caps)).any():
            return caps, steepest
        # From just below, so that payments at a limit count.
        costs = self._costs_above(0.99 * threshold)
        leading = limits[costs.argmax(axis=0), np.arange(self.size)]
        whole = costs.sum(axis=0)
        beyond = self._costs_above(np.where(np.isinf(leading), 0, leading))
        goes_on = beyond > NEGLIGIBLE_SHARE_OF_TAIL * whole
        ends = np.maximum(leading, np.where(goes_on, limits, 0).max(axis=0))
        caps = np.where(whole > 0, ends, caps)
        if (rows := (leading < caps) & (leading > threshold)).any():
            tail = self._costs_above(threshold).sum(axis=0)[rows]
            mean_excess = tail / (self.frequency[rows] * (1 - levels[-1]))
            steepest[rows] = _shape_that_leaves(
                beyond.sum(axis=0)[rows] / tail, (leading - threshold)[rows] / mean_excess
            )
        return caps, steepest

    def _tail(
        self, levels: Floats, threshold: Floats, caps: Floats, steepest: Floats
    ) -> tuple[Floats, Floats]:
        """The tail's scale and shape: the dearest peril's shape, scaled to all perils' cost."""
        costs = self._costs_above(threshold)
        whole = self._each([peril.pure_premium for _, peril in self.parts])
        leader = (costs + 1e-12 * whole).argmax(axis=0), np.arange(self.size)
        tails = [
            peril.losses.tail_from((peril.entry + threshold[at])[:, None])
            for at, peril in self.parts
        ]
        scale, shape = (self._each([tail[i][:, 0] for tail in tails])[leader] for i in (0, 1))
        shape = off_one(np.minimum(shape, steepest))
        excess = costs.sum(axis=0) / self.frequency
        is_open = excess > 1e-12 * threshold
        unit = Curves(levels[[0, -1]], np.zeros((self.size, 2)), scale, shape, caps - threshold)
        unit = unit[is_open]
        unit = replace(unit, scale=np.maximum(unit.scale, 1e-3 * excess[is_open]))
        factor = factor_for_mean(
            lambda by, rows: unit[rows].times(by), np.zeros(len(unit)), excess[is_open]
        )
        scale = np.zeros(self.size)
        scale[is_open] = unit.scale * np.nan_to_num(factor, nan=1).clip(max=1e6)
        return scale, shape


def _shape_that_leaves(share: Floats, distance: Floats) -> Floats:
    """The shape at which a Pareto tail of mean 1 has `share` of its cost beyond `distance`."""
    low, high = np.full(share.size, -0.5), np.ones(share.size)
    for _ in range(HALVINGS):
        shape = (low + high) / 2
        is_too_heavy = (1 + shape * distance / (1 - shape)).clip(min=0) ** (1 - 1 / shape) > share
        low, high = np.where(is_too_heavy, low, shape), np.where(is_too_heavy, shape, high)
    return high


def _points(peril: Payments, width: int) -> Floats:
    """Amounts between which the peril's survival function is straight or nearly Pareto."""
    levels = peril.losses.levels
    knots = (peril.losses.knots - peril.entry[:, None]).clip(0, peril.limit[:, None])
    # From the threshold, or from the deductible where that is higher.
    chances = np.outer(np.minimum(1 - levels[-1], peril.reach), 1 / TAIL_ODDS)
    tail = peril.losses.amount_exceeded_with(chances) - peril.entry[:, None]
    tail = tail.clip(0, peril.limit[:, None])
    top = np.where(np.isinf(peril.limit), tail[:, -1], peril.limit)
    padding = np.repeat(top[:, None], width - levels.size - TAIL_ODDS.size, axis=1)
    points = np.sort(np.hstack([knots, tail, padding]), axis=1)
    # A point mass needs a point on either side of its leap.
    points[:, :-1] *= np.where(points[:, :-1] == points[:, 1:], 1 - 1e-9, 1)
    return points


def _inverted(amounts: Floats, chance: Floats, wanted: Floats, last_body: Floats) -> Floats:
    """The amounts at which each row's `chance` falls to `wanted`. Tails interpolate in logs."""
    chance = np.minimum.accumulate(chance, axis=1)
    passed = np.array([np.searchsorted(-row, -wanted * (1 - 1e-12)) for row in chance])
    upper = passed.clip(1, amounts.shape[1] - 1)
    (low, high), (above, below) = (
        [np.take_along_axis(part, upper - back, 1) for back in (1, 0)] for part in (amounts, chance)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        straight = low + (high - low) * np.nan_to_num((above - wanted) / (above - below)).clip(0, 1)
        curved = low * (high / low) ** (np.log(above / wanted) / np.log(above / below)).clip(0, 1)
    is_curved = (low >= last_body[:, None]) & (low > high / 8) & (above > below) & (below > 0)
    return np.maximum.accumulate(np.where(is_curved, curved, straight), axis=1)
