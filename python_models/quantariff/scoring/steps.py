"""From quotes to premiums, by the build's own feature rules, stored models and SQL views."""

from collections.abc import Mapping, Sequence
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
from quantariff.features.rules import FLAGS, risk_features, rules_from_table
from quantariff.fits.cover.perils import Perils
from quantariff.fits.fitted.predictions import MEAN_SEVERITY
from quantariff.fits.predictor import Predicted, Predictor
from quantariff.readers.columns import Values
from quantariff.scoring import cover
from quantariff.scoring.statements import Statement, over_views

RISKS = "features.policy_exposures"
TYPES = dict.fromkeys(("numeric", "deductible", "limit"), "float64") | {
    "categorical": "string",
    "peril": "string",
    "covered": "boolean",
}
# A build stores this view's rows. For quotes, it is worked out along with the premiums.
UNSTORED = {"pricing.risk_expected_loss": "VIEW AS from pricing.risk_pairings"}


@dataclass(frozen=True)
class QuotedRisks:
    """Quotes that agree on every factor and term are one risk. `risk_id` has each quote's."""

    risk_id: NDArray[np.int32]
    features: pa.Table
    covers: pa.Table
    predicted: Predicted

    @property
    def pairing_inputs(self) -> dict[str, pa.Table]:
        return {
            "fits.predicted_frequency": self.predicted.frequencies,
            "fits.predicted_mean_severity": self.predicted.curves.select(MEAN_SEVERITY.names),
        }


class Steps:
    """Everything that does not depend on the quotes is made once, when it is first needed."""

    def __init__(
        self,
        book: Book,
        candidates: pa.Table,
        tables: Mapping[str, pa.Table],
        views: Mapping[str, str],
    ) -> None:
        self._book, self._tables, self._views = book, tables, {**views, **UNSTORED}
        self._rules = rules_from_table(tables["features.factor_rules"])
        perils = Perils(book, pa.table({}), tables["features.peril_rules"])
        self._predictor = Predictor(perils, candidates, tables["fits.severity_grids"])
        self._statements: dict[str, Statement] = {}

    def risks(self, columns: Mapping[str, Values], count: int) -> QuotedRisks:
        """Groups quotes into risks, and predicts. `columns` has internal names, and no control."""
        risk_id, firsts = _distinct(list(columns.values()), count)
        risks = pa.table(
            {"risk_id": np.arange(firsts.size, dtype=np.int32)}
            | {name: columns[name].take(firsts) for name in sorted(columns)}
            | {
                rule.column: pa.repeat(rule.control, firsts.size)
                for rule in self._rules
                if rule.control is not None
            }
        )
        features, covers = self._features.run({RISKS: risks}), self._covers.run({RISKS: risks})
        predicted = self._predictor.of(features).predict(
            covers, self._balanced, self._tables.get("fits.payment_grids")
        )
        return QuotedRisks(risk_id, features, covers, predicted)

    def expected_losses(self, risks: QuotedRisks) -> pa.Table:
        return self._run("pricing.risk_pairings order by risk_id", risks.pairing_inputs)

    def peril_payments(self, risks: QuotedRisks) -> pa.Table:
        losses = {"fits.predicted_losses": risks.predicted.losses}
        return self._run("pricing.peril_pairings order by risk_id, peril", losses)

    def priced(self, risks: QuotedRisks, columns: Sequence[str]) -> pa.Table:
        """These columns for each quote and scenario, with the quote's place as its `policy_id`."""
        ids, curves = risks.features["risk_id"], risks.predicted.curves
        inputs = risks.pairing_inputs | {
            RISKS: pa.table({"policy_id": ids, "risk_id": ids}),
            "fits.predicted_severity": curves.filter(pc.equal(curves["basis"], "per_policy")),
        }
        premiums = self._run("marts.policy_premiums order by policy_id, scenario", inputs)
        scenarios = premiums.num_rows // len(ids)
        rows = (scenarios * risks.risk_id[:, None] + np.arange(scenarios)).ravel()
        by_risk = pa.table(self._beside_premiums(risks, columns)).take(rows // scenarios)
        places = np.arange(risks.risk_id.size).repeat(scenarios)
        by_quote = premiums.drop_columns("policy_id").take(rows)
        return pa.table([places, *by_quote.columns, *by_risk.columns], columns)

    def _beside_premiums(self, risks: QuotedRisks, columns: Sequence[str]) -> dict[str, Values]:
        """Each peril's pure premium, and then the flags, where they are among `columns`."""

        def by_risk(rows: pa.Table, column: str, default: float | bool) -> Values:
            places = pc.index_in(risks.features["risk_id"], rows["risk_id"])
            return rows[column].take(places).fill_null(default)

        values = {}
        if self._book.has_perils:
            payments = self.peril_payments(risks)
            for name in (peril.peril.name for peril in self._predictor.perils):
                values[cover.peril_column(name)] = by_risk(rows_of(name, payments), "cost", 0.0)
        values |= {flag: risks.features[flag] for flag in FLAGS}
        if set(cover.FLAGS) <= set(columns):
            raised = self._run("pricing.risk_cover_flags", {"features.risk_covers": risks.covers})
            values |= {flag: by_risk(raised, flag, False) for flag in cover.FLAGS}
        return values

    def _balanced(self, losses: pa.Table) -> pa.Table:
        return self._run("fits.balanced_losses order by risk_id", {"fits.predicted_losses": losses})

    def _run(self, view: str, inputs: Mapping[str, pa.Table]) -> pa.Table:
        """One of the warehouse's views, with `inputs` in the place of the tables of those names."""
        if view not in self._statements:
            self._statements[view] = over_views(f"from {view}", self._views, self._tables, inputs)
        return self._statements[view].run(inputs)

    @cached_property
    def _features(self) -> Statement:
        return _compiled(risk_features(self._risks, self._rules).order_by("risk_id"))

    @cached_property
    def _covers(self) -> Statement:
        perils = {"perils": self._tables["features.peril_rules"].select(["peril"])}
        covers = risk_covers(self._risks, ibis.table({"peril": "string"}, "perils"), self._book)
        return _compiled(covers, perils)

    @property
    def _risks(self) -> ir.Table:
        factors = {rule.column: TYPES[rule.kind] for rule in self._rules}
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
