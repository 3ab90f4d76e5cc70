"""`severity: auto`: a calibrated blend of the quick candidates."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from sklearn.base import clone

from quantariff.estimators.base import Features, Floats
from quantariff.estimators.blend import QuantileBlend
from quantariff.estimators.quantiles import QuantileModel
from quantariff.fits.inputs import Sample


@dataclass
class BlendedQuantiles(QuantileModel):
    """A fitted blend with its members, which are stored as candidates of their own."""

    blend: QuantileBlend
    members: list[QuantileModel] = field(repr=False)

    def __post_init__(self) -> None:
        self.levels = self.blend.levels

    @classmethod
    def of(cls, members: list[QuantileModel], out_of_fold: list[Floats], sample: Sample) -> Self:
        blend, stacked = QuantileBlend(members[0].levels), np.array(out_of_fold)
        blended = cls(blend.fit(out_of_fold, sample["amount"]), members)
        # The weights are fitted too, so they are cross-validated in their turn.
        by_fold = sample.by_fold(
            lambda held: (
                clone(blend)
                .fit(stacked[:, ~held], sample["amount"][~held])
                .combine(dict(enumerate(stacked[:, held])))
            )
        )
        blended.out_of_fold_ = np.sort(by_fold, axis=1)
        return blended

    def predict_unsorted(self, X: Features) -> Floats:
        used = np.flatnonzero(self.blend.weights_).tolist()
        return self.blend.combine(
            {index: self.members[index].predict_unsorted(X) for index in used}
        )
