"""Gradient-boosted means on a log link: claim frequency, mean severity and total loss."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from quantariff.estimators.means.additive import AdditiveModel
from quantariff.estimators.means.contracts import (
    CountModel,
    DirectEstimator,
    FrequencyEstimator,
    MeanEstimator,
    MeanSeverityEstimator,
)
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.gam import GAM
from quantariff.estimators.means.monotone import Direction as Direction
from quantariff.estimators.means.monotone import Directions, signs_of
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, Floats, side_by_side
from quantariff.estimators.shared.boosting import Depth, LearningRate, Rounds, as_frame, can_split
from quantariff.estimators.shared.encoding import Column, learn_columns
from quantariff.estimators.shared.folds import fold_masks

# Rows without a claim only add exposure, so each member sees a sample of them, weighted up.
CLAIM_FREE_ROWS_FOR_EACH_CLAIM = 8
FEWEST_CLAIM_FREE_ROWS = 50_000
SHORTEST_ROUND = 20
# A round that adds less than this share of the gain so far is kept, but counts towards stopping.
WORTHWHILE_GAIN = 0.04


@dataclass(frozen=True)
class BoostingRows:
    """`start` is the log of each row's mean before the next tree."""

    frame: pd.DataFrame
    target: Floats
    weight: Floats
    start: Floats


@dataclass(frozen=True)
class Member:
    training: BoostingRows
    stopping: BoostingRows


