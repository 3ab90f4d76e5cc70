"""Which perils a risk is covered for, and on what terms."""

import math
from collections.abc import Callable

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.terms import TermColumn, Terms, peril_column, terms_by_peril, usual_terms
from quantariff.features.rules import exact, with_observed_risks


def with_terms(rows: ir.Table, book: Book) -> ir.Table:
    """Adds `is_covered`, `deductible` and `policy_limit` to rows with a `peril` and term columns.

    Without a limit, `policy_limit` is infinite.
    """

    def by_peril(value: Callable[[Terms], ir.Value]) -> ir.Value:
        perils = terms_by_peril(book)
        listed = [(rows.peril == name, value(terms)) for name, terms in perils.items()]
        return ibis.cases(*listed) if listed else value(usual_terms(book))

    def amount(term: TermColumn | float, if_empty: float) -> ir.Value:
        if isinstance(term, TermColumn):
            return rows[term.column].fill_null(exact(if_empty))
        return exact(term)

    is_covered = by_peril(
        lambda terms: rows[terms.covered.column] if terms.covered else ibis.literal(True)
    )
    if column := peril_column(book):
        is_covered = rows[column.column] == rows.peril
    return rows.mutate(
        is_covered=is_covered,
        deductible=by_peril(lambda terms: amount(terms.deductible, 0.0)),
        policy_limit=by_peril(lambda terms: amount(terms.limit, math.inf)),
    )


def capped_limit(limit: ir.FloatingValue, cap: float | None) -> ir.FloatingValue:
    return ibis.least(limit, exact(cap)) if cap else limit


def risk_covers(policies: ir.Table, perils: ir.Table, book: Book) -> ir.Table:
    """One row per risk and peril that it is covered for."""
    rows = with_terms(with_observed_risks(policies).cross_join(perils.select("peril")), book)
    covered = rows.filter(rows.is_covered)
    limit = capped_limit(covered.policy_limit, book.cap_as_limit)
    return (
        covered.select("peril", "risk_id", "deductible", policy_limit=limit)
        .distinct()
        .order_by("peril", "risk_id")
    )
