"""One mean for every risk, where there are too few claims to tell risks apart."""

from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from quantariff.estimators.means.contracts import (
    CountModel,
    FrequencyEstimator,
    MeanEstimator,
    MeanSeverityEstimator,
)
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, Floats, as_required, as_vector

# The mean of Jeffreys' posterior after no claims. A rate of 0 would give the cover away.
CLAIMS_FOR_NONE = 0.5


class FlatMean(MeanEstimator):
    """Predicts the same mean for every risk.

    Attributes
    ----------
    mean_ : float
        The predicted mean.
    parameters_ : dict
        The same, for marts.model_parameters.
    """

    mean_: float

    def _mean(self, table: pa.Table) -> Floats:
        return np.full(table.num_rows, self.mean_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _with_mean(self, mean: float) -> Self:
        self.mean_, self.parameters_ = mean, {"mean": mean}
        return self


class FlatFrequency(FlatMean, CountModel, FrequencyEstimator):
    """Minimises the Poisson deviance with one rate. A book with no claims counts half a claim."""

    uses = frozenset({"exposure", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        table = self._start_fit(X)
        claims = as_required(y, "y", table.num_rows, sign="not negative").sum() or CLAIMS_FOR_NONE
        years = as_vector(exposure, "exposure", table.num_rows)
        return self._with_mean(float(claims / (years * np.exp(self._known(table, offset))).sum()))


class FlatSeverity(FlatMean, MeanSeverityEstimator):
    """Minimises the gamma deviance with one mean, which is that of all the claims."""

    uses = frozenset({"sample_weight", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.of_amounts(self._start_fit(X), y, sample_weight)
        return self._with_mean(response.less(offset).mean)
