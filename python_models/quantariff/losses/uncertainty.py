"""The book's tail figures under each of many laws, from which their intervals follow."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from quantariff.estimators.shared.base import Floats
from quantariff.losses.doubt import DRAWN, PUBLISHED, Laws

# The draws' own 90% holds fewer truths than that, since a real book also strays from their forms.
DRAWN_BOUNDS = (0.035, 0.975)
# The largest claim is sought in bands of this ratio, from where so many claims lie above.
BANDS, BAND_RATIO, CLAIMS_ABOVE_THE_BANDS = 128, 1.12, 50
HALVINGS = 22
# The spread that the estimates add is found at these normal scores, and interpolated between them.
SCORES = np.array([-4, -2.5, -1.5, -0.5, 0.5, 1.1, 1.645, 2.1, 2.576, 3.1, 3.7, 4.3])


def bounds(figures: Floats) -> Floats:
    """The two ends of the interval, from a figure under each law. They hold the published one."""
    low, high = np.quantile(figures[DRAWN], DRAWN_BOUNDS, axis=0)
    return np.array([np.minimum(low, figures[PUBLISHED]), np.maximum(high, figures[PUBLISHED])])


@dataclass(frozen=True)
class Totals:
    """A year's total under each law, taken as its largest claim plus a normal sum of the others.

    That is Kratz's (2014) "normex". It serves for hundreds of laws at once, where a transform would
    be slow, and its small error is the same in the published law as in those beside it. The arrays
    have a row a law, and a column for each band that the largest claim may be in.
    """

    chances: Floats
    means: Floats
    spreads: Floats

    @classmethod
    def of(cls, perils: list[Laws], shock: float) -> Self:
        """`shock` is the CV of a factor that all frequencies share."""
        lowest = _amount_with_claims_above(perils, CLAIMS_ABOVE_THE_BANDS)
        number, cost, square = sum((_by_band(laws, lowest) for laws in perils), np.zeros((3, 1, 1)))
        some = -np.expm1(-number)
        chances = np.exp(number - number[:, ::-1].cumsum(axis=1)[:, ::-1]) * some
        # The band has at least one claim, and may have more.
        number = number.clip(min=1e-200)
        count, size = number / -np.expm1(-number), cost / number
        within = (square / number - size**2).clip(min=0)
        within[:, 1:] = np.minimum(within, ((BAND_RATIO - 1) * size) ** 2)[:, 1:]
        below, below_square = _in_lower_bands(cost), _in_lower_bands(square)
        means = below + count * size
        variances = below_square + count * (within + (1 + number - count).clip(min=0) * size**2)
        variances += (shock * (means - size)) ** 2
        return cls(chances, means, np.sqrt(variances) + 1e-6 * lowest)

    @property
    def mean(self) -> Floats:
        return (self.chances * self.means).sum(axis=1)

    def __getitem__(self, laws: list[int]) -> Self:
        return type(self)(self.chances[laws], self.means[laws], self.spreads[laws])

    def exceedance(self, amounts: Floats) -> Floats:
        """P(total > x). `amounts` has a row for each law, or one for all."""
        return np.einsum("lb,lab->la", self.chances, ndtr(self._scores(amounts)))

    def quantiles(self, levels: Floats) -> Floats:
        usual = np.full((len(self.means), levels.size), self.mean[PUBLISHED])
        low, high = 1e-4 * usual, 1e9 * usual
        for _ in range(HALVINGS):
            middle = np.sqrt(low * high)
            is_low = self.exceedance(middle) > 1 - levels
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return high

    def tvars(self, levels: Floats, quantiles: Floats) -> Floats:
        scores = self._scores(quantiles)
        beyond = scores * ndtr(scores) + np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
        excess = np.einsum("lb,lab->la", self.chances * self.spreads, beyond)
        return quantiles + excess / (1 - levels)

    def added_spread(self, levels: Floats) -> Floats:
        """What error in the estimates adds to each quantile's distance from the median.

        The two add as squares. The predictive total is the even mixture of the drawn laws' totals.
        """
        is_felt = self.chances[DRAWN] > 1e-9
        chances, means, spreads = (part[DRAWN][is_felt][None] for part in vars(self).values())
        mixed = type(self)(chances / len(is_felt), means, spreads)
        wide, narrow = (
            (quantiles := total.quantiles(np.r_[0.5, ndtr(SCORES)])[0])[1:] - quantiles[0]
            for total in (mixed, self[[PUBLISHED]])
        )
        # Even where the draws' tails are lighter than the published one, their level is in doubt.
        middles = np.c_[self.mean, self.quantiles(np.array([0.5]))][DRAWN]
        least = stats.iqr(middles, axis=0, scale="normal").min()
        added = np.sqrt(np.maximum((wide**2 - narrow**2) / SCORES**2, least**2)) + 1e-300
        return np.abs(scores := ndtri(levels)) * np.exp(np.interp(scores, SCORES, np.log(added)))

    def _scores(self, amounts: Floats) -> Floats:
        return (self.means[:, None] - amounts[..., None]) / self.spreads[:, None]


def _in_lower_bands(by_band: Floats) -> Floats:
    return np.pad(by_band.cumsum(axis=1)[:, :-1], ((0, 0), (1, 0)))


def _amount_with_claims_above(perils: list[Laws], count: float) -> float:
    """A published payment that about this many pass in a year, or that nearly all do."""
    payments = np.concatenate([laws.payments[PUBLISHED].ravel() for laws in perils])
    numbers = np.concatenate([laws.paid_numbers[PUBLISHED].ravel() for laws in perils])
    order = np.argsort(-payments, kind="stable")
    passed = numbers[order].cumsum()
    return float(payments[order][np.searchsorted(passed, min(count, 0.9 * passed[-1]))])


def _by_band(laws: Laws, lowest: float) -> Floats:
    """The yearly number of payments, their cost and the sum of their squares, by law and band."""
    steps = np.log(np.maximum(laws.payments / lowest, 1e-9)) / np.log(BAND_RATIO)
    count = len(steps)
    band = (steps + 1.5).clip(0, BANDS - 1).astype(int) + BANDS * np.arange(count)[:, None, None]
    sums = [
        np.bincount(band.ravel(), (laws.paid_numbers * laws.payments**power).ravel(), count * BANDS)
        for power in range(3)
    ]
    return np.reshape(sums, (3, count, BANDS))
