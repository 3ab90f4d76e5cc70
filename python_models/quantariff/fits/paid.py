"""What is paid under each risk's own terms, over all its perils, as one loss distribution."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.means.contracts import CountModel
from quantariff.estimators.means.count_law import CountLaw, Counts
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import Features, Floats, single_threaded
from quantariff.fits import grids
from quantariff.fits.distribution import LossDistribution, Severities
from quantariff.fits.inputs import Risks, Rows, as_arrow
from quantariff.fits.joining import drawn_risks, fit_compounder
from quantariff.fits.peril_losses import read_payments
from quantariff.fits.records import NUMBER, TEXT
from quantariff.fits.store import StoredModels, restored_compounder
from quantariff.losses.all_perils import FINE_LEVELS, AllPerils
from quantariff.losses.payments import Payments
from quantariff.losses.yearly import CurveGroup, sum_curves

RISK = "risk_id"
# Fewer than without cover, since each must first be mixed.
MOST_CURVES_FOR_PROTOTYPES = 10_000
GRID_SCHEMA = pa.schema(
    [*grids.SCHEMA, *{"dispersion": NUMBER, "fading": NUMBER, "compounder": TEXT}.items()]
)


class RiskIds(Risks):
    """A risk's one input is its id, under which its losses are already stored."""

    def __init__(self, features: Rows) -> None:
        self.rules, self.base_levels, self._features = [], {}, features

    @cached_property
    def X(self) -> pa.Table:
        return pa.table({RISK: np.arange(len(self._features))})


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
        """None of its own: each peril was balanced before they were joined."""
        return 1.0

    def claims(self, X: pa.Table) -> Severities:
        ids = X[RISK].to_numpy()
        each = AllPerils.in_chunks(self.perils, ids)
        found = [one.curves(self.levels, self.max_shape) for one in each]
        parts = ("knots", "scale", "shape", "max_amount")
        curves = replace(
            found[0],
            **{name: np.concatenate([getattr(one, name) for one in found]) for name in parts},
        )
        mean, had_crossing = (
            np.concatenate([getattr(one, name) for one in each])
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
    """Stands where a book with no cover has its stored models. Its inputs are `RiskIds`."""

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
    def bases(self) -> list[str]:
        return [basis for basis in self._grids if basis != grids.EXTENDED]

    def of_peril(self, name: str, law: CountLaw) -> PaidDistribution:
        own = self.perils[name]
        return _distribution(self._book, [own], own.losses.levels, law)


def published(
    book: Book,
    features: DuckDBPyRelation,
    rules: DuckDBPyRelation,
    candidates: DuckDBPyRelation,
    fitted_grids: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    paid_grids: DuckDBPyRelation,
) -> tuple[StoredModels, Risks]:
    """The models of what the whole book pays, and the inputs that they take."""
    if not book.has_cover:
        return StoredModels(candidates, grids=fitted_grids), Risks(features, rules)
    return PaidModels(read_payments(losses, fitted_grids), paid_grids, book), RiskIds(features)


@single_threaded
def payment_grids(
    book: Book,
    risks: RiskIds,
    perils: dict[str, Payments],
    policies: DuckDBPyRelation,
    frequencies: DuckDBPyRelation,
) -> pa.Table:
    """The levels of the published curves, with the law of their count and their compounder."""
    if not book.has_cover:
        return GRID_SCHEMA.empty_table()
    each, ids = list(perils.values()), drawn_risks(policies)
    is_bent = any((own.among(ids)[1].losses.shape > book.curve.max_shape).any() for own in each)
    levels = FINE_LEVELS if len(each) > 1 or is_bent else each[0].losses.levels
    claim = {"basis": "per_claim", "levels": levels, "min_amount": 0.0, "max_amount": np.inf}
    claim |= {"horizon": np.inf, "classes_json": "[]", "dispersion": 0.0, "fading": 0.0}
    if book.is_claims_only:
        return pa.Table.from_pylist([claim], GRID_SCHEMA)
    frequency = PaidFrequency(each)
    alone = StoredModels(frequencies).frequency if len(each) == 1 else None
    law = alone.count_law() if alone else _shared_law(frequency, risks, policies)
    X = risks.X.take(ids[:MOST_CURVES_FOR_PROTOTYPES])
    compounder = fit_compounder(
        _distribution(book, each, levels, law), X.filter(frequency.predict(X) > 0)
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
