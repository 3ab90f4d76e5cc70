"""The contracts of the slots `frequency`, `mean_severity` and `direct`."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from sklearn.utils import RegressorTags

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.shared.base import Features, Floats, as_vector
from quantariff.estimators.shared.contracts import Estimator, Model
from quantariff.estimators.shared.tables import TableProduct


class MeanModel(Model, ABC):
    @abstractmethod
    def predict(self, X: Features) -> Floats:
        """One mean for each row."""


class RatedModel(MeanModel):
    """A product of effects of one factor or two, which therefore has a rating table."""

    link: ClassVar[str]

    @abstractmethod
    def contrasts(self, rows: pa.Table, base: pa.Table | None = None) -> Contrasts:
        """Each row's linear predictor, less that of the single row of `base` if it is given."""

    def pairs(self) -> list[tuple[str, ...]]:
        """The columns that interact."""
        return []

    def cuts_in(self, *names: str) -> dict[str, list[float]] | None:
        """Where the effect of these columns steps from one band to the next. None if smooth."""
        return None


class FrequencyModel(MeanModel):
    """Predicts how often a risk claims in one year."""

    # The basis of the mean severity that the predicted frequency is multiplied by.
    severity_basis: ClassVar[str]

    @abstractmethod
    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        """Each risk's probability of no claim in `exposure` years."""

    @abstractmethod
    def claim_rates(self, predictions: Floats) -> Floats:
        """Converts the model's predictions to expected claims a year."""

    @abstractmethod
    def count_law(self) -> CountLaw:
        """The distribution of a claim count about its expected value."""


class CountModel(FrequencyModel):
    """A model of claims per year, which are Poisson unless its `law_` says otherwise.

    Attributes
    ----------
    law_ : CountLaw
        The dispersion of a count about its mean.
    """

    severity_basis: ClassVar[str] = "per_claim"
    # Whether a build estimates `law_`. A GLM's distribution is fixed by its family.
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
        """The probability of no claim in a year with these expected claims."""
        return self.law_.counts(expected_claims).no_claim


class MeanEstimator(MeanModel, Estimator):
    """`fit` and `predict` take an `offset`: a known part of each row's mean, on the link's scale.

    Attributes
    ----------
    scales_ : TableProduct
        Relativities that a build set separately and passed as the offset. `predict` applies them.
    """

    scales_: TableProduct = TableProduct()

    def predict(self, X: Features, offset: ArrayLike | None = None) -> Floats:
        table = self._fitted_table(X)
        return self._mean(table) * np.exp(self._known(table, offset))

    def _mean(self, table: pa.Table) -> Floats:
        """Each row's mean, before any offset."""
        raise NotImplementedError

    def _known(self, table: pa.Table, offset: ArrayLike | None) -> Floats:
        logs = 0.0 if offset is None else as_vector(offset, "offset", table.num_rows, sign="any")
        return self.scales_.log_mean(table) + logs

    def _start_fit(self, X: Features) -> pa.Table:
        vars(self).pop("scales_", None)
        return super()._start_fit(X)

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
