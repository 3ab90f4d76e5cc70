"""Where each peril's terms are found: in a number, or in a column that goes by a name of ours."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from quantariff.book.factors import RESERVED_NAMES, factor_columns
from quantariff.book.schema import Book

Kind = Literal["covered", "deductible", "limit", "peril"]
NO_LIMIT = "none"


@dataclass(frozen=True)
class TermColumn:
    """`key` is the setting that names the file's column `name`. With the factors, it is a risk."""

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
    """Those of a peril that has none of its own."""
    given, section = book.risk_file, "claims" if book.is_claims_only else "policies"
    return Terms(
        None,
        _term(given.deductible, "deductible", "usual", section, 0.0),
        _term(given.limit, "limit", "usual", section, inf),
    )


def terms_by_peril(book: Book) -> dict[str, Terms]:
    usual, found = usual_terms(book), {}
    for place, (name, peril) in enumerate(book.perils.items(), start=1):
        ours, section = f"peril_{place}", f"perils.{name}"
        found[name] = Terms(
            _column(peril.covered, "covered", ours, section) if peril.covered else None,
            _term(peril.deductible, "deductible", ours, section, usual.deductible),
            _term(peril.limit, "limit", ours, section, usual.limit),
        )
    return found


def peril_column(book: Book) -> TermColumn | None:
    """In a claims-only book each row is a risk, which has one peril."""
    name = book.claims.peril if book.claims and book.is_claims_only else None
    return _column(name, "peril", "own", "claims") if name else None


def term_columns(book: Book) -> list[TermColumn]:
    """Those that some peril uses."""
    each = terms_by_peril(book).values() or [usual_terms(book)]
    parts = [peril_column(book), *(part for terms in each for part in vars(terms).values())]
    return list(dict.fromkeys(part for part in parts if isinstance(part, TermColumn)))


def published_terms(book: Book) -> list[TermColumn]:
    """Those that marts.policies carries under the file's own names, where these are free."""
    taken = {factor.published_name.lower() for factor in factor_columns(book)} | RESERVED_NAMES
    by_name = {term.name.lower(): term for term in term_columns(book)}
    return [term for name, term in by_name.items() if name not in taken]


def total_columns(book: Book) -> dict[str, tuple[str, str]]:
    """For each peril that has totals on the policies, our names for its count and its amount."""
    return {
        name: (f"peril_{place}_count", f"peril_{place}_amount")
        for place, (name, peril) in enumerate(book.perils.items(), start=1)
        if peril.claim_amount
    }


def _column(name: str, kind: Kind, ours: str, section: str) -> TermColumn:
    return TermColumn(f"{ours}_{kind}", name, kind, f"{section}.{kind}")


def _term(
    given: str | float | None, kind: Kind, ours: str, section: str, usual: TermColumn | float
) -> TermColumn | float:
    if given is None:
        return usual
    if kind == "limit" and given == NO_LIMIT:
        return inf
    return _column(given, kind, ours, section) if isinstance(given, str) else given
