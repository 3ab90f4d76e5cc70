"""Gradient-boosted means on a log link: claim frequency, mean severity and total loss."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.additive import AdditiveModel
from quantariff.estimators.base import Features, FitError, Floats, as_table, side_by_side
from quantariff.estimators.boosting import (
    Depth,
    LearningRate,
    Rounds,
    as_frame,
    can_split,
)
from quantariff.estimators.deviance import deviances
from quantariff.estimators.encoding import Column, learn_columns
from quantariff.estimators.folds import fold_masks
from quantariff.estimators.gam import GAM
from quantariff.estimators.means import CountModel, Response

Direction = Literal["increasing", "decreasing"]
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


class BoostedMean(BaseEstimator, ABC):
    """Minimises the Tweedie family's deviance, and balances to the training total.

    One booster is fitted for each fold, on the other folds, and all stop early together. The
    model is their average. With `start: gam` the trees correct a GAM, and may split on its
    prediction. `monotone` maps numeric columns to the direction that their effect must keep.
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
        monotone: Mapping[str, Direction] | None = None,
        start: Literal["flat", "gam"] = "flat",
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

    def predict(self, X: Features) -> Floats:
        check_is_fitted(self)
        table = as_table(X)
        start = self._start(table)
        frame = self._with_start(as_frame(self.columns_, table), start)
        trees = self._total(self.boosters_, frame) / self.member_count_ if self.boosters_ else 0
        return np.exp(self.log_level_ + start + trees)

    def fit_response(self, response: Response, folds: ArrayLike | None, gam: GAM | None) -> Self:
        """`gam` saves a refit, where one was already fitted on these rows and folds."""
        table, rows = response.table, response.y.size
        self.columns_, held = learn_columns(table), fold_masks(folds, rows, self.random_state)
        signs, frame = self._signs(), as_frame(self.columns_, table)
        self.start_, starts = None, np.zeros((len(held), 1))
        if self.start == "gam":
            gam = gam or GAM().fit_response(response, held.argmax(axis=0))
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
        unbalanced = np.average(self.predict(table), weights=response.weight)
        self.log_level_ = float(np.log(response.mean / unbalanced))
        self.out_of_fold_ = np.empty(rows)
        for fold, member in zip(held, members, strict=True):
            self.out_of_fold_[fold] = np.exp(member.stopping.start)
        # Trees fitted to a skewed outcome drift low, and the balance corrects that here too.
        self.out_of_fold_ *= response.mean / np.average(self.out_of_fold_, weights=response.weight)
        return self

    def _grow(
        self, members: list[Member], power: float, signs: list[int]
    ) -> tuple[list[bytes], list[Member]]:
        """Adds trees to all members in rounds, and keeps the round with the least held deviance.

        One stop for all is steadier than one for each, and flatters the out-of-fold score less.
        """

        def grown(member: Member, trees: int) -> tuple[bytes | None, Member]:
            rows = member.training
            # A GAM can leave nothing to learn, as in a schedule of benefits.
            if not all(
                can_split(rows.frame, y) for y in (rows.target, rows.target / np.exp(rows.start))
            ):
                return None, member
            booster = self._boost(member.training, trees, power, signs)
            parts = (member.training, member.stopping)
            moved = (replace(r, start=r.start + self._total([booster], r.frame)) for r in parts)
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
        return frame.assign(start=start.round(5).astype("float32")) if self.start_ else frame

    def _signs(self) -> list[int]:
        directions = self.monotone or {}
        numeric = {column.name for column in self.columns_ if column.levels is None}
        for name in sorted(directions.keys() - numeric):
            raise FitError(f"monotone names {name!r}, which is not a numeric factor. Remove it.")
        if directions and self.start == "gam":
            raise FitError("A GAM is not monotone. Remove either monotone or start.")
        signs = {"increasing": 1, "decreasing": -1, None: 0}
        return [signs[directions.get(column.name)] for column in self.columns_]

    def _sampling_weights(self, has_claim: NDArray[np.bool_], member: int) -> Floats:
        wanted = max(CLAIM_FREE_ROWS_FOR_EACH_CLAIM * has_claim.sum(), FEWEST_CLAIM_FREE_ROWS)
        share = min(wanted / max((~has_claim).sum(), 1), 1)
        draws = np.random.default_rng([self.random_state, member]).random(has_claim.size)
        return np.where(has_claim, 1, (draws < share) / share)


class BoostedFrequency(BoostedMean, CountModel):
    """Claim counts as Poisson, with `log(exposure)` as an offset. Predicts claims per year."""

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        gam: GAM | None = None,
    ) -> Self:
        return self.fit_response(Response.per_year(X, y, exposure, power=1), folds, gam)


class BoostedSeverity(BoostedMean):
    """The mean amount, on the money scale. Weigh an average of n claims by n."""

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        gam: GAM | None = None,
    ) -> Self:
        return self.fit_response(Response.of_amounts(X, y, sample_weight), folds, gam)


class BoostedLoss(BoostedMean):
    """A policy's total loss, at Tweedie power 1.5. Predicts the loss per year."""

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
    ) -> Self:
        return self.fit_response(Response.per_year(X, y, exposure, power=1.5), folds, None)
