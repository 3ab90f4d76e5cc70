"""Which value of each claim counts, and which period of cover it belongs to."""

import datetime

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.common.days import LAST_REAL_DAY
from quantariff.errors import InputError
from quantariff.features.dates import day_number, real, real_loss_date
from quantariff.features.engine import Engine


def valued(engine: Engine, claims: ir.Table, valuation: datetime.date | None) -> ir.Table:
    """Marks one row of each claim `is_current`: its last by the valuation, or else its first."""
    cut = valuation or LAST_REAL_DAY
    loss, report = real_loss_date(engine, claims, "claim_date"), real(claims.report_date)
    lost = (claims.claim_date.notnull() & loss.isnull()) | (
        claims.report_date.notnull() & report.isnull()
    )
    is_early = (report < loss).fill_null(False)
    rows = claims.mutate(
        has_placeholder_date=lost,
        is_reported_before_loss=is_early,
        claim_date=loss,
        report_date=is_early.ifelse(loss, report),
    )
    days_left = ibis.literal(cut).delta(rows.as_at, unit="day")
    place = ibis.row_number().over(
        group_by=rows.claim_id, order_by=[days_left < 0, days_left.abs()]
    )
    last_date = ibis.greatest(rows.claim_date, rows.report_date, rows.as_at)
    return rows.mutate(
        is_current=rows.as_at.isnull() | (place == 0),
        is_after_valuation=(last_date > cut).fill_null(False),
    )


def dated_claims(
    engine: Engine,
    claims: ir.Table,
    policies: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> ir.Table:
    """Every row of the claims file. `set_aside_as` is null unless its dates rule it out."""
    if book.is_claims_only:
        claims = claims.mutate(policy_id=claims.claim_id.coalesce(claims.source_row.cast("string")))
    rows = valued(engine, claims, valuation)
    if book.has_periods:
        _require_a_way_to_match(engine, policies, book)
        rows = _in_periods(rows, policies)
    else:
        rows = rows.mutate(is_outside_periods=False, is_period_guessed=False)
    reason = ibis.cases(
        (~rows.is_current, "other_snapshot"),
        (rows.is_after_valuation, "after_valuation"),
        (rows.is_outside_periods, "outside_periods"),
    )
    dropped = ("is_after_valuation", "is_outside_periods")
    return rows.mutate(set_aside_as=reason).drop(*dropped).order_by("source_row")


def _require_a_way_to_match(engine: Engine, policies: ir.Table, book: Book) -> None:
    if book.claims and not book.claims.date:
        renamed = policies.filter(policies.policy_id != policies.policy_number)
        if engine.fetch(renamed.select("policy_id").limit(1)).num_rows:
            raise InputError(
                "policies.id repeats, so a claim needs its loss date to find its period. Set "
                "claims.date, or list the period's start under policies.id and claims.policy_id."
            )


def _in_periods(claims: ir.Table, policies: ir.Table) -> ir.Table:
    """Finds each claim's period. If undated, the last begun by its report, or else the longest."""
    periods = policies.select(
        "policy_number", "start_date", "exposure", "spans", period_id=policies.policy_id
    )
    keys = claims.select("source_row", "claim_date", "report_date", policy_number="policy_id")
    pairs = keys.inner_join(periods, "policy_number")
    day = day_number(pairs.claim_date)
    holding = pairs.spans.filter(lambda span: (span.first_day <= day) & (day <= span.last_day))
    pairs = pairs.mutate(holds=(holding.length() > 0).fill_null(False))
    begun = (pairs.start_date <= pairs.report_date).ifelse(pairs.start_date, None)
    order = [~pairs.holds, pairs.spans.isnull(), begun.desc(), pairs.exposure.desc(), "period_id"]
    ranked = pairs.mutate(
        place=ibis.row_number().over(group_by="source_row", order_by=order),
        choices=pairs.count().over(group_by="source_row"),
    )
    best = ranked.filter(ranked.place == 0).select("source_row", "period_id", "holds", "choices")
    rows = claims.left_join(best, "source_row")
    is_outside = (rows.claim_date.notnull() & ~rows.holds).fill_null(False)
    return rows.select(
        *(name for name in claims.columns if name != "policy_id"),
        policy_id=is_outside.ifelse(rows.policy_id, rows.period_id.coalesce(rows.policy_id)),
        is_outside_periods=is_outside,
        is_period_guessed=(rows.claim_date.isnull() & (rows.choices > 1)).fill_null(False),
    )
