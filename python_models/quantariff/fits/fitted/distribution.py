"""A risk's one loss distribution: a count law, a claim curve, and the total that follows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from quantariff.errors import InputError
from quantariff.estimators.means.contracts import CountModel, FrequencyModel, MeanModel
from quantariff.estimators.means.count_law import CountLaw, Counts
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared.base import Floats
from quantariff.fits.fitted.blending import BlendedMean
from quantariff.fits.fitted.curves import CurveMean, CurveModel
from quantariff.fits.rows.inputs import Sample
from quantariff.losses.compounding import Compounder
from quantariff.losses.curves import Curves
from quantariff.losses.format_2 import ShapeReconciler
from quantariff.losses.reconciling import Reconciler
from quantariff.losses.yearly import CurveGroup, sum_curves


@dataclass(frozen=True)
class Severities:
    """Some risks' curves on one basis, and for each risk its mean and whether quantiles crossed."""

    groups: list[CurveGroup]
    mean: Floats
    had_crossing: NDArray[np.bool_]

    @property
    def curves(self) -> Curves:
        """The curves of a basis that was fitted, which are all on one grid."""
        [group] = self.groups
        return group.curves

    def quantiles(self, levels: ArrayLike) -> Floats:
        amounts = np.empty((self.mean.size, np.size(levels)))
        for group in self.groups:
            amounts[group.rows] = group.curves.quantiles(np.asarray(levels, dtype=float))
        return amounts


@dataclass(frozen=True)
class LossDistribution:
    """The published models, by the bases on which they were fitted.

    Without a compounder, the totals were fitted too. A basis with no reconciler keeps its own mean.
    """

    frequency: FrequencyModel | None
    means: dict[str, MeanModel]
    curves: dict[str, CurveModel]
    reconcilers: Mapping[str, Reconciler | ShapeReconciler]
    compounder: Compounder | None = None

    @property
    def law(self) -> CountLaw:
        return self.frequency.count_law() if self.frequency else CountLaw()

    @property
    def balance_factor(self) -> float:
        """What the expected loss was multiplied by, to meet the training total."""
        assert self.frequency is not None
        mean = self.means["per_claim" if self.compounder else self.frequency.severity_basis]
        return mean.blend.scale_ if isinstance(mean, BlendedMean) else 1.0

    def counts(
        self, X: pa.Table, exposure: ArrayLike = 1.0, frequency: Floats | None = None
    ) -> Counts:
        """Each risk's count of claims. Give `frequency` if it was already predicted."""
        assert self.frequency is not None
        predicted = self.frequency.predict(X) if frequency is None else frequency
        return self.law.counts(self.frequency.claim_rates(predicted), exposure)

    def claims(self, X: pa.Table) -> Severities:
        return self._fitted("per_claim", X)

    def totals(self, X: pa.Table, claims: Severities, counts: Counts) -> Severities:
        """The total over the period of `counts`, given a claim. Fitted totals ignore the period."""
        mean = claims.mean * counts.mean_given_any
        if self.compounder:
            return replace(
                claims, groups=sum_curves(self.compounder, claims.curves, counts), mean=mean
            )
        is_tied = "per_policy" in self.reconcilers and isinstance(self.frequency, CountModel)
        return self._fitted("per_policy", X, mean if is_tied else None)

    def row_totals(self, X: pa.Table, exposure: ArrayLike = 1.0) -> Severities:
        return self.totals(X, self.claims(X), self.counts(X, exposure))

    def _fitted(self, basis: str, X: pa.Table, mean: Floats | None = None) -> Severities:
        curves, had_crossing = self.curves[basis].predict(X)
        if mean is None:
            mean = _mean_given(self.means[basis], X, curves)
        if not np.isfinite([np.log(mean), curves.mean()]).all():
            raise InputError(
                "A severity model predicts no finite amount for some risks, as a linear model can "
                "on a skewed number. Give that factor transform: log, or use auto."
            )
        if basis in self.reconcilers:
            mean = np.minimum(mean, curves.highest_mean)
            curves = self.reconcilers[basis].apply(curves, mean)
        return Severities([CurveGroup(np.arange(X.num_rows), curves)], mean, had_crossing)


@dataclass(frozen=True)
class CompoundMean(MeanModel):
    """The mean total of a row that claims, in the place of a model of it."""

    distribution: LossDistribution

    def predict(self, X: pa.Table, exposure: ArrayLike = 1.0) -> Floats:
        mean = self.distribution.means["per_claim"].predict(X)
        return mean * self.distribution.counts(X, exposure).mean_given_any


@dataclass
class CompoundQuantiles(QuantileModel):
    """The quantiles of the total of a row that claims, at the levels of the claim model."""

    distribution: LossDistribution

    def __post_init__(self) -> None:
        self.levels = self.distribution.curves["per_claim"].grid.fitted_levels

    def predict_unsorted(self, X: pa.Table) -> Floats:
        return self.predict(X)

    def predict(self, X: pa.Table, exposure: ArrayLike = 1.0) -> Floats:
        return self.distribution.row_totals(X, exposure).quantiles(self.levels)


def predict_rows(model: MeanModel | QuantileModel, rows: Sample) -> Floats:
    """Predicts a derived total for each row's exposure. A fitted model ignores exposure."""
    if isinstance(model, CompoundMean | CompoundQuantiles):
        return model.predict(rows.X, rows["exposure"])
    return model.predict(rows.X)


def _mean_given(model: MeanModel, X: pa.Table, curves: Curves) -> Floats:
    """As `model.predict`, without predicting the curves a second time."""
    if isinstance(model, CurveMean):
        return model.of(curves)
    if isinstance(model, BlendedMean):
        return model.combined(lambda member: _mean_given(member, X, curves))
    return model.predict(X)
