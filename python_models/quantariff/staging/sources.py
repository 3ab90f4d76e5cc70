"""Which of a book's columns fills each column of the raw tables."""

from dataclasses import replace

import numpy as np

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.section import as_list
from quantariff.book.terms import Kind as TermKind
from quantariff.book.terms import term_columns, total_columns
from quantariff.common.aliases import keep_released_names
from quantariff.common.days import FIRST_REAL_DAY, LAST_REAL_DAY
from quantariff.errors import InputError
from quantariff.readers import Kind
from quantariff.readers.columns import Values
from quantariff.staging.raw_tables import Repeats, Role, Source
from quantariff.staging.terms import READ_AS, Place, checked_perils, checked_terms

POLICY_ROLES: dict[str, Kind] = {
    "exposure": "number",
    "claim_count": "count",
    "claim_amount": "number",
    "charged_premium": "number",
    "date": "date",
}


def policy_source(book: Book) -> Source:
    named, section = book.risk_file, "claims" if book.is_claims_only else "policies"
    roles = {"policy_id": Role(f"{section}.id", "id", named.id or [])}
    for name, kind in POLICY_ROLES.items():
        key = "amount" if book.is_claims_only and name == "claim_amount" else name
        roles[name] = _optional(f"{section}.{key}", kind, getattr(named, name))
    roles["exposure"] = replace(roles["exposure"], unit=named.exposure_unit)
    if book.is_claims_only:
        roles["date"] = replace(roles["date"], kind="first_day")
    last: Kind = "first_day" if named.end_is_exclusive else "last_day"
    roles["start_date"] = _optional("policies.start", "first_day", named.start)
    roles["end_date"] = _optional("policies.end", last, named.end)
    roles["group_id"] = Role("policies.group", "id", named.group or [])
    roles["holdout_label"] = _optional("holdout.column", "id", book.holdout.column)
    for factor in factor_columns(book):
        roles[factor.column] = Role("factors", factor_kind(factor.kind), [factor.name])
    for term in term_columns(book):
        roles[term.column] = _term(book, term.key, term.kind, term.name)
    for name, (count, amount) in total_columns(book).items():
        peril = book.perils[name]
        roles[count] = _optional(f"perils.{name}.claim_count", "count", peril.claim_count)
        roles[amount] = _optional(f"perils.{name}.claim_amount", "number", peril.claim_amount)
    file = book.policies or book.claims
    assert file is not None
    repeats = Repeats(file.repeated_ids, are_allowed=book.has_periods)
    if book.is_claims_only and book.claims and book.claims.as_at:
        # The claims table decides which of a claim's rows counts.
        repeats = Repeats(are_allowed=True)
    return Source(file, roles, needs_id=True, repeats=repeats)


def claim_source(book: Book) -> Source:
    """The claims file, where the rows of risks do not hold all that is needed of the claims."""
    claims = book.claims if book.reads_claim_rows else None
    as_at = [claims.as_at] if claims and claims.as_at else []
    roles = {
        "claim_id": Role("claims.id", "id", (claims and claims.id) or []),
        "policy_id": Role("claims.policy_id", "id", (claims and claims.policy_id) or []),
        "amount": _optional("claims.amount", "number", claims.amount if claims else None),
        "date": _optional("claims.date", "first_day", claims.date if claims else None),
        "peril": _term(book, "claims.peril", "peril", claims.peril if claims else None),
        "report_date": _optional(
            "claims.report_date", "first_day", claims.report_date if claims else None
        ),
        "event": _optional("claims.event", "id", claims.event if claims else None),
        "as_at": Role("claims.as_at", "last_day", as_at, _checked_valuations),
    }
    if claims and book.is_claims_only:
        # Given the same factors as labels, both tables of this file skip the same rows of totals.
        policy_roles = policy_source(book).roles.items()
        roles |= {name: role for name, role in policy_roles if role.key == "factors"}
    rule = ("add_up" if claims.increments else claims.repeated_ids) if claims else "stop"
    apart_by = ("as_at",) * len(as_at)
    return Source(claims, roles, needs_id=bool(as_at), repeats=Repeats(rule, apart_by))


def factor_kind(kind: str) -> Kind:
    return "number" if kind == "numeric" else "text"


def _term(book: Book, key: str, kind: TermKind, column: str | None) -> Role:
    def check(values: Values, place: Place) -> Values:
        if kind != "peril":
            return checked_terms(kind, values, place)
        return checked_perils(values, list(book.perils), place)

    return Role(key, READ_AS[kind], [column] if column else [], check)


def _checked_valuations(dates: Values, place: Place) -> Values:
    days = dates.to_numpy()
    is_real = (days >= np.datetime64(FIRST_REAL_DAY)) & (days <= np.datetime64(LAST_REAL_DAY))
    for row in np.flatnonzero(~is_real).tolist():
        raise InputError(
            f"{place(row)}: the date is empty or a placeholder. Give the day on which the claim "
            "had that value."
        )
    return dates


def _optional(key: str, kind: Kind, column: str | list[str] | None) -> Role:
    return Role(key, kind, as_list(column) if column else [])


keep_released_names(__name__)
