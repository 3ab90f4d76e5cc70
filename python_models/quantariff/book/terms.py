"""Each peril's deductible, limit and cover flag: a fixed amount, or a column of the data."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from quantariff.book.factors import RESERVED_NAMES, factor_columns
from quantariff.book.schema import Book

Kind = Literal["covered", "deductible", "limit", "peril"]
NO_LIMIT = "none"


@dataclass(frozen=True)
class TermColumn:
    """`name` is the column in the file, `key` the setting that names it, `column` its SQL name."""

    column: str
    name: str
    kind: Kind
    key: str


@dataclass(frozen=True)
class Terms:
    covered: TermColumn | None = None
    deductible: TermColumn | float = 0.0
    limit: TermColumn | float = inf


def usual_terms(book: Book) -> Terms:
    """The book's terms, which apply to any peril that sets none."""
    given, section = book.risk_file, "claims" if book.is_claims_only else "policies"
    return Terms(
        None,
        _term(given.deductible, "deductible", "usual", section, 0.0),
        _term(given.limit, "limit", "usual", section, inf),
    )


def terms_by_peril(book: Book) -> dict[str, Terms]:
    usual, found = usual_terms(book), {}
    for place, (name, peril) in enumerate(book.perils.items(), start=1):
        prefix, section = f"peril_{place}", f"perils.{name}"
        found[name] = Terms(
            _column(peril.covered, "covered", prefix, section) if peril.covered else None,
            _term(peril.deductible, "deductible", prefix, section, usual.deductible),
            _term(peril.limit, "limit", prefix, section, usual.limit),
        )
    return found


def peril_column(book: Book) -> TermColumn | None:
    """The column that names each row's peril, in a claims-only book."""
    name = book.claims.peril if book.claims and book.is_claims_only else None
    return _column(name, "peril", "own", "claims") if name else None


def term_columns(book: Book) -> list[TermColumn]:
    """The columns of terms that at least one peril uses."""
    all_terms = terms_by_peril(book).values() or [usual_terms(book)]
    parts = [peril_column(book), *(part for terms in all_terms for part in vars(terms).values())]
    return list(dict.fromkeys(part for part in parts if isinstance(part, TermColumn)))


def published_terms(book: Book) -> list[TermColumn]:
    """The columns of terms in marts.policies. Any whose name is already taken is left out."""
    taken = {factor.published_name.lower() for factor in factor_columns(book)} | RESERVED_NAMES
    by_name = {term.name.lower(): term for term in term_columns(book)}
    return [term for name, term in by_name.items() if name not in taken]


def total_columns(book: Book) -> dict[str, tuple[str, str]]:
    """For each peril that has totals on the policies, the SQL names of its count and amount."""
    return {
        name: (f"peril_{place}_count", f"peril_{place}_amount")
        for place, (name, peril) in enumerate(book.perils.items(), start=1)
        if peril.claim_amount
    }


def _column(name: str, kind: Kind, prefix: str, section: str) -> TermColumn:
    return TermColumn(f"{prefix}_{kind}", name, kind, f"{section}.{kind}")


def _term(
    given: str | float | None, kind: Kind, prefix: str, section: str, usual: TermColumn | float
) -> TermColumn | float:
    if given is None:
        return usual
    if kind == "limit" and given == NO_LIMIT:
        return inf
    return _column(given, kind, prefix, section) if isinstance(given, str) else given
