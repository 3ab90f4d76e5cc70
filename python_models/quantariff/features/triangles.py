"""Development triangles from dated changes, and the volume-weighted chain ladder on them."""

import datetime
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quantariff.book.development import LARGEST_FACTOR, OLDEST_AGE
from quantariff.estimators.shared.base import Floats

Days = NDArray[np.int64]
# A step's links, from fewer claims, would move every younger period by one claim's luck.
FEWEST_CLAIMS = 30
# With this many late-reported claims, their observed size has a credibility of a half.
HALF_CREDIBLE = 200
HALF_A_MONTH = 15
# A file is one of snapshots if this share of its rows is on days of valuation.
MOST_ROWS = 0.8


def valuation_days(days: Days, firsts: Days) -> Days:
    """The days on which the claims were valued together. None in a log of changes.

    `days` dates each row, and `firsts` each claim's first. A valuation lists more claims than
    arrive in half a month, which a stray row or a day in a log does not.
    """
    dates, rows = np.unique(days, return_counts=True)
    before, by_then = np.searchsorted(np.sort(firsts), [dates - 365, dates], side="right")
    is_common = rows >= np.maximum((by_then - before) / 24, min(5, firsts.size))
    return dates[is_common & (rows[is_common].sum() >= MOST_ROWS * days.size)]


def month_ends(last: int) -> Days:
    """The day `last`, then the same day of each month before it. Month ends stay month ends."""
    following = np.datetime64(last + 1, "D")
    month = following.astype("datetime64[M]")
    months = month - np.arange(OLDEST_AGE + 2)
    firsts, next_firsts = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    into_month = following - month.astype("datetime64[D]")
    return np.minimum(firsts + into_month, next_firsts).astype(np.int64) - 1


