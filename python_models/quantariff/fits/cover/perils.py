"""Runs a step once for each peril. A plain book has one peril, with no terms."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.estimators.censored.loss_law import CensoredLossLaw
from quantariff.estimators.shared import storage
from quantariff.features.perils import AnyRows, Peril, read_perils, rows_of
from quantariff.features.rules import CategoricalRule, rules_to_table
from quantariff.fits.cover.choices import TERMS, Choices
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.completing import Completion
from quantariff.fits.rows.inputs import Risks, Rows, Sample, as_arrow, in_risk_order
from quantariff.losses.loss_curves import HEAVIEST_SHAPE


class PerilRisks(Risks):
    """The risks as one peril's models see them: its own factors, and its losses before terms."""

    def __init__(
        self, book: Book, features: Rows, peril: Peril, law: Mapping[str, Any] | None = None
    ) -> None:
        """`law` is the peril's row of fitted_laws."""
        super().__init__(features, rules_to_table(peril.rules))
        self.peril, self.book = peril, _peril_book(book, peril)
        self.law: str | None = law["state"] if law else None
        self.choices = Choices.of(law["choices"] if law else [])

    def rows_in(self, table: AnyRows) -> AnyRows:
        return rows_of(self.peril.name, table)

    def to_fit(self, rows: DuckDBPyRelation) -> DuckDBPyRelation:
        """The peril's training covers or losses. If it has none, the other perils' stand in."""
        if self.peril.claims or len(self.rows_in(rows)):
            return self.rows_in(rows)
        if "basis" not in rows.columns:
            return rows.select("* replace (0 as claim_count, 0 as paid_claim_count)")
        terms = f"{self.peril.smallest_deductible!r}::double as deductible, false as is_censored"
        return rows.filter("basis = 'per_claim'").select(f"* replace ({terms})")

    def models(self, *fitted: Rows, grids: Rows | None = None) -> StoredModels:
        return StoredModels(
            *map(self.rows_in, fitted), grids=None if grids is None else self.rows_in(grids)
        )

    def policies(self, policies: DuckDBPyRelation, *further: str) -> Sample:
        if not (self.law or len(self.choices.bands)):
            return super().policies(policies, *further)
        rows = super().policies(policies, *TERMS, *further)
        at_risk = rows["years"] * self.completion.reach(rows.X, rows["deductible"])
        at_risk *= self.choices.effect("frequency", *(rows[term] for term in TERMS))
        return rows.with_columns(exposure=at_risk, years_at_risk=at_risk)

    def for_means(self, losses: DuckDBPyRelation) -> dict[str, Sample]:
        return self._completed(super().for_means(losses), self.completion.for_means)

    def for_curves(self, losses: DuckDBPyRelation) -> dict[str, Sample]:
        return self._completed(super().for_curves(losses), self.completion.for_curves)

    @cached_property
    def completion(self) -> Completion:
        law = storage.from_json(CensoredLossLaw, self.law) if self.law else None
        peril = self.peril
        return Completion(law, peril.smallest_deductible, peril.horizon, self.book.amounts == "net")

    def _completed(
        self, samples: dict[str, Sample], complete: Callable[[Sample], Sample]
    ) -> dict[str, Sample]:
        if not self.book.has_cover:
            return samples
        return {basis: whole for basis, rows in samples.items() if (whole := complete(rows))}

    def _inputs(self) -> pa.Table:
        """The stored inputs pool levels by all the claims, and a peril may have fewer."""
        inputs = super()._inputs()
        for rule in self.rules if self.book.has_perils else ():
            if isinstance(rule, CategoricalRule) and not rule.relativities:
                [name], labels = rule.input_names(), rule.unpooled_column
                levels = in_risk_order(self.features, [labels])[labels]
                is_unpooled = pc.is_in(levels, pa.array(rule.own_levels, pa.string()))
                pooled = pc.if_else(is_unpooled, levels, rule.stand_in)
                inputs = inputs.set_column(inputs.column_names.index(name), name, pooled)
        return inputs


class Perils:
    def __init__(self, book: Book, features: Rows, rules: Rows, laws: Rows | None = None) -> None:
        stored = [] if laws is None else as_arrow(laws).to_pylist()
        states = {row["peril"]: row for row in stored}
        self.book = book
        self._perils = [
            PerilRisks(book, features, peril, states.get(peril.name))
            for peril in read_perils(as_arrow(rules))
        ]

    def of(self, features: Rows) -> Self:
        """The same perils, for other risks."""
        others = copy(self)
        others._perils = [risks.of(features) for risks in self]
        return others

    def __iter__(self) -> Iterator[PerilRisks]:
        return iter(self._perils)

    def each(self, step: Callable[[PerilRisks], pa.Table]) -> pa.Table:
        """The step's tables, one after another, with a last column for the peril."""
        tables = []
        for risks in self:
            try:
                tables.append(with_peril(step(risks), risks.peril.name))
            except InputError as fault:
                if not self.book.has_perils:
                    raise
                raise InputError(f"For the peril {risks.peril.name!r}, {fault}") from fault
        return pa.concat_tables(table.select(tables[0].column_names) for table in tables)


def with_peril(table: pa.Table, name: str | None) -> pa.Table:
    """Adds the `peril` column, which is null in a row that describes all the perils together."""
    kept = table.drop_columns({"peril"} & set(table.column_names))
    return kept.append_column("peril", pa.repeat(pa.scalar(name, pa.string()), table.num_rows))


def _peril_book(book: Book, peril: Peril) -> Book:
    """The book, with the models and the bound on the tail that this peril is fitted with."""
    book = book.for_peril(peril.name)
    changes: dict[str, Any] = {}
    if peril.is_simple:
        changes["models"] = book.models.model_copy(update=registry.SIMPLE_MODELS)
    elif np.isfinite(peril.horizon):
        changes["curve"] = book.curve.model_copy(update={"max_shape": HEAVIEST_SHAPE})
    return book.model_copy(update=changes)
