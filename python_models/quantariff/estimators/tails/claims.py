"""The claims above their thresholds, and the form of the tail that they give to each risk."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.tails.forms import MIDDLES, SPREAD
from quantariff.estimators.tails.posterior import Excesses, TailPosterior

# The shapes by which risks' hazards are compared stay above these, so that no tail has an end.
LEAST_USUAL_SHAPE, LEAST_SHAPE = 0.2, 0.05
# Light and heavy risks each get a form if both have this many claims, and the evidence is this
# many times stronger. The cut is sought at these quantiles of the shape, on wider bins.
FEWEST_FOR_A_FORM, LEAST_BAYES_FACTOR = 40, 50
CUT_LEVELS, BINS_JOINED = np.arange(1, 20) / 20, 4


@dataclass(frozen=True)
class TailClaims:
    """A tail model gave each claim a scale and a `shape`. `excess` is in units of that scale.

    Risks share one form, and a heavier shape lowers its hazard as it would a Pareto's. Where the
    heavier risks show another form, such as a cluster of large claims, they get their own.
    """

    excess: Floats
    is_censored: NDArray[np.bool_]
    shape: Floats
    # The scale over the threshold.
    relative_scale: Floats
    start: float
    max_shape: float

    @property
    def usual_shape(self) -> float:
        return float(self.shape.mean())

    @cached_property
    def posterior(self) -> TailPosterior:
        """Of the form at the usual shape."""
        relative_scale = float(np.median(self.relative_scale))
        return TailPosterior.of(self._binned(), self.start, relative_scale, self.max_shape)

    @cached_property
    def kinds(self) -> tuple[Self, Self] | None:
        """The lighter risks' claims and the heavier ones', if one form does not serve both."""
        cuts = np.unique(np.quantile(self.shape, CUT_LEVELS, method="lower"))
        lights = [self.shape <= cut + 1e-6 for cut in cuts]
        lights = [rows for rows in lights if min(rows.sum(), (~rows).sum()) >= FEWEST_FOR_A_FORM]
        gains = [self._fit_alone(rows) + self._fit_alone(~rows) for rows in lights]
        if not gains or max(gains) - self._fit_alone(slice(None)) < np.log(LEAST_BAYES_FACTOR):
            return None
        rows = lights[int(np.argmax(gains))]
        light, heavy = self._where(rows), self._where(~rows)
        apart = light.posterior.log_evidence + heavy.posterior.log_evidence
        is_better = apart - self.posterior.log_evidence > np.log(LEAST_BAYES_FACTOR)
        return (light, heavy) if is_better else None

    def indices(self, shapes: Floats) -> Floats:
        """For each of these shapes, the median Pareto index in each bin."""
        kinds = self.kinds or (self, self)
        light, heavy = (kind.posterior.median() * kind._relative_hazard(shapes) for kind in kinds)
        cut = (kinds[0].shape.max() + kinds[1].shape.min()) / 2
        return np.where(shapes[:, None] < cut, light, heavy)

    def _where(self, rows: NDArray[np.bool_]) -> Self:
        by_claim = ("excess", "is_censored", "shape", "relative_scale")
        return replace(self, **{name: getattr(self, name)[rows] for name in by_claim})

    def _binned(self, rows: NDArray[np.bool_] | slice = slice(None)) -> Excesses:
        risk = self._relative_hazard(self.shape[rows])
        return Excesses.of(self.excess[rows], self.is_censored[rows], risk)

    def _fit_alone(self, rows: NDArray[np.bool_] | slice) -> float:
        """These claims' log likelihood, with a free index in each wider bin."""
        seen = self._binned(rows)
        ended, passed = (x.reshape(-1, BINS_JOINED).sum(axis=1) for x in (seen.ended, seen.passed))
        return float(xlogy(ended, ended / passed.clip(min=1e-9)).sum())

    def _relative_hazard(self, shapes: Floats) -> Floats:
        """By bin, the hazard of a generalised Pareto of each shape, over that of the usual one."""
        excess, usual = np.expm1(MIDDLES) / SPREAD, max(self.usual_shape, LEAST_USUAL_SHAPE)
        own = np.maximum(usual + shapes - self.usual_shape, LEAST_SHAPE)
        return (1 + usual * excess) / (1 + own[:, None] * excess)
