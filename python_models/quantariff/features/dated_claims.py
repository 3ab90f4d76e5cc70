"""Which value of each claim counts, and which day and period of cover it belongs to."""

import datetime

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.common.days import LAST_REAL_DAY
from quantariff.errors import InputError
from quantariff.features import splits, valuations, windows
from quantariff.features.coarse_dates import Period
from quantariff.features.dates import date_of, day_number, real, real_loss_date
from quantariff.features.engine import Engine
from quantariff.features.events import with_events


def dated_claims(
    engine: Engine,
    claims: ir.Table,
    policies: ir.Table | None,
    book: Book,
    valuation: datetime.date | None,
) -> ir.Table:
    """Every row of the claims file. `set_aside_as` is null unless its dates rule it out.

    Without `policies`, no claim gets a period or an event.
    """
    if book.is_claims_only:
        claims = claims.mutate(policy_id=claims.claim_id.coalesce(claims.source_row.cast("string")))
    cut = valuation or LAST_REAL_DAY
    rows = valuations.with_flags(engine, _valued(engine, claims, cut), book.claims, cut)
    periods = policies if book.has_periods else None
    rows = _on_a_day(engine, engine.stored(rows), periods, cut)
    if periods is not None:
        _require_a_way_to_match(engine, periods, book)
        rows = _in_periods(rows, periods)
    else:
        rows = rows.mutate(is_outside_periods=False, is_period_guessed=False)
    has_window = book.is_by_loss_date or book.is_claims_only
    absent = book.claims and book.claims.absent
    reason = ibis.cases(
        (~rows.is_current, "other_snapshot"),
        (rows.is_after_valuation, "after_valuation"),
        (windows.is_outside(book, rows.peril, rows.claim_date) & has_window, "outside_experience"),
        (rows.is_outside_periods, "outside_periods"),
        (rows.absent_from.notnull() & (absent == "nil"), "absent"),
    )
    rows = rows.mutate(set_aside_as=reason, is_absent=rows.absent_from.notnull() & (not absent))
    rows = rows.drop("is_after_valuation", "is_outside_periods", "last_loss_date")
    if policies is not None:
        rows = with_events(engine, engine.stored(rows), splits.training_rows(policies, book), book)
    return rows.order_by("source_row")


def _valued(engine: Engine, claims: ir.Table, cut: datetime.date) -> ir.Table:
    """Marks one row of each claim `is_current`: its last by the valuation, or else its first."""
    dates = real_loss_date(engine, claims, "claim_date"), real(claims.report_date)
    lost = (claims.claim_date.notnull() & dates[0].isnull()) | (
        claims.report_date.notnull() & dates[1].isnull()
    )
    loss, report = (Period.of(engine, claims, date) for date in dates)
    is_early = (report.last < loss.first).fill_null(False)
    told = (report.first <= cut).ifelse(ibis.least(report.last, cut), report.first)
    rows = claims.mutate(
        has_placeholder_date=lost,
        is_reported_before_loss=is_early,
        claim_date=loss.first,
        last_loss_date=loss.last,
        loss_months=loss.months,
        report_months=report.months,
        report_date=is_early.ifelse(loss.first, told),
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


def _on_a_day(
    engine: Engine, rows: ir.Table, periods: ir.Table | None, cut: datetime.date
) -> ir.Table:
    """Gives a loss that is dated by its year or month any day of that on which it had cover."""
    if not engine.value(rows.loss_months.max()):
        return rows
    order = [rows.amount, rows.report_date, rows.peril]
    place = ibis.row_number().over(group_by=["policy_id", "claim_date"], order_by=order)
    unnamed = rows.policy_id.concat("|", rows.claim_date.cast("string"), "|", place.cast("string"))
    runs = rows.select(
        "source_row",
        policy_number=rows.policy_id,
        draw=splits.uniform(rows.claim_id.coalesce(unnamed), "day:"),
        first=day_number(rows.claim_date),
        last=day_number(ibis.least(rows.last_loss_date, cut)),
    )
    if periods is not None:
        spans = periods.select("policy_number", span=periods.spans.unnest())
        runs = runs.inner_join(spans, "policy_number")
        runs = runs.mutate(
            first=ibis.greatest(runs["first"], runs.span.first_day),
            last=ibis.least(runs["last"], runs.span.last_day),
        )
    runs = runs.filter(runs["first"] <= runs["last"])
    length = runs["last"] - runs["first"] + 1
    so_far = length.sum().over(ibis.cumulative_window(group_by="source_row", order_by="first"))
    chosen = (runs.draw * length.sum().over(group_by="source_row")).floor()
    runs = runs.mutate(day=runs["last"] + 1 - so_far + chosen)
    days = runs.filter(runs.day.between(runs["first"], runs["last"])).select("source_row", "day")
    joined = rows.left_join(days, "source_row")
    day = (joined.loss_months > 0).ifelse(date_of(joined.day), None)
    return joined.mutate(claim_date=day.coalesce(joined.claim_date)).select(*rows.columns)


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
