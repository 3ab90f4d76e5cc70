"""Each kind of outcome as a weighted fit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_required,
    as_table,
    as_vector,
)


@dataclass(frozen=True)
class Response:
    """Rows whose `y` has a variance proportional to `mean ** power / weight`."""

    table: pa.Table
    y: Floats
    weight: Floats
    power: float
    # What `less` has taken out of `y` and `weight`.
    offset: Floats | float = 0.0

    @classmethod
    def per_year(cls, X: Features, y: ArrayLike, exposure: ArrayLike | None, power: float) -> Self:
        """At power 1, rates weighted by exposure are counts with `log(exposure)` as an offset."""
        table = as_table(X)
        years = as_vector(exposure, "exposure", table.num_rows)
        totals = as_required(y, "y", table.num_rows, sign="not negative")
        if not totals.any():
            raise FitError("There are no claims to fit.")
        return cls(table, totals / years, years, power)

    @classmethod
    def of_amounts(cls, X: Features, y: ArrayLike, sample_weight: ArrayLike | None) -> Self:
        table = as_table(X)
        weight = as_vector(sample_weight, "sample_weight", table.num_rows)
        return cls(table, as_required(y, "y", table.num_rows), weight, 2)

    def less(self, offset: ArrayLike | None) -> Self:
        """The same likelihood for the rest of the log mean, when `offset` is a known part of it."""
        if offset is None:
            return self
        return self._less(as_vector(offset, "offset", self.y.size, sign="any"))

    def whole(self) -> Self:
        """The response as it was before any offset was taken out."""
        return self._less(-self.offset)

    def at_power(self, power: float) -> Self:
        return replace(self.whole(), power=power)._less(self.offset)

    def _less(self, offset: Floats | float) -> Self:
        y, weight = self.y / np.exp(offset), self.weight * np.exp(offset * (2 - self.power))
        return replace(self, y=y, weight=weight, offset=self.offset + offset)

    @property
    def mean(self) -> float:
        return float(np.average(self.y, weights=self.weight))

    def score(self, fitted: Floats) -> Floats:
        """Each row's derivative of the log likelihood by its log mean."""
        return self.weight * (self.y - fitted) * fitted ** (1 - self.power)

    def information(self, fitted: Floats) -> Floats:
        return self.weight * fitted ** (2 - self.power)

    def slopes(self, fitted: Floats) -> tuple[Floats, Floats]:
        """The score, and the observed curvature, which is far from Fisher's beside a huge claim."""
        score = self.score(fitted)
        return score, self.information(fitted) + (self.power - 1) * score

    def pearson(self, fitted: Floats) -> float:
        return float(self.weight @ ((self.y - fitted) ** 2 / fitted**self.power))
