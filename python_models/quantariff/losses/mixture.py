"""The size of a claim from a group of risks: their curves, mixed by expected claims."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from quantariff.estimators.shared.base import Floats
from quantariff.losses.curves import Curves

# The ratio of successive amounts: among the knots, in the tails, and where only the mean matters.
BODY_RATIO, TAIL_RATIO, FAR_RATIO = 1.15, 1.35, 2.5
MOST_BODY_AMOUNTS = 120


def amounts_to_evaluate(
    smallest: float, body: tuple[float, float], tail_end: float, far_end: float, exact: ArrayLike
) -> Floats:
    """A rising grid of amounts from 0. A point mass is placed exactly only if it is in `exact`."""

    def steps(low: float, high: float, ratio: float, most: int = 200) -> Floats:
        count = np.clip(np.ceil(np.log(max(high / low, 1)) / np.log(ratio)), 1, most)
        return np.geomspace(low, max(high, low), int(count) + 1)

    low, high = max(body[0], smallest), max(body[1], smallest)
    tail_end = max(tail_end, high)
    amounts = np.r_[
        steps(smallest, low, FAR_RATIO),
        steps(low, high, BODY_RATIO, MOST_BODY_AMOUNTS),
        steps(high, tail_end, TAIL_RATIO),
        steps(tail_end, far_end, FAR_RATIO),
    ]
    exact = np.r_[0, smallest, np.asarray(exact, dtype=float)]
    is_apart = ~np.isclose(amounts[:, None], exact, rtol=1e-6, atol=0).any(axis=1)
    return np.unique(np.r_[amounts[is_apart], exact])


def amounts_for(curves: Curves, claims: float, exact: ArrayLike) -> Floats:
    """A grid of amounts that spans these curves. Only their first two knots and last are read."""
    threshold, cap = curves.knots[:, -1], float(curves.caps.max())

    def highest(chance: float) -> float:
        """An amount that the largest of all the expected claims passes with at most this chance."""
        steep = np.maximum(curves.shape, 1e-3)
        odds = (1 - curves.levels[-1]) * max(claims, 1) / chance
        amounts = threshold + curves.scale * (odds**steep - 1) / steep
        return float(np.minimum(amounts, curves.caps).max())

    smallest, low = curves.knots[:, :2].min(axis=0).tolist()
    body = (low, min(2 * float(threshold.max()), cap))
    exact = np.r_[exact, [cap] if np.isfinite(cap) else []]
    return amounts_to_evaluate(smallest, body, highest(1e-4), highest(1e-9), exact)


@dataclass(frozen=True)
class ClaimMixture:
    """P(Y > x) and E(Y - x)+ at some amounts from 0 up.

    Between two amounts, P(Y > x) follows two straight pieces that enclose the exact area. Every
    layer between the amounts, and the mean, are then exact.
    """

    amounts: Floats
    exceedance: Floats
    stop_loss: Floats

    @property
    def mean(self) -> float:
        return float(self.stop_loss[0])

    def stop_loss_at(self, amounts: Floats) -> Floats:
        points, chances, areas = self._pieces
        upper = np.searchsorted(points, amounts).clip(max=points.size - 1)
        width = (points[upper] - amounts).clip(min=0)
        return areas[upper] + width * (np.interp(amounts, points, chances) + chances[upper]) / 2

    def amount_exceeded_with(self, chance: ArrayLike) -> Floats:
        points, chances, _ = self._pieces
        return np.interp(-np.asarray(chance), -chances, points)

    def limited_moments(self, limit: float) -> tuple[float, float]:
        """The mean of min(Y, limit), and an approximation to the mean of its square."""
        edges = np.r_[self.amounts[self.amounts < limit], limit]
        layers = -np.diff(self.stop_loss_at(edges))
        return float(layers.sum()), float(layers @ (edges[1:] + edges[:-1]))

    @cached_property
    def _pieces(self) -> tuple[Floats, Floats, Floats]:
        chances, widths = np.minimum.accumulate(self.exceedance), np.diff(self.amounts)
        average = np.clip(-np.diff(self.stop_loss) / widths, chances[1:], chances[:-1])
        share = (average - chances[1:]) / np.maximum(-np.diff(chances), 1e-300)
        bends = self.amounts[:-1] + widths * share.clip(1e-9, 1 - 1e-9)
        between = np.arange(1, chances.size)
        points = np.insert(self.amounts, between, bends)
        chances = np.insert(chances, between, average)
        trapezoids = np.diff(points) * (chances[1:] + chances[:-1]) / 2
        return points, chances, np.r_[trapezoids, self.stop_loss[-1]][::-1].cumsum()[::-1]
