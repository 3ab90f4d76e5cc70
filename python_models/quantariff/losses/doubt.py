"""Other laws of a peril's losses that its claims would bear, beside the published one.

The losses of all risks are pooled, and cut by rank into cells. A law is an amount and a weight for
each cell. The tail's amounts are drawn from its posterior, on the claims alone and with no factors,
so they do not share a mistake of the published models. The rest is a Bayesian bootstrap.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.gpd import is_above
from quantariff.estimators.tails.posterior import Excesses, TailPosterior, excesses_at
from quantariff.losses.loss_curves import HEAVIEST_SHAPE
from quantariff.losses.payments import Payments

DRAWS = 400
# The first two laws are the published one, whole and then cut at the largest claim.
PUBLISHED, WITHIN_DATA, DRAWN = 0, 1, slice(2, None)
BODY_CELLS, MOST_TERMS = 24, 12
# The edges of the tail's cells, as cumulative hazards. Only a mean reaches the wide ones.
HAZARDS = np.r_[np.arange(0, 16, 0.1), np.arange(16, 24, 0.4), np.arange(24, 90, 2)]
# The bound on the shape matters if this share of the draws is held by it.
HELD_SHARE = 0.05
# The published usual claim may be this far from the sample's for no reason that bears on the tail.
CHANCE_LEVEL = 0.05


@dataclass(frozen=True)
class Evidence:
    """The losses that a peril's curves were fitted on."""

    amounts: Floats
    # Where each was cut by a limit or a cap, or else infinity.
    censored_at: Floats
    tail_start: float
    # How many were real claims, and their share of all the claims that inform the mean.
    count: int
    seen_share: float
    # The standard error of the log of the frequency.
    count_error: float


@dataclass(frozen=True)
class Laws:
    """`losses` and `weights` have a row a law and a column a cell, from the smallest loss up."""

    losses: Floats
    weights: Floats
    # A row for each group of like terms: its yearly number of losses in each cell, and its terms.
    numbers: Floats
    entry: Floats
    limit: Floats
    smallest_deductible: float
    is_at_shape_bound: bool
    # The chance that a loss is above each end of a cell.
    edges: Floats

    @classmethod
    def of(cls, risks: Payments, seen: Evidence, max_shape: float, stream: int = 0) -> Self:
        """Each of the risks' `loss_rate` is the number of losses that it stands for."""
        random = np.random.default_rng(stream)
        threshold = float(np.quantile(seen.amounts, seen.tail_start))
        above = is_above(seen.amounts, threshold)
        share = float(above.mean()) or 1 - seen.tail_start
        edges = np.r_[np.linspace(1, share, BODY_CELLS + 1)[:-1], share * np.exp(-HAZARDS), 0]
        group, entry, limit = _groups_of_terms(risks)
        published, numbers = _pooled(risks, group, edges)

        losses = np.tile(published, (DRAWS + 2, 1))
        largest = np.minimum(seen.amounts, seen.censored_at).max()
        losses[WITHIN_DATA] = np.minimum(published, largest)
        is_open, is_held = np.isinf(limit).any(), False
        if above.any():
            bound = max_shape if is_open else HEAVIEST_SHAPE
            tails, is_held = _tails(seen, threshold, bound, random)
            losses[DRAWN, BODY_CELLS:] = _level(published, seen.amounts, edges) * tails

        shares = -np.diff(edges)
        counts = seen.count * np.r_[shares[:BODY_CELLS], share]
        drawn = random.standard_gamma(counts, (DRAWS, counts.size)).clip(min=1e-12) / counts
        drawn = drawn[:, np.minimum(np.arange(shares.size), BODY_CELLS)]
        weights = np.vstack([np.ones((2, shares.size)), drawn / (drawn @ shares)[:, None]])
        means = (weights * np.minimum(losses, (entry + limit).max())) @ shares
        losses[DRAWN] *= _held_by_totals(means, seen.seen_share)[:, None]
        weights[DRAWN] *= np.exp(seen.count_error * random.standard_normal((DRAWS, 1)))
        floor = risks.smallest_deductible
        return cls(losses, weights, numbers, entry, limit, floor, bool(is_open and is_held), edges)

    def of_other_risks(self, risks: Payments) -> Self:
        """The same doubts about another mix of risks. Each cell moves with its published loss."""
        group, entry, limit = _groups_of_terms(risks)
        published, numbers = _pooled(risks, group, self.edges)
        usual = self.losses[PUBLISHED]
        losses = self.losses * np.divide(published, usual, out=1 + 0 * usual, where=usual > 0)
        losses[WITHIN_DATA] = np.minimum(published, self.losses[WITHIN_DATA].max())
        return replace(self, losses=losses, numbers=numbers, entry=entry, limit=limit)

    def with_errors(self, in_size: Floats, in_count: Floats) -> Self:
        """Moves each draw's whole losses, and their number, by these logs."""
        sizes, counts = (np.exp(np.r_[0, 0, logs])[:, None] for logs in (in_size, in_count))
        losses = self.losses * sizes + self.smallest_deductible * (sizes - 1)
        return replace(self, losses=losses.clip(min=0), weights=self.weights * counts)

    @cached_property
    def payments(self) -> Floats:
        """By law, group of terms and cell."""
        return (self.losses[:, None] - self.entry[:, None]).clip(0, self.limit[:, None])

    @cached_property
    def paid_numbers(self) -> Floats:
        """The yearly number of each of `payments`."""
        return self.weights[:, None] * self.numbers * (self.payments > 0)

    def yearly(self, of_payments: Floats) -> Floats:
        """By law, the yearly sum of a figure of each payment."""
        return np.einsum("lgc,lgc->l", self.paid_numbers, of_payments)

    def limited_loss(self, limit: float) -> Floats:
        """By law, the yearly cost of the losses up to a limit, before any terms."""
        losses = np.minimum(self.smallest_deductible + self.losses, limit)
        return (self.weights * losses) @ self.numbers.sum(axis=0)


