"""Placeholder dates, and the valuation date up to which a book's claims are known."""

import datetime

import ibis
import ibis.expr.types as ir
import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.common.days import DAYS_IN_A_YEAR, FIRST_REAL_DAY, LAST_REAL_DAY
from quantariff.errors import InputError
from quantariff.features.coarse_dates import Period
from quantariff.features.engine import Engine

EPOCH = datetime.date(1970, 1, 1)
# A few loss dates are placeholders too, if this many years lie between them and all the rest.
STRAY_YEARS, STRAY_SHARE = 10, 0.05
# Cover plainly runs past the data when it would have had this many claims since the last one.
CLAIMS_MISSED = 10
VALUATION = pa.schema({"valuation_date": pa.date32(), "is_inferred": pa.bool_()})


def real(date: ir.DateValue) -> ir.DateValue:
    return (date.between(FIRST_REAL_DAY, LAST_REAL_DAY) & (date != EPOCH)).ifelse(date, None)


def real_loss_date(engine: Engine, rows: ir.Table, column: str) -> ir.DateValue:
    """As `real`, and also null for stray outlying dates, since inflation compounds from them."""
    date = real(rows[column])
    counted = rows.group_by(day=day_number(date)).aggregate(count=rows.count())
    by_day = engine.fetch(counted.drop_null().order_by("day"))
    days, counts = by_day["day"].to_numpy(), by_day["count"].to_numpy()
    is_gap, before = np.diff(days) > STRAY_YEARS * DAYS_IN_A_YEAR, counts.cumsum()[:-1]
    few = STRAY_SHARE * counts.sum()
    for first in days[1:][is_gap & (before < few)][-1:]:
        date = (date >= as_date(first)).ifelse(date, None)
    for last in days[:-1][is_gap & (counts.sum() - before < few)][:1]:
        date = (date <= as_date(last)).ifelse(date, None)
    return date


def day_number(date: ir.DateValue) -> ir.IntegerValue:
    return date.delta(ibis.literal(EPOCH), unit="day").cast("int32")


def date_of(day: ir.IntegerValue) -> ir.DateValue:
    return (ibis.literal(EPOCH) + day.cast("int32").as_interval("D")).cast("timestamp").date()


def as_day(date: datetime.date) -> int:
    return (date - EPOCH).days


def as_date(day: int) -> datetime.date:
    return EPOCH + datetime.timedelta(int(day))


def valuation(engine: Engine, policies: ir.Table, claims: ir.Table, book: Book) -> pa.Table:
    """The valuation date, in one row. With no date, all cover is earned and every claim counts."""
    date = book.valuation_date
    if date is None and book.has_dates:
        date = _inferred(engine, policies, claims, book)
    if date is None and book.development.is_on:
        raise InputError("development needs to know the claims' ages. Set valuation_date.")
    return pa.table([[date], [date != book.valuation_date]], schema=VALUATION)


def valuation_date(table: DuckDBPyRelation) -> datetime.date | None:
    return table.select("valuation_date").fetchall()[0][0]


def _inferred(
    engine: Engine, policies: ir.Table, claims: ir.Table, book: Book
) -> datetime.date | None:
    """The claims file's last day, or None where nothing shows that a valuation date matters."""
    if book.claims and book.claims.as_at:
        return engine.value(real(claims.as_at).max())
    if not (book.has_periods or book.development.is_on):
        return None
    start, end = real(policies.start_date), real(policies.end_date).fill_null(LAST_REAL_DAY)
    loss = real_loss_date(engine, claims, "claim_date")
    known = claims.filter(loss <= (engine.value(end.max()) or LAST_REAL_DAY))
    lost, reported = (real_loss_date(engine, known, name) for name in ("claim_date", "report_date"))
    # A year of loss says no more than the reports do.
    lost = lost if book.claims and book.claims.report_date else Period.of(engine, known, lost).last
    latest = engine.value(ibis.greatest(lost, Period.of(engine, known, reported).last).max())
    if latest is None or book.development.is_on:
        return latest
    first, last, cut = day_number(start), day_number(end), as_day(latest)
    rows = policies.select(
        before=(ibis.least(last, cut) - first + 1).clip(lower=0),
        after=(last - ibis.greatest(first - 1, cut)).clip(lower=0),
        has_start=start.notnull(),
    )
    rows = rows.filter(rows.has_start)
    sums = rows.aggregate(
        before=rows.before.sum().cast("float64"), after=rows.after.sum().cast("float64")
    )
    [days] = engine.fetch(sums).to_pylist()
    count = engine.value(known.count())
    return latest if (days["after"] or 0) * count > CLAIMS_MISSED * (days["before"] or 0) else None