class BoostedMean(MeanEstimator):
    """Minimises the Tweedie family's deviance, and balances to the training total.

    One booster is fitted for each fold, on the other folds, and all stop early together. The
    model is their average.

    Parameters
    ----------
    depth : int, default 6
        The depth of each tree.
    learning_rate : float, default 0.2
        The share of each tree that is added.
    iterations : int, default 1000
        The most trees in a booster.
    early_stopping_rounds : int, default 40
        The trees without a gain on the held rows, after which growing stops.
    random_state : int, default 0
        Seeds the trees, and the folds where `fit` is given none.
    start : {'flat', 'gam', 'either'}, default 'flat'
        With `gam` the trees correct a GAM, and may split on its prediction. With `either`, where
        they add nothing to it they start flat instead, to give a blend a second opinion.

    Attributes
    ----------
    boosters_ : list of bytes
        The trees, in their library's own format.
    member_count_ : int
        The number of folds, over which the boosters are averaged.
    start_ : AdditiveModel or None
        The GAM that the trees correct.
    log_level_ : float
        The constant that balances the training total.
    columns_ : list of Column
        Each column's name and levels.
    parameters_ : dict
        The number of trees.
    out_of_fold_ : array
        Each training row's prediction by the booster that left it out.
    """

    columns_: list[Column]
    start_: AdditiveModel | None
    log_level_: float
    boosters_: list[bytes]
    member_count_: int

    def __init__(
        self,
        depth: Depth = 6,
        learning_rate: LearningRate = 0.2,
        iterations: Rounds = 1000,
        early_stopping_rounds: Rounds = 40,
        monotone: Directions | None = None,
        start: Literal["flat", "gam", "either"] = "flat",
        random_state: int = 0,
    ) -> None:
        self.depth = depth
        self.learning_rate = learning_rate
        self.iterations = iterations
        self.early_stopping_rounds = early_stopping_rounds
        self.monotone = monotone
        self.start = start
        self.random_state = random_state

    @abstractmethod
    def _boost(self, rows: BoostingRows, trees: int, power: float, signs: list[int]) -> bytes:
        """More trees, in the library's own format. `signs` has each column's constraint."""

    @abstractmethod
    def _total(self, boosters: list[bytes], frame: pd.DataFrame) -> Floats:
        """What the boosters together add to the log mean."""

    def _mean(self, table: pa.Table) -> Floats:
        start = self._start(table)
        if self.boosters_:
            start = start + self._trees(table, start) / self.member_count_
        elif not self.start_:
            # Called only because it checks the columns.
            as_frame(self.columns_, table)
        return np.exp(self.log_level_ + start)

    def _trees(self, table: pa.Table, start: Floats) -> Floats:
        return self._total(self.boosters_, self._with_start(as_frame(self.columns_, table), start))

    def fit_response(self, response: Response, folds: ArrayLike | None, gam: GAM | None) -> Self:
        """Pass a `gam` that was fitted on the same rows and folds, to save fitting it again."""
        self._fit_from(response, folds, gam, is_flat=self.start == "flat")
        if self.start == "either" and not self.boosters_:
            self._fit_from(response, folds, None, is_flat=True)
        return self

    def _fit_from(
        self, response: Response, folds: ArrayLike | None, gam: GAM | None, is_flat: bool
    ) -> None:
        table, rows = response.table, response.y.size
        self.columns_, held = learn_columns(table), fold_masks(folds, rows, self.random_state)
        signs, frame = self._signs(is_flat), as_frame(self.columns_, table)
        self.start_, starts = None, np.zeros((len(held), 1))
        if not is_flat:
            gam = gam if gam and (gam.monotone or None) == (self.monotone or None) else None
            gam = gam or GAM(monotone=self.monotone).fit_response(response, held.argmax(axis=0))
            intercept, *others = gam.model_.coefficients
            self.start_ = AdditiveModel(gam.model_.terms, [0.0, *others])
            starts = gam.log_means_by_fold_ - intercept
        # In units of a typical loss, so that the fit is the same in any currency.
        losses = (response.y * response.weight)[response.y > 0]
        unit = 1.0 if response.power == 1 else float(losses.mean())
        target, members = (response.y / unit).round(10), []
        for index, fold in enumerate(held):
            start = np.broadcast_to(starts[index], rows)
            # Summed over the training folds only, with a floor for folds that have no claim.
            actual, weight = (response.weight * ~fold) @ target + 1e-9, response.weight
            level = np.log(actual / ((weight * ~fold) @ np.exp(start)))
            kept = self._sampling_weights(target > 0, index) * weight
            training, stopping = (
                BoostingRows(
                    self._with_start(frame[chosen], start[chosen]),
                    target[chosen],
                    weights[chosen],
                    (start[chosen] + level).round(8),
                )
                for chosen, weights in ((~fold & (kept > 0), kept), (fold, weight))
            )
            members.append(Member(training, stopping))

        self.boosters_, members = self._grow(members, response.power, signs)
        self.member_count_, self.log_level_ = len(members), 0.0
        unbalanced = np.average(self._mean(table), weights=response.weight)
        self.log_level_ = float(np.log(response.mean / unbalanced))
        left_out = np.empty(rows)
        for fold, member in zip(held, members, strict=True):
            left_out[fold] = np.exp(member.stopping.start)
        # Trees fitted to a skewed outcome drift low, and the balance corrects that here too.
        left_out *= response.mean / np.average(left_out, weights=response.weight)
        self.out_of_fold_ = left_out

    def _grow(
        self, members: list[Member], power: float, signs: list[int]
    ) -> tuple[list[bytes], list[Member]]:
        """Adds trees to all members in rounds, and keeps the round with the least held deviance.

        A shared stop is steadier than separate stops, and flatters the out-of-fold score less.
        """

        def grown(member: Member, trees: int) -> tuple[bytes | None, Member]:
            rows = member.training
            # A GAM can leave nothing to learn, as in a schedule of benefits.
            if not all(
                can_split(rows.frame, y) for y in (rows.target, rows.target / np.exp(rows.start))
            ):
                return None, member
            booster = self._boost(member.training, trees, power, signs)
            samples = (member.training, member.stopping)
            moved = (replace(r, start=r.start + self._total([booster], r.frame)) for r in samples)
            return booster, Member(*moved)

        def loss() -> float:
            held = (member.stopping for member in members)
            return sum((r.weight * deviances(r.target, np.exp(r.start), power)).sum() for r in held)

        boosters: list[bytes] = []
        size, first = 0, loss()
        best_size, least, best = 0, first, (list(boosters), members)
        gaining_size = 0
        while size < min(self.iterations, gaining_size + self.early_stopping_rounds):
            trees = min(max(SHORTEST_ROUND, size // 3), self.iterations - size)
            results = side_by_side(partial(grown, trees=trees), members)
            boosters += [booster for booster, _ in results if booster]
            members, size = [member for _, member in results], size + trees
            if (reached := loss()) < least * (1 - 1e-9):
                if least - reached > WORTHWHILE_GAIN * (first - reached):
                    gaining_size = size
                best_size, least, best = size, reached, (list(boosters), members)
        self.parameters_ = {"trees": float(best_size)}
        return best

    def _start(self, table: pa.Table) -> Floats:
        return self.start_.log_mean(table) if self.start_ else np.zeros(table.num_rows)

    def _with_start(self, frame: pd.DataFrame, start: Floats) -> pd.DataFrame:
        return frame.assign(**self._start_column(start))

    def _start_column(self, start: Floats) -> dict[str, Floats]:
        return {"start": start.round(5).astype("float32")} if self.start_ else {}

    def _signs(self, is_flat: bool) -> list[int]:
        signs = signs_of(self.columns_, self.monotone)
        # The start moves with a monotone column, so the trees may not fall as it rises.
        of_start = [] if is_flat else [int(bool(signs))]
        return [signs.get(column.name, 0) for column in self.columns_] + of_start

    def _sampling_weights(self, has_claim: NDArray[np.bool_], member: int) -> Floats:
        wanted = max(CLAIM_FREE_ROWS_FOR_EACH_CLAIM * has_claim.sum(), FEWEST_CLAIM_FREE_ROWS)
        share = min(wanted / max((~has_claim).sum(), 1), 1)
        draws = np.random.default_rng([self.random_state, member]).random(has_claim.size)
        return np.where(has_claim, 1, (draws < share) / share)


class BoostedFrequency(BoostedMean, CountModel, FrequencyEstimator):
    """Claim counts as Poisson, with `log(exposure)` as an offset. Predicts claims per year."""

    uses = frozenset({"exposure", "folds", "gam", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        gam: GAM | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.per_year(self._start_fit(X), y, exposure, power=1)
        return self.fit_response(response.less(offset), folds, gam)


class BoostedSeverity(BoostedMean, MeanSeverityEstimator):
    """The mean amount, on the money scale. Weigh an average of n claims by n."""

    uses = frozenset({"sample_weight", "folds", "gam", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        gam: GAM | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.of_amounts(self._start_fit(X), y, sample_weight)
        return self.fit_response(response.less(offset), folds, gam)


class BoostedLoss(BoostedMean, DirectEstimator):
    """A policy's total loss, at Tweedie power 1.5. Predicts the loss per year."""

    uses = frozenset({"exposure", "folds", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.per_year(self._start_fit(X), y, exposure, power=1.5)
        return self.fit_response(response.less(offset), folds, None)
