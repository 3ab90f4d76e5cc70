"""From quotes to premiums, by the build's own feature rules, stored models and SQL views."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import ibis
import ibis.expr.types as ir
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.terms import term_columns
from quantariff.features.covers import risk_covers
from quantariff.features.perils import rows_of
from quantariff.features.rules import FLAGS, risk_features
from quantariff.fits import peril_losses, predictions
from quantariff.fits.inputs import Risks
from quantariff.fits.paid import PaidModels, RiskIds
from quantariff.fits.perils import Perils
from quantariff.fits.store import StoredModels
from quantariff.readers.columns import Values
from quantariff.scoring import cover
from quantariff.scoring.statements import Statement, over_views

RISKS, FEATURES = "features.policy_exposures", "features.risk_features"
TYPES = dict.fromkeys(("numeric", "deductible", "limit"), "float64") | {
    "categorical": "string",
    "peril": "string",
    "covered": "boolean",
}
QUERIES = {
    "pairings": "from pricing.risk_pairings order by risk_id",
    "balanced": "from fits.balanced_losses order by risk_id",
    "payments": "from pricing.peril_pairings order by risk_id, peril",
    "cover_pairings": "from pricing.cover_pairings order by risk_id",
    "cover_flags": "from pricing.risk_cover_flags",
    "premiums": "from marts.policy_premiums order by policy_id, scenario",
}


@dataclass(frozen=True)
class QuotedRisks:
    """Quotes that agree on every factor and term are one risk. Row i of a table is risk i."""

    risk_id: NDArray[np.int32]
    features: pa.Table
    expected: pa.Table
    curves: pa.Table
    # The models of what is paid, and their inputs.
    models: StoredModels
    inputs: Risks
    # With cover, these have a row for each risk and covered peril.
    covers: pa.Table | None = None
    payments: pa.Table | None = None


class Steps:
    """Everything that does not depend on the quotes is made once, when it is first needed."""

    def __init__(
        self,
        book: Book,
        candidates: pa.Table,
        tables: Mapping[str, pa.Table],
        views: Mapping[str, str],
    ) -> None:
        self._book, self._tables = book, tables
        self._inputs = Risks(pa.table({}), tables["features.factor_rules"])
        self._sql = {
            name: over_views(query, views, tables)
            for name, query in QUERIES.items()
            if query.split()[1] in views
        }
        grids = tables["fits.severity_grids"]
        if book.has_cover:
            self._perils = Perils(book, pa.table({}), tables["features.peril_rules"])
            self._names = [risks.peril.name for risks in self._perils]
            self._peril_models = {
                name: StoredModels(rows_of(name, candidates), grids=rows_of(name, grids))
                for name in self._names
            }
        else:
            self._models = StoredModels(candidates, grids=grids)

    def risks(self, columns: Mapping[str, Values], count: int) -> QuotedRisks:
        """The factors and terms are under our names. A control is not given."""
        risk_id, firsts = _distinct(list(columns.values()), count)
        risks = pa.table(
            {"risk_id": np.arange(firsts.size, dtype=np.int32)}
            | {name: columns[name].take(firsts) for name in sorted(columns)}
            | {
                rule.column: pa.repeat(rule.control, firsts.size)
                for rule in self._inputs.rules
                if rule.control is not None
            }
        )
        features = self._features.run({RISKS: risks})
        if self._book.has_cover:
            return self._with_cover(risk_id, risks, features)
        inputs = self._inputs.of(features)
        rates = predictions.frequencies(self._models, inputs)
        curves = predictions.curves(self._models, inputs, frequencies=rates).read_all()
        means = curves.select(predictions.MEAN_SEVERITY.names)
        expected = self._sql["pairings"].run(
            {"fits.predicted_frequency": rates, "fits.predicted_mean_severity": means}
        )
        totals = curves.filter(pc.equal(curves["basis"], "per_policy"))
        return QuotedRisks(risk_id, features, expected, totals, self._models, inputs)

    def priced(self, risks: QuotedRisks) -> pa.Table:
        """A row for each quote and scenario, with the quote's place as its `policy_id`."""
        ids = risks.features["risk_id"]
        premiums = self._sql["premiums"].run(
            {
                RISKS: pa.table({"policy_id": ids, "risk_id": ids}),
                "pricing.risk_expected_loss": risks.expected,
                "fits.predicted_severity": risks.curves,
            }
        )
        scenarios = premiums.num_rows // len(ids)
        rows = (scenarios * risks.risk_id[:, None] + np.arange(scenarios)).ravel()
        further = pa.table(self._by_risk(risks)).take(rows // scenarios)
        places = np.arange(risks.risk_id.size).repeat(scenarios)
        own = premiums.drop_columns("policy_id").take(rows)
        return pa.table(
            [places, *own.columns, *further.columns],
            [*premiums.column_names, *further.column_names],
        )

    def _by_risk(self, risks: QuotedRisks) -> dict[str, Values]:
        """Each peril's pure premium, and then the flags."""
        flags = {flag: risks.features[flag] for flag in FLAGS}
        if risks.payments is None:
            return flags

        def spread(rows: pa.Table, column: str, default: float | bool) -> Values:
            places = pc.index_in(risks.features["risk_id"], rows["risk_id"])
            return rows[column].take(places).fill_null(default)

        raised = self._sql["cover_flags"].run({"features.risk_covers": risks.covers})
        costs = {
            cover.peril_column(name): spread(rows_of(name, risks.payments), "cost", 0.0)
            for name in (self._names if self._book.has_perils else ())
        }
        return costs | flags | {flag: spread(raised, flag, False) for flag in cover.FLAGS}

    def _with_cover(
        self, risk_id: NDArray[np.int32], risks: pa.Table, features: pa.Table
    ) -> QuotedRisks:
        covers = self._covers.run({RISKS: risks})
        losses = peril_losses.predict_all(
            self._perils.of(features), lambda own: self._peril_models[own.peril.name], covers
        )
        payments, balanced = (
            self._sql[name].run({"fits.predicted_losses": losses})
            for name in ("payments", "balanced")
        )
        expected = self._sql["cover_pairings"].run(
            {"pricing.risk_peril_payments": payments, FEATURES: features.select(["risk_id"])}
        )
        perils = peril_losses.read_payments(balanced, self._tables["fits.severity_grids"])
        models = PaidModels(perils, self._tables["fits.payment_grids"], self._book)
        inputs = RiskIds(features)
        curves = predictions.curves(models, inputs, ["per_policy"]).read_all()
        return QuotedRisks(risk_id, features, expected, curves, models, inputs, covers, payments)

    @cached_property
    def _features(self) -> Statement:
        return _compiled(risk_features(self._risks, self._inputs.rules).order_by("risk_id"))

    @cached_property
    def _covers(self) -> Statement:
        perils = {"perils": self._tables["features.peril_rules"].select(["peril"])}
        covers = risk_covers(self._risks, ibis.table({"peril": "string"}, "perils"), self._book)
        return _compiled(covers, perils)

    @property
    def _risks(self) -> ir.Table:
        factors = {rule.column: TYPES[rule.kind] for rule in self._inputs.rules}
        terms = {term.column: TYPES[term.kind] for term in term_columns(self._book)}
        return ibis.table({"risk_id": "int32"} | factors | terms, RISKS)


def _compiled(expression: ir.Table, tables: Mapping[str, pa.Table] | None = None) -> Statement:
    return Statement(ibis.to_sql(expression, dialect="duckdb", pretty=False), tables or {})


def _distinct(columns: list[Values], count: int) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """Each row's number among the distinct ones, and the first row of each."""

    def codes(values: Values) -> NDArray[np.int32]:
        return pc.index_in(values, pc.unique(values), skip_nulls=False).to_numpy()

    ids = np.zeros(count, np.int32)
    for values in columns if count > 1 else ():
        ids = codes(pa.array(ids.astype(np.int64) * count + codes(values)))
    return ids, np.unique(ids, return_index=True)[1]
