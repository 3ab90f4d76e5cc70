"""Every loss as it was recorded, from the claims file or from totals, beside its terms."""

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.perils import ONLY_PERIL
from quantariff.book.terms import peril_column, term_columns, total_columns
from quantariff.features.covers import with_terms
from quantariff.features.rules import exact


def recorded_losses(policies: ir.Table, claims: ir.Table, book: Book) -> ir.Table:
    """A loss counts against the cover of its `cover_date`. None is developed yet."""
    terms, peril_term = [term.column for term in term_columns(book)], peril_column(book)
    policies = _with_defaults(policies, usual_loss_date=policies.policy_date)
    claims = _with_defaults(claims, **_ordinary())
    sources = [
        _policy_totals(policies, terms, ibis.literal(peril), count, amount)
        for peril, (count, amount) in total_columns(book).items()
    ]
    if book.reads_claim_rows:
        sources.append(_claim_rows(policies, claims, terms, book))
    elif not sources:
        peril = policies[peril_term.column] if peril_term else ibis.literal(ONLY_PERIL)
        columns = ("claim_count", "claim_amount")
        sources.append(_policy_totals(policies, terms, peril, *columns, book.is_claims_only))
    rows = with_terms(ibis.union(*sources), book)
    return rows.mutate(developed_amount=rows.recorded_amount, usual_growth=exact(1.0))


def _ordinary() -> dict[str, ir.Value]:
    nothing = ibis.null("string")
    return {"set_aside_as": nothing, "event": nothing, "is_loaded": ibis.literal(False)}


def _with_defaults(rows: ir.Table, **values: ir.Value) -> ir.Table:
    """Adds the columns that are missing, as they are in a book with no dates."""
    missing = {name: value for name, value in values.items() if name not in rows.columns}
    return rows.mutate(**missing) if missing else rows


def _claim_rows(policies: ir.Table, claims: ir.Table, terms: list[str], book: Book) -> ir.Table:
    known = policies.select("policy_id", "usual_loss_date", *terms, is_known=True)
    matched = claims.left_join(known, "policy_id")
    lost = matched.claim_date.coalesce(matched.usual_loss_date)
    return matched.select(
        "policy_id",
        *terms,
        peril=matched.peril.fill_null(ONLY_PERIL),
        claim_id=matched.claim_id,
        loss_date=lost,
        cover_date=lost if book.is_by_loss_date or book.is_claims_only else matched.usual_loss_date,
        is_dated=matched.claim_date.notnull(),
        **{name: matched[name] for name in _ordinary()},
        has_policy=matched.is_known.notnull(),
        claim_count=ibis.literal(1, "int64"),
        recorded_amount=matched.amount,
    )


def _policy_totals(
    policies: ir.Table,
    terms: list[str],
    peril: ir.StringValue,
    count: str,
    amount: str,
    is_each_a_claim: bool = False,
) -> ir.Table:
    rows = policies.mutate(peril=peril)
    claimed = rows if is_each_a_claim else rows.filter((rows[amount] != 0) | (rows[count] > 0))
    return claimed.select(
        "policy_id",
        *terms,
        "peril",
        claim_id=ibis.null("string"),
        loss_date=claimed.usual_loss_date,
        cover_date=claimed.usual_loss_date,
        is_dated=False,
        **_ordinary(),
        has_policy=True,
        claim_count=claimed[count].fill_null(1).clip(lower=1),
        recorded_amount=claimed[amount],
    )
