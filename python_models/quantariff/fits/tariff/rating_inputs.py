"""What a tariff's tables are looked up by: the factors as given, the terms and the cover."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.terms import TermColumn, term_columns, terms_by_peril
from quantariff.estimators.shared.banding import round_cuts
from quantariff.estimators.shared.tables import Axis, band_of
from quantariff.features.rules import CategoricalRule, NumericRule, Rule

NO_COVER, AND = "(none)", " + "


@dataclass(frozen=True)
class RatingInputs:
    """The tables' inputs. A control is not among them, since every price holds it at one value."""

    rules: list[Rule]
    # The deductibles and limits that are not factors too.
    amounts: list[TermColumn]
    # By peril, the column that says whether it is covered. Together they are one factor.
    covers: dict[str, TermColumn]
    cover_name: str

    @classmethod
    def of(cls, book: Book, rules: list[Rule]) -> Self:
        rules = [rule for rule in rules if rule.control is None]
        taken, amounts = {rule.name.lower() for rule in rules}, []
        for term in term_columns(book):
            if term.kind != "covered" and term.name.lower() not in taken:
                taken.add(term.name.lower())
                amounts.append(term)
        perils = terms_by_peril(book)
        covers = {peril: terms.covered for peril, terms in perils.items() if terms.covered}
        name = "Cover"
        while name.lower() in taken:
            name += " bought"
        return cls(rules, amounts, covers, name)

    @property
    def numbers(self) -> set[str]:
        numeric = (rule for rule in self.rules if isinstance(rule, NumericRule))
        return {rule.name for rule in numeric} | {term.name for term in self.amounts}

    @property
    def whole_numbers(self) -> list[str]:
        return [rule.name for rule in self.rules if isinstance(rule, NumericRule) and rule.is_whole]

    def table(self, features: DuckDBPyRelation, policies: DuckDBPyRelation) -> pa.Table:
        """The inputs under the user's names. Row i is risk i."""
        names = {
            f"{rule.column}_level" if isinstance(rule, CategoricalRule) else rule.column: rule.name
            for rule in self.rules
        } | {term.column: term.name for term in self.amounts}
        terms = {term.column for term in (*self.amounts, *self.covers.values())}
        risks = policies.select("risk_id", *sorted(terms)).distinct().join(features, "risk_id")
        rows = risks.select(*dict.fromkeys(["risk_id", *names, *terms])).order("risk_id")
        table = rows.to_arrow_table().combine_chunks()
        columns = {name: table[column] for column, name in names.items()}
        for term in (term for term in self.amounts if term.kind == "deductible"):
            columns[term.name] = columns[term.name].fill_null(0.0)
        if self.covers:
            covered = (table[term.column].to_pylist() for term in self.covers.values())
            flags = zip(*covered, strict=True)
            columns[self.cover_name] = pa.array(map(self._cover, flags), pa.string())
        # A table needs a column to have rows.
        return pa.table(columns or {"": table["risk_id"]})

    def axes(self, X: pa.Table) -> list[Axis]:
        """Each input's axis, with every cut that may be used. `X` has the training risks."""
        axes = []
        for rule in self.rules:
            if isinstance(rule, NumericRule):
                axes.append(_banded(X, rule.name, None if rule.marks_missing else rule.median))
            else:
                levels = list(dict.fromkeys([*rule.own_levels, rule.stand_in]))
                axes.append(Axis(rule.name, levels, other=levels.index(rule.stand_in)))
        for term in self.amounts:
            # An empty limit is none, and is at least as high as any other.
            usual = 0.0 if term.kind == "deductible" else np.inf
            axes.append(_banded(X, term.name, None if X[term.name].null_count else usual))
        if self.covers:
            axes.append(Axis(self.cover_name, sorted(X[self.cover_name].unique().to_pylist())))
        return axes

    def base_risk(self, X: pa.Table) -> pa.Table:
        """Each factor's base level or median, and the commonest terms."""
        base = {r.name: r.base if isinstance(r, CategoricalRule) else r.median for r in self.rules}

        def commonest(name: str) -> object:
            counted = X[name].value_counts()
            return counted.field("values")[int(np.argmax(counted.field("counts")))].as_py()

        row = {name: base[name] if name in base else commonest(name) for name in X.column_names}
        return pa.Table.from_pylist([row], X.schema)

    def _cover(self, flags: tuple[bool, ...]) -> str:
        bought = (name for name, has in zip(self.covers, flags, strict=True) if has)
        return AND.join(bought) or NO_COVER


def perils_in(mix: str, perils: Iterable[str]) -> list[str]:
    """The perils that a level of the cover names. A peril's name may itself have a + in it."""
    named, left = [], f"{mix}{AND}"
    for peril in perils:
        if left.startswith(f"{peril}{AND}"):
            named.append(peril)
            left = left.removeprefix(f"{peril}{AND}")
    return named


def _banded(X: pa.Table, name: str, if_missing: float | None) -> Axis:
    """A number's bands. With no value `if_missing`, a missing number has a separate place."""
    cuts = round_cuts(*np.unique(X[name].drop_null().to_numpy(), return_counts=True))
    other = len(cuts) + 1 if if_missing is None else band_of(if_missing, cuts)
    return Axis(name, cuts=cuts, other=int(other))
