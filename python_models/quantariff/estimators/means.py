"""What the models of a mean share: how each kind of outcome is turned into a weighted fit."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from quantariff.estimators.base import Features, FitError, Floats, as_table, as_vector
from quantariff.estimators.count_law import CountLaw


@dataclass(frozen=True)
class Response:
    """Rows whose `y` has a variance proportional to `mean ** power / weight`."""

    table: pa.Table
    y: Floats
    weight: Floats
    power: float

    @classmethod
    def per_year(cls, X: Features, y: ArrayLike, exposure: ArrayLike | None, power: float) -> Self:
        """At power 1, rates weighted by exposure are counts with `log(exposure)` as an offset."""
        table = as_table(X)
        years = as_vector(exposure, "exposure", table.num_rows)
        totals = as_vector(y, "y", table.num_rows, sign="not negative")
        if not totals.any():
            raise FitError("There are no claims to fit.")
        return cls(table, totals / years, years, power)

    @classmethod
    def of_amounts(cls, X: Features, y: ArrayLike, sample_weight: ArrayLike | None) -> Self:
        table = as_table(X)
        weight = as_vector(sample_weight, "sample_weight", table.num_rows)
        return cls(table, as_vector(y, "y", table.num_rows), weight, 2)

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


class CountModel(ABC):
    """A model of claims per year, which are Poisson unless its `law_` says otherwise."""

    severity_basis: ClassVar[str] = "per_claim"
    # Whether a build estimates `law_` for it. A GLM's law is in its name.
    learns_law: ClassVar[bool] = True
    law_: CountLaw = CountLaw()

    @abstractmethod
    def predict(self, X: Features) -> Floats:
        """Expected claims in one year."""

    def expected_claims(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return self.predict(X) * np.asarray(exposure)

    def no_claim_probability(self, X: Features, exposure: ArrayLike = 1.0) -> Floats:
        return self.law_.counts(self.predict(X), exposure).no_claim

    def zero_mass(self, expected_claims: Floats) -> Floats:
        """The chance of no claim in a year in which this many are expected."""
        return self.law_.counts(expected_claims).no_claim
