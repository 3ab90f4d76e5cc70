"""What is paid under each risk's own terms, over all its perils, as one loss distribution."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.means.contracts import CountModel, FrequencyModel
from quantariff.estimators.means.count_law import CountLaw, Counts
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import Features, Floats, single_threaded
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.fits.fitted import grids
from quantariff.fits.fitted.distribution import LossDistribution, Severities
from quantariff.fits.fitted.store import StoredModels, restored_compounder
from quantariff.fits.rows.inputs import Risks, Rows, as_arrow
from quantariff.fits.slots.joining import drawn_risks, fit_compounder
from quantariff.losses.all_perils import FINE_LEVELS, AllPerils
from quantariff.losses.payments import Payments
from quantariff.losses.yearly import CurveGroup, sum_curves

RISK = "risk_id"
# Fewer than without cover, since each curve must first be mixed over the perils.
MOST_CURVES_FOR_PROTOTYPES = 10_000
GRID_SCHEMA = pa.schema(
    [*grids.SCHEMA, *{"dispersion": NUMBER, "fading": NUMBER, "compounder": TEXT}.items()]
)


class RiskIds(Risks):
    """A risk's one input is its id, under which its losses are already stored."""

    def __init__(self, features: Rows) -> None:
        self.rules, self.base_levels, self.features = [], {}, features

    @cached_property
    def X(self) -> pa.Table:
        return pa.table({RISK: np.arange(len(self.features))})


@dataclass
class PaidFrequency(CountModel):
    perils: Sequence[Payments]
    law_: CountLaw = field(default_factory=CountLaw)

    def predict(self, X: Features) -> Floats:
        return AllPerils.of(self.perils, X[RISK].to_numpy()).frequency


@dataclass(frozen=True, kw_only=True)
class PaidDistribution(LossDistribution):
    """The perils share one proneness to claim, so a year is a count of their mixed payments."""

    perils: Sequence[Payments]
    levels: Floats
    max_shape: float

    @property
    def balance_factor(self) -> float:
        """Always 1, since each peril was balanced before the perils were joined."""
        return 1.0

    def claims(self, X: pa.Table) -> Severities:
        ids = X[RISK].to_numpy()
        batches = AllPerils.in_chunks(self.perils, ids)
        by_batch = [batch.curves(self.levels, self.max_shape) for batch in batches]
        parts = ("knots", "scale", "shape", "max_amount")
        joined = {key: np.concatenate([getattr(batch, key) for batch in by_batch]) for key in parts}
        curves = replace(by_batch[0], **joined)
        mean, had_crossing = (
            np.concatenate([getattr(batch, name) for batch in batches])
            for name in ("mean_payment", "had_crossing")
        )
        return Severities([CurveGroup(np.arange(ids.size), curves)], mean, had_crossing)

    def totals(self, X: pa.Table, claims: Severities, counts: Counts) -> Severities:
        assert self.compounder is not None
        paid, nil = np.flatnonzero(claims.mean > 0), np.flatnonzero(claims.mean == 0)
        sums = sum_curves(self.compounder, claims.curves[paid], counts[paid])
        groups = [CurveGroup(paid[group.rows], group.curves) for group in sums]
        groups += [CurveGroup(nil, claims.curves[nil])] if nil.size else []
        mean = claims.mean.copy()
        mean[paid] *= counts[paid].mean_given_any
        return replace(claims, groups=groups, mean=mean)


class PaidModels(StoredModels):
    """Takes the place of the stored models in a book with cover. Its inputs are `RiskIds`."""

    def __init__(self, perils: dict[str, Payments], paid_grids: Rows, book: Book) -> None:
        super().__init__(grids=paid_grids)
        [self._claim] = (
            row for row in as_arrow(paid_grids).to_pylist() if row["basis"] == "per_claim"
        )
        self.perils, self._book = perils, book

    @cached_property
    def distribution(self) -> PaidDistribution:
        row, state = self._claim, self._claim["compounder"]
        law = CountLaw(row["dispersion"], row["fading"])
        plain = _distribution(self._book, list(self.perils.values()), row["levels"], law)
        return replace(plain, compounder=restored_compounder(state) if state else None)

    @property
    def frequency(self) -> FrequencyModel | None:
        return self.distribution.frequency

    @property
    def bases(self) -> list[str]:
        return [basis for basis in self._grids if basis != grids.EXTENDED]

    def of_peril(self, name: str, law: CountLaw) -> PaidDistribution:
        payments = self.perils[name]
        return _distribution(self._book, [payments], payments.losses.levels, law)


@single_threaded
def payment_grids(
    book: Book,
    risks: RiskIds,
    perils: dict[str, Payments],
    policies: DuckDBPyRelation,
    frequencies: DuckDBPyRelation,
) -> pa.Table:
    """The levels of the curves of payments, with the law of their count and their compounder."""
    paid, ids = list(perils.values()), drawn_risks(policies)
    is_bent = any((peril.among(ids)[1].losses.shape > book.curve.max_shape).any() for peril in paid)
    levels = FINE_LEVELS if len(paid) > 1 or is_bent else paid[0].losses.levels
    claim = {"basis": "per_claim", "levels": levels, "min_amount": 0.0, "max_amount": np.inf}
    claim |= {"horizon": np.inf, "classes_json": "[]", "dispersion": 0.0, "fading": 0.0}
    if book.is_claims_only:
        return pa.Table.from_pylist([claim], GRID_SCHEMA)
    frequency = PaidFrequency(paid)
    alone = StoredModels(frequencies).frequency if len(paid) == 1 else None
    law = alone.count_law() if alone else _shared_law(frequency, risks, policies)
    X = risks.X.take(ids[:MOST_CURVES_FOR_PROTOTYPES])
    compounder = fit_compounder(
        _distribution(book, paid, levels, law), X.filter(frequency.predict(X) > 0)
    )
    claim |= vars(law)
    total = claim | {"basis": "per_policy"}
    extended = total | {"basis": grids.EXTENDED, "levels": compounder.knot_levels}
    rows = [claim | {"compounder": storage.to_json(compounder)}, total, extended]
    return pa.Table.from_pylist(rows, GRID_SCHEMA)


def _shared_law(frequency: PaidFrequency, risks: RiskIds, policies: DuckDBPyRelation) -> CountLaw:
    rows = risks.policies(policies).with_periods_joined()
    means = rows["years"] * frequency.predict(rows.X)
    rows, means = rows.where(means > 0), means[means > 0]
    is_cut = rows["claim_count"] < rows["paid_claim_count"]
    return CountLaw.learn(rows["claim_count"], means, rows["years"], is_cut)


def _distribution(
    book: Book, perils: list[Payments], levels: Sequence[float] | Floats, law: CountLaw
) -> PaidDistribution:
    frequency = None if book.is_claims_only else PaidFrequency(perils, law)
    return PaidDistribution(
        frequency,
        {},
        {},
        {},
        perils=perils,
        levels=np.array(levels),
        max_shape=book.curve.max_shape,
    )
