"""What the training rows hold of each peril: its claims, its range of terms and its factors."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import ColumnExpression, ConstantExpression, DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.perils import ONLY_PERIL
from quantariff.errors import InputError
from quantariff.features.engine import Engine
from quantariff.features.learning import learn_rules
from quantariff.features.rules import POOLED_LEVEL, CategoricalRule, Rule, rule_from_json

AnyRows = TypeVar("AnyRows", DuckDBPyRelation, pa.Table)
# With fewer training rows that claim, one peril of several is priced without factors.
FEWEST_CLAIMS = 50
NUMBER = pa.float64()
# The categorical rules again, for SQL to read.
POOLING = pa.struct(
    {"factor_column": pa.string(), "own_levels": pa.list_(pa.string()), "stand_in": pa.string()}
)
SCHEMA = pa.schema(
    {"peril": pa.string(), "claims": pa.int64(), "is_simple": pa.bool_()}
    | dict.fromkeys(("smallest_deductible", "largest_deductible"), NUMBER)
    | dict.fromkeys(("largest_limit", "horizon"), NUMBER)
    | {"rules": pa.list_(pa.string()), "pooling": pa.list_(POOLING)}
)


@dataclass(frozen=True)
class Peril:
    """Its models describe a loss's excess over `smallest_deductible`, given that there is one.

    The data show that excess up to `horizon`, which is infinite where most cover is unlimited.
    """

    name: str = ONLY_PERIL
    claims: int = 0
    is_simple: bool = False
    smallest_deductible: float = 0.0
    largest_deductible: float = 0.0
    largest_limit: float = math.inf
    horizon: float = math.inf
    rules: list[Rule] = field(default_factory=list)


def rows_of(peril: str, rows: AnyRows) -> AnyRows:
    if isinstance(rows, pa.Table):
        return rows.filter(pc.equal(rows["peril"], peril))
    return rows.filter(ColumnExpression("peril") == ConstantExpression(peril))


def read_perils(table: pa.Table) -> list[Peril]:
    return [
        Peril(row.pop("peril"), rules=list(map(rule_from_json, row.pop("rules"))), **row)
        for row in table.drop_columns("pooling").sort_by("peril").to_pylist()
    ]


def only_peril(rules: list[Rule]) -> pa.Table:
    """peril_rules for a book with one peril and no terms."""
    return pa.Table.from_pylist([vars(Peril()) | {"peril": ONLY_PERIL} | _stored(rules)], SCHEMA)


def peril_names(book: Book, losses: DuckDBPyRelation) -> list[str]:
    if book.perils or not book.has_perils:
        return list(book.perils) or [ONLY_PERIL]
    # A claims-only book prices its nil claims too, so each needs its peril.
    named = losses if book.is_claims_only else losses.filter("status = 'used'")
    return [name for (name,) in named.select("peril").distinct().order("peril").fetchall()]


def learn_perils(
    engine: Engine,
    book: Book,
    rules: list[Rule],
    covers: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    offered: DuckDBPyRelation,
) -> pa.Table:
    """`covers` and `losses` are the training rows, and `offered` has every risk's terms."""
    names = {name for (name,) in offered.select("peril").distinct().fetchall()}
    for name in book.perils.keys() - names if not book.is_claims_only else ():
        raise InputError(
            f"No policy is covered for the peril {name!r}. Check perils.{name}.covered, or remove "
            "the peril and its claims."
        )
    rows = []
    for name in sorted(names):
        covered, claims = rows_of(name, covers), rows_of(name, losses)
        [(count, claimants)] = claims.aggregate("sum(weight), count(distinct policy_id)").fetchall()
        is_simple = book.has_perils and claimants < FEWEST_CLAIMS
        row = {"peril": name, "claims": count or 0, "is_simple": is_simple}
        row |= _range_of_terms(covered if len(covered) else rows_of(name, offered), claims)
        used = rules
        if is_simple:
            used = list(filter(_is_fixed, rules))
        elif book.has_perils:
            used = _peril_rules(engine, book, name, covered, rules)
        rows.append(row | _stored(used))
    return pa.Table.from_pylist(rows, SCHEMA)


def _is_fixed(rule: Rule) -> bool:
    """Whether the factor has a fixed scale. Every peril has it, so that it holds in their sum."""
    return isinstance(rule, CategoricalRule) and bool(rule.relativities)


def _stored(rules: list[Rule]) -> dict[str, Any]:
    pooled = (rule for rule in rules if isinstance(rule, CategoricalRule))
    return {
        "rules": [rule.model_dump_json() for rule in rules],
        "pooling": [_pooling(rule) for rule in pooled],
    }


def _pooling(rule: CategoricalRule) -> dict[str, Any]:
    """How the factor's levels are pooled, as the mean models see them."""
    unpooled = {"own_levels": rule.seen_levels, "stand_in": POOLED_LEVEL}
    return vars(rule) | {"factor_column": rule.column} | (unpooled if rule.is_credible else {})


def _range_of_terms(covers: DuckDBPyRelation, claims: DuckDBPyRelation) -> dict[str, Any]:
    [(smallest, largest, limit, top)] = covers.aggregate(
        "min(deductible), max(deductible), max(policy_limit), "
        "max(deductible + policy_limit) filter (isfinite(policy_limit))"
    ).fetchall()
    seen = claims.select("over_deductible + deductible as loss, policy_limit").fetchnumpy()
    losses = np.sort(seen["loss"])
    horizon = math.inf
    if top is not None and np.isinf(seen["policy_limit"]).sum() <= losses.size / 2:
        # Unlimited claims show more, but their few largest are luck.
        shown = losses[: losses.size - int(np.sqrt(losses.size) / 2)].max(initial=0)
        horizon = max(top, shown if math.isinf(limit) else 0) - smallest
    return {
        "smallest_deductible": smallest,
        "largest_deductible": largest,
        "largest_limit": limit,
        "horizon": horizon,
    }


def _peril_rules(
    engine: Engine, book: Book, name: str, covers: DuckDBPyRelation, shared: list[Rule]
) -> list[Rule]:
    """The rules relearned for one peril. A level needs claims of that peril to be priced apart."""
    named = book.perils[name].factors if name in book.perils else None
    wanted = [rule for rule in shared if named is None or rule.name in named or _is_fixed(rule)]
    return learn_rules(engine, engine.table(covers), book, like=wanted)