@dataclass(frozen=True, eq=False)
class Calendar:
    """Periods of `months` months, counted back from the one that ends on `last_day`, which is 0.

    The claims were valued at the ends of the periods `valued`, and a link spans `step` periods.
    No link passes the end of a period in `breaks`.
    """

    last_day: int
    months: int = 1
    step: int = 1
    valued: Days | None = None
    # How many days after a period's end a valuation may still be that period's.
    leeway: int = 0
    breaks: tuple[int, ...] = ()

    @classmethod
    def of_valuations(cls, days: Days, firsts: Days, valuation: int, broken: Days) -> list[Self]:
        """One for each wait between valuations, the usual wait first. A log has a link a month."""
        dates = valuation_days(days, firsts)
        if not dates.size:
            return [cls(valuation, valued=np.arange(cls(valuation).period(days).max() + 1))]
        last = int(dates[-1])
        backs, breaks = (np.unique(cls(last).period(x - HALF_A_MONTH)) for x in (dates, broken))
        gaps, counts = np.unique(np.diff(backs) if backs.size > 1 else [1], return_counts=True)
        months = int(np.gcd.reduce(gaps))
        shared = (backs // months, HALF_A_MONTH, tuple(breaks // months))
        steps = gaps[np.lexsort([-gaps, -counts])] // months
        return [cls(last, months, int(step), *shared) for step in steps]

    @property
    def monthly(self) -> Self:
        """The same valuations and links, with an origin for each month."""
        valued = None if self.valued is None else self.valued * self.months
        breaks = tuple(period * self.months for period in self.breaks)
        return replace(self, months=1, step=self.step * self.months, valued=valued, breaks=breaks)

    def period(self, days: Days) -> Days:
        return np.searchsorted(-month_ends(self.last_day)[1:], -days, side="right") // self.months

    def age(self, lost: Days, changed: Days) -> Days:
        return (self.period(lost) - self.period(changed - self.leeway)).clip(min=0)

    def ends(self, count: int) -> Days:
        return month_ends(self.last_day)[:: self.months][: count + 1]


@dataclass(frozen=True)
class Triangle:
    """`totals[origin, age]` is cumulative, and NaN where nothing was valued at that age."""

    totals: Floats
    step: int
    # Whether a cell and the cell a step older may be compared.
    is_linked: NDArray[np.bool_]

    @classmethod
    def of_changes(cls, calendar: Calendar, lost: Days, changed: Days, by: Floats) -> Self:
        origin, age = calendar.period(lost), calendar.age(lost, changed)
        size = int(origin.max()) + 1
        totals = (
            np.bincount(origin * size + age, by, size * size).reshape(size, size).cumsum(axis=1)
        )
        valued_at = np.subtract.outer(np.arange(size), np.arange(size))
        is_known = (
            valued_at >= 0 if calendar.valued is None else np.isin(valued_at, calendar.valued)
        )
        blocked = np.add.outer(calendar.breaks, np.arange(calendar.step) + 1)
        return cls(np.where(is_known, totals, np.nan), calendar.step, ~np.isin(valued_at, blocked))

    @property
    def pairs(self) -> tuple[Floats, Floats]:
        """Each cell and the cell a step older, both 0 unless both are known."""
        later = np.full_like(self.totals, np.nan)
        later[:, : -self.step] = self.totals[:, self.step :]
        is_pair = np.isfinite(self.totals + later) & self.is_linked
        return np.where(is_pair, self.totals, 0), np.where(is_pair, later, 0)

    def links(self) -> Floats:
        before, after = (side.sum(axis=0) for side in self.pairs)
        unseen = np.where(after > 0, LARGEST_FACTOR, 1.0)
        return np.divide(after, before, out=unseen, where=before > 0)

    def link_variances(self, squares: Self) -> Floats:
        """Of each link's log. `squares` sums the squares of the claims' own changes."""
        (before, after), (earlier, later) = (
            (side.sum(axis=0) for side in triangle.pairs) for triangle in (self, squares)
        )
        return np.divide(later - earlier, before * after, out=0 * before, where=before * after > 0)

    def largest_parts(self, ages: Days, changes: Floats) -> Floats:
        """By age, the most that one of these changes adds to its link, or takes from it."""
        largest, before = np.zeros(len(self.totals)), self.pairs[0].sum(axis=0)
        is_linked = ages >= self.step
        np.maximum.at(largest, ages[is_linked] - self.step, np.abs(changes[is_linked]))
        return np.divide(largest, before, out=0 * before, where=before > 0)

    def claims_behind(self) -> Floats:
        """For a triangle of counts: by age, the latest count of the origins that its link uses."""
        ones = replace(self, totals=self.totals * 0 + 1)
        return self.totals.diagonal() @ ones.pairs[0]


def mean_links(
    totals: Triangle, counts: Triangle, first: Triangle, arrived: Triangle, months: int
) -> Floats:
    """How the mean claim moves over each link, from monthly triangles, for ages of `months`.

    `first` sums each claim's first value, and `arrived` counts them. Late-reported claims are
    compared with claims of the same loss month, or inflation would pass for development. Few
    arrive at any one age, so their size is shrunk to what it is over all ages.
    """
    (before, after), (count, later_count) = totals.pairs, counts.pairs
    new, new_count = (later - earlier for earlier, later in (first.pairs, arrived.pairs))
    is_seen = (count > 0) & (later_count > new_count)
    mean = np.where(is_seen, (after - new) / (later_count - new_count).clip(min=1), 0)
    paid, due, arrivals = (
        _by_age(cells * is_seen, months) for cells in (new, new_count * mean, new_count)
    )
    sizes = arrivals * np.divide(paid, due, out=1 + 0 * due, where=due > 0)
    usual = (sizes.sum() + HALF_CREDIBLE) / (arrivals.sum() + HALF_CREDIBLE)
    size = (sizes + HALF_CREDIBLE * usual) / (arrivals + HALF_CREDIBLE)
    excess = np.repeat(size - 1, months)[: len(mean)] * new_count / later_count.clip(min=1)
    later, earlier = _by_age(count * mean * (1 + excess), months), _by_age(before * is_seen, months)
    return np.divide(later, earlier, out=1 + 0 * later, where=earlier > 0)


def mean_log_links(log_sums: Triangle, counts: Triangle, months: int) -> Floats:
    """As `mean_links`, for the geometric mean, which no single claim can move far."""
    (logs, later_logs), (count, later_count) = log_sums.pairs, counts.pairs
    weight = count * (later_count > 0)
    moves = later_logs / later_count.clip(min=1) - logs / count.clip(min=1)
    return np.exp(_by_age(weight * moves, months) / _by_age(weight, months).clip(min=1))


def paired_log_links(growth: Triangle, counts: Triangle, leavers: Triangle) -> Floats:
    """The geometric mean growth of the claims that are in `counts` at both ends of each link."""
    moved, left = (np.subtract(*each.pairs[::-1]).sum(axis=0) for each in (growth, leavers))
    return np.exp(moved / (counts.pairs[0].sum(axis=0) - left).clip(min=1))


def _by_age(cells: Floats, months: int) -> Floats:
    return np.add.reduceat(cells.sum(axis=0), np.arange(0, len(cells), months))


def as_dates(days: Days) -> list[datetime.date]:
    return days.astype("datetime64[D]").tolist()
