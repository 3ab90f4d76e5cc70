"""`auto`: a fitted blend beside its members, which are stored as separate candidates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from sklearn.base import clone

from quantariff.estimators.means.blend import FrequencyBlend, MeanBlend
from quantariff.estimators.means.contracts import CountModel, MeanModel
from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.quantiles.blend import QuantileBlend
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared.base import Features, Floats, as_table, chunks, side_by_side
from quantariff.estimators.shared.contracts import Model
from quantariff.fits.rows.inputs import PREDICTION_BATCH_ROWS, Sample


class Blended(Model):
    """Only `blend` is stored, since the members are candidates too."""

    blend: QuantileBlend | MeanBlend


@dataclass
class BlendedQuantiles(Blended, QuantileModel):
    blend: QuantileBlend
    members: list[QuantileModel] = field(repr=False)

    def __post_init__(self) -> None:
        self.levels = self.blend.levels

    @classmethod
    def of(cls, members: list[QuantileModel], out_of_fold: Floats, sample: Sample) -> Self:
        blend, amounts = QuantileBlend(members[0].levels), sample["amount"]
        blended = cls(blend.fit(out_of_fold, amounts), members)
        by_fold = _cross_validated(blend, out_of_fold, sample, amounts)
        blended.out_of_fold_ = np.sort(by_fold, axis=1)
        return blended

    def predict_unsorted(self, X: Features) -> Floats:
        used = np.flatnonzero(self.blend.weights_).tolist()
        return self.blend.combine({i: self.members[i].predict_unsorted(X) for i in used})


@dataclass
class BlendedMean(Blended, MeanModel):
    blend_class: ClassVar[type[MeanBlend]] = MeanBlend
    blend: MeanBlend
    members: Sequence[MeanModel] = field(repr=False)
    out_of_fold_: Floats = field(init=False, repr=False)
    parameters_: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        members: Sequence[MeanModel],
        out_of_fold: Floats,
        sample: Sample,
        y: Floats,
        weight: Floats,
        power: float,
    ) -> Self:
        blend = cls.blend_class(power)
        blended = cls(blend.fit(out_of_fold, y, weight), members)
        blended.out_of_fold_ = _cross_validated(blend, out_of_fold, sample, y, weight)
        return blended

    def predict(self, X: Features) -> Floats:
        return self.combined(lambda member: member.predict(X))

    def combined(self, predict: Callable[[MeanModel], Floats]) -> Floats:
        used = np.flatnonzero(self.blend.weights_).tolist()
        return self.blend.combine({i: predict(self.members[i]) for i in used})

    def balance(self, X: Features, volume: Floats, actual: float, cap: float = np.inf) -> None:
        """Scales the blend so that predictions, held to `cap`, times `volume` sum to `actual`."""
        table = as_table(X)
        batches = (table[part] for part in chunks(table.num_rows, PREDICTION_BATCH_ROWS))
        means = np.concatenate(side_by_side(self.predict, batches))
        factor = actual / float((means * volume).sum())
        if actual >= cap * volume.sum():
            # Every claim is at the cap, and the counts fall short by a rounding error.
            self.blend.scale_ *= cap / means.min()
            self.parameters_.pop("balance_factor", None)
            return
        if factor * means.max() > cap:
            factor = brentq(
                lambda by: (np.minimum(by * means, cap) * volume).sum() / actual - 1,
                0,
                2 * cap / means.min(),
            )
        self.blend.scale_ *= factor
        self.parameters_["balance_factor"] = self.blend.scale_


class BlendedFrequency(BlendedMean, CountModel):
    blend_class = FrequencyBlend
    blend: FrequencyBlend

    @property
    def law_(self) -> CountLaw:
        return self.blend.law_

    @law_.setter
    def law_(self, law: CountLaw) -> None:
        self.blend.law_ = law


def _cross_validated(
    blend: QuantileBlend | MeanBlend, members: Floats, sample: Sample, *outcome: Floats
) -> Floats:
    """The weights are fitted too, so they are cross-validated in their turn."""

    def without(held: NDArray[np.bool_]) -> Floats:
        refitted = clone(blend).fit(members[:, ~held], *(values[~held] for values in outcome))
        return refitted.combine(dict(enumerate(members[:, held])))

    return sample.by_fold(without)
