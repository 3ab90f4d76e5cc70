"""The claims above their thresholds, and the form of the tail that they give to each risk."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.forms import MIDDLES, SPREAD
from quantariff.estimators.tails.posterior import Excesses, TailPosterior

# The columns of a risk's traits, which the severity and tail models gave it.
THRESHOLD, SCALE, SHAPE = range(3)
# The shapes by which risks' hazards are compared stay above these, so that no tail has an end.
LEAST_USUAL_SHAPE, LEAST_SHAPE = 0.2, 0.05
# The evidence must be this many times stronger to part two kinds of risk, and to fix the amounts.
ODDS_TO_PART, ODDS_TO_FIX = 50, 5
FEWEST_OF_A_KIND, MOST_CUTS = 15, 2
# A cut is sought at these quantiles of a trait, on wider bins.
CUT_LEVELS, BINS_JOINED = np.arange(1, 20) / 20, 4
# A trait, an amount, and whether the kind lies above that.
Cut = tuple[int, float, bool]


@dataclass(frozen=True)
class TailClaims:
    """The claims of risks that share one form. A risk's scale and shape change its hazard.

    The form's features, such as a cluster of large claims, may lie at multiples of each risk's
    scale, or at the same amounts for all: `is_fixed`. With a Pareto form the two are the same.
    """

    excess: Floats
    is_censored: NDArray[np.bool_]
    traits: Floats
    start: float
    max_shape: float
    is_fixed: bool = False
    cuts: tuple[Cut, ...] = ()

    @cached_property
    def usual(self) -> Floats:
        """The traits of the risk whose form the posterior describes."""
        return np.r_[np.exp(np.log(self.traits[:, :SHAPE]).mean(0)), self.traits[:, SHAPE].mean()]

    @cached_property
    def posterior(self) -> TailPosterior:
        relative_scale = self.usual[SCALE] / self.usual[THRESHOLD]
        return TailPosterior.of(self._binned(), self.start, relative_scale, self.max_shape)

    @cached_property
    def index(self) -> Floats:
        """The usual risk's median Pareto index, by bin."""
        return self.posterior.median()

    def kinds(self) -> list[Self]:
        """These claims, parted into as many kinds of risk as the evidence asks for."""
        whole = self._fixed_or_not
        if len(self.cuts) < MOST_CUTS and (parts := whole._likeliest_parts()):
            apart = sum(part._fixed_or_not.posterior.log_evidence for part in parts)
            if apart - whole.posterior.log_evidence > np.log(ODDS_TO_PART):
                return [kind for part in parts for kind in part.kinds()]
        return [whole]

    def unit(self, scales: Floats) -> Floats:
        """The unit in which the form measures these risks' excesses."""
        return np.full(scales.shape, self.usual[SCALE]) if self.is_fixed else scales

    def relative_hazard(self, scales: Floats, shapes: Floats) -> Floats:
        """By bin, the hazard of each generalised Pareto, over that of the usual one."""
        excess, usual = np.expm1(MIDDLES) / SPREAD, max(self.usual[SHAPE], LEAST_USUAL_SHAPE)
        own = np.maximum(usual + shapes - self.usual[SHAPE], LEAST_SHAPE)
        return (1 + usual * excess) / (
            (scales / self.unit(scales))[:, None] + np.outer(own, excess)
        )

    @cached_property
    def _fixed_or_not(self) -> Self:
        if np.ptp(np.log(self.traits[:, SCALE])) < 1e-3:
            return self
        fixed = replace(self, is_fixed=True)
        gain = fixed.posterior.log_evidence - self.posterior.log_evidence
        return fixed if gain > np.log(ODDS_TO_FIX) else self

    def _likeliest_parts(self) -> list[Self]:
        """The two sides of the best cut by a quick likelihood, if it is worth a closer look."""
        sides = list(self._cuts())
        gains = [self._fit_alone(above) + self._fit_alone(~above) for _, _, above in sides]
        # Half a unit for each bin is what chance gives.
        chance = np.count_nonzero(self._binned().ended.reshape(-1, BINS_JOINED).sum(axis=1)) / 2
        if not gains or max(gains) - self._fit_alone() < chance + np.log(ODDS_TO_PART):
            return []
        trait, at, above = sides[int(np.round(gains, 6).argmax())]
        return [self._where(above == side, (trait, at, side)) for side in (False, True)]

    def _cuts(self) -> Iterator[tuple[int, float, NDArray[np.bool_]]]:
        for trait in (THRESHOLD, SHAPE):
            values = self.traits[:, trait]
            for at in np.unique(np.quantile(values, CUT_LEVELS, method="lower")):
                above = values > at + 1e-6 * max(abs(at), trait == SHAPE)
                if min(above.sum(), (~above).sum()) >= FEWEST_OF_A_KIND:
                    yield trait, float(at + values[above].min()) / 2, above

    def _where(self, rows: NDArray[np.bool_], cut: Cut) -> Self:
        by_claim = {name: getattr(self, name)[rows] for name in ("excess", "is_censored", "traits")}
        return replace(self, **by_claim, is_fixed=False, cuts=(*self.cuts, cut))

    def _binned(self, rows: Any = ...) -> Excesses:
        _, scales, shapes = self.traits[rows].T
        risk = self.relative_hazard(scales, shapes)
        return Excesses.of(self.excess[rows], self.unit(scales), self.is_censored[rows], risk)

    def _fit_alone(self, rows: Any = ...) -> float:
        """These claims' log likelihood, with a free index in each wider bin."""
        seen = self._binned(rows)
        ended, passed = (x.reshape(-1, BINS_JOINED).sum(axis=1) for x in (seen.ended, seen.passed))
        return float(xlogy(ended, ended / passed.clip(min=1e-9)).sum())
