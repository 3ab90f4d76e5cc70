"""The contracts of the slots `frequency`, `mean_severity` and `direct`."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from sklearn.utils import RegressorTags

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.shared.base import Features, Floats
from quantariff.estimators.shared.contracts import Estimator, Model


class MeanModel(Model, ABC):
    @abstractmethod
    def predict(self, X: Features) -> Floats:
        """One mean for each row."""


class RatedModel(MeanModel):
    """A product of one effect for each factor, which therefore has a rating table."""

    link: ClassVar[str]

    @abstractmethod
    def contrasts(self, rows: pa.Table, base: pa.Table | None = None) -> Contrasts:
        """Each row against the one row of `base`, or by itself."""


class FrequencyModel(MeanModel):
    """Predicts how often a risk claims in one year."""

    # The mean severity that its prediction is multiplied by.
    severity_basis: ClassVar[str]

    @abstractmethod
    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        """Over this many years."""

    @abstractmethod
    def claim_rates(self, predictions: Floats) -> Floats:
        """The expected claims in one year that its predictions stand for."""

    @abstractmethod
    def count_law(self) -> CountLaw:
        """How a count varies about those."""


class CountModel(FrequencyModel):
    """A model of claims per year, which are Poisson unless its `law_` says otherwise.

    Attributes
    ----------
    law_ : CountLaw
        The dispersion of a count about its mean.
    """

    severity_basis: ClassVar[str] = "per_claim"
    # Whether a build estimates `law_` for it. A GLM's law is in its name.
    learns_law: ClassVar[bool] = True
    law_: CountLaw = CountLaw()

    def expected_claims(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return self.predict(X) * np.asarray(exposure)

    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return self.law_.counts(self.predict(X), exposure).no_claim

    def claim_rates(self, predictions: Floats) -> Floats:
        return predictions

    def count_law(self) -> CountLaw:
        return self.law_

    def zero_mass(self, expected_claims: Floats) -> Floats:
        """The chance of no claim in a year in which this many are expected."""
        return self.law_.counts(expected_claims).no_claim


class MeanEstimator(MeanModel, Estimator):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.estimator_type, tags.regressor_tags = "regressor", RegressorTags()
        return tags


class FrequencyEstimator(FrequencyModel, MeanEstimator):
    uses = frozenset({"exposure"})

    @abstractmethod
    def fit(self, X: Features, y: ArrayLike, exposure: ArrayLike | None = None) -> Self:
        """`y` is each row's number of claims, over its `exposure` in years."""


class MeanSeverityEstimator(MeanEstimator):
    uses = frozenset({"sample_weight"})

    @abstractmethod
    def fit(self, X: Features, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """`y` is a positive amount. Weigh an average of n claims by n."""


class DirectEstimator(MeanEstimator):
    uses = frozenset({"exposure"})

    @abstractmethod
    def fit(self, X: Features, y: ArrayLike, exposure: ArrayLike | None = None) -> Self:
        """`y` is each row's total loss, over its `exposure` in years."""