def _level(published: Floats, amounts: Floats, edges: Floats) -> float:
    """How much dearer the book's usual claims are than those seen, as at an imposed level."""
    cells = np.arange(BODY_CELLS // 4, 3 * BODY_CELLS // 4)
    seen = np.quantile(amounts, 1 - (edges[cells] + edges[cells + 1]) / 2)
    gap = np.log(published[cells].sum() / seen.sum())
    return float(np.exp(gap - np.clip(gap, -CHANCE_LEVEL, CHANCE_LEVEL)))


def _held_by_totals(means: Floats, seen_share: float) -> Floats:
    """A factor on each draw, since claims known only in totals still centre and narrow the mean."""
    gaps = np.log(means[DRAWN] / means[PUBLISHED])
    usual = np.median(gaps)
    return np.exp(seen_share * usual + np.sqrt(seen_share) * (gaps - usual) - gaps)


def _tails(
    seen: Evidence, threshold: float, max_shape: float, random: np.random.Generator
) -> tuple[Floats, bool]:
    """Each draw's losses in the cells of the tail, and whether the bound on the shape held them."""
    above = is_above(seen.amounts, threshold)
    is_censored = np.isfinite(seen.censored_at) & is_above(seen.censored_at, threshold)
    excess = (np.where(is_censored, seen.censored_at, seen.amounts) - threshold)[above]
    is_censored, half = is_censored[above], np.median(excess)
    scale = np.minimum(excess, half).sum() / max((~is_censored & (excess <= half)).sum(), 1)
    excesses = Excesses.of(excess, scale, is_censored)
    posterior = TailPosterior.of(excesses, 1 - above.mean(), scale / threshold, max_shape)
    indices = random.permutation(posterior.draws(DRAWS, random))
    is_held = (indices == posterior.least_index).any(axis=1).mean() > HELD_SHARE
    middles = (HAZARDS + np.r_[HAZARDS[1:], HAZARDS[-1] + 2]) / 2
    return threshold + scale * excesses_at(indices, middles), bool(is_held)


def _groups_of_terms(risks: Payments) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Each risk's group, and each group's deductible and limit: those of its middle risk."""
    terms, group = np.unique(np.c_[risks.limit, risks.entry], axis=0, return_inverse=True)
    if len(terms) > MOST_TERMS:
        order = np.argsort(group, kind="stable")
        parts = np.array_split(order, MOST_TERMS)
        terms = terms[[group[part[part.size // 2]] for part in parts]]
        group[order] = np.repeat(np.arange(MOST_TERMS), [part.size for part in parts])
    return group, terms[:, 1], terms[:, 0]


def _pooled(risks: Payments, group: NDArray[np.intp], edges: Floats) -> tuple[Floats, Floats]:
    """The mean loss in each cell of the risks' mixture, and each group's number of losses in it."""
    own = np.unique(np.r_[np.linspace(0, 1, 101), 0.2 * np.exp(-HAZARDS), edges])
    middles = np.sqrt(own[1:] * np.maximum(own[:-1], own[1] / 50))
    losses = risks.losses.amount_exceeded_with(np.tile(middles, (len(risks), 1))).ravel()
    # From the largest down, so that the sums keep the digits of the far tail.
    order = np.argsort(-losses, kind="stable")
    numbers = np.outer(risks.loss_rate, np.diff(own)).ravel()[order]
    passed, groups = np.r_[0, numbers.cumsum()], np.repeat(group, middles.size)[order]

    def by_cell(values: Floats) -> Floats:
        return -np.diff(np.interp(edges * passed[-1], passed, np.r_[0, values.cumsum()]))

    by_group = np.array([by_cell(numbers * (groups == each)) for each in range(group.max() + 1)])
    return by_cell(numbers * losses[order]) / by_group.sum(axis=0), by_group
