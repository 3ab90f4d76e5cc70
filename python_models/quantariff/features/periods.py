"""A policy's periods of cover: which row holds each day, and what it has earned."""

import datetime

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.common.days import DAYS_IN_A_YEAR, LAST_REAL_DAY
from quantariff.errors import InputError
from quantariff.features import windows
from quantariff.features.dated_claims import dated_claims
from quantariff.features.dates import as_day, date_of, day_number, real, real_loss_date
from quantariff.features.engine import Engine

SPANS = "array<struct<first_day: int32, last_day: int32>>"
FLAGS = ("has_no_start", "ends_before_start", "is_open", "is_overlapped", "is_past_valuation")
# Repeats of an id and a start beyond both of these limits are other risks, not corrections.
MOST_REPEATS, MOST_REPEATED_SHARE = 10, 0.05
# An exposure within this many years of a length of time is taken to measure it.
SAME_LENGTH = 0.02
QUARTER_DAYS, HALF_YEAR_DAYS, YEAR_DAYS = (89, 92), (181, 184), (365, 366)
FEWEST_HALF_YEARS = 20
# The days that a row holds, those of them up to the valuation, and those in the experience too.
DAY_COUNTS = ("held_days", "run_days", "earned_days")


def dated_policies(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> ir.Table:
    """The policies with a unique `policy_id`, and their exposure and premium as earned.

    `spans` are the days that a row has earned, and `usual_loss_date` stands for a missing date.
    With periods, `cover` is all the days that it holds, earned or not. `yearly_exposure` is what it
    would earn in a year, and `charged_rate` its premium for each year of exposure.
    """
    if book.is_claims_only and book.has_claim_history:
        policies = _as_last_valued(engine, policies, claims, book, valuation)
    date, start = real_loss_date(engine, policies, "policy_date"), real(policies.start_date)
    lost_date = policies.policy_date.notnull() & date.isnull()
    lost_start = policies.start_date.notnull() & start.isnull()
    rows = policies.mutate(
        has_placeholder_date=lost_date | lost_start,
        policy_number=policies.policy_id,
        policy_date=date.coalesce(start),
        start_date=start,
        end_date=real(policies.end_date),
    )
    if not book.has_periods:
        flags = dict.fromkeys(FLAGS, False)
        rows = rows.mutate(usual_loss_date=rows.policy_date, spans=ibis.null(SPANS), **flags)
        return _within_experience(rows, book)
    rows = _with_policy_year(_named(engine, rows, book))
    rows = rows.mutate(
        first_day=day_number(rows.start_date),
        last_day=(day_number(rows.end_date) - int(book.risk_file.end_is_exclusive)).fill_null(
            as_day(LAST_REAL_DAY)
        ),
    )
    # Stored, since the checks and the result all read these rows.
    held = engine.stored(_with_days_held(rows, book, as_day(valuation or LAST_REAL_DAY)))
    _require_usable(engine, held, book, valuation)
    earned = _earned(_for_a_year(_with_written_date(held, book), book), book)
    return _within_experience(earned, book).order_by("source_row")


def _within_experience(rows: ir.Table, book: Book) -> ir.Table:
    """Where claims cannot be placed within a row's cover, it counts whole or not at all."""
    if book.is_by_loss_date or book.is_claims_only or not windows.edges(book):
        return rows
    is_out = windows.is_outside_all(book, day_number(rows.usual_loss_date))
    earned = {name: is_out.ifelse(0.0, rows[name]) for name in ("exposure", "charged_premium")}
    return rows.mutate(**earned, spans=is_out.ifelse(None, rows.spans))


def _as_last_valued(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> ir.Table:
    """In a claims-only book, the one row of each claim that is its risk."""
    values = dated_claims(engine, claims, None, book, valuation)
    current = values.filter(values.is_current).select("source_row", "amount", "set_aside_as")
    rows = policies.inner_join(current, "source_row")
    counts = ((rows.amount > 0) & rows.set_aside_as.isnull()).fill_null(False)
    rows = rows.mutate(exposure=counts.cast("float64"), claim_amount=rows.amount)
    return rows.select(*policies.columns)


def _named(engine: Engine, rows: ir.Table, book: Book) -> ir.Table:
    """Makes repeated ids unique by appending the start date. A policy's rows share one group."""
    if not book.risk_file.id:
        return rows
    number, start = rows.policy_number, rows.start_date
    group = rows.group_id.min().over(group_by=number).coalesce(number)
    repeat = ibis.row_number().over(group_by=[number, start], order_by=rows.source_row)
    rows = rows.mutate(group_id=group, repeat=repeat)
    is_repeat = (rows.repeat > 0) & rows.start_date.notnull()
    counts = rows.aggregate(
        rows=rows.count(),
        ids=rows.policy_number.nunique(),
        repeats=rows.count(where=is_repeat),
        example=rows.policy_number.min(where=is_repeat),
    )
    [tally] = engine.fetch(counts).to_pylist()
    if tally["repeats"] > max(MOST_REPEATS, MOST_REPEATED_SHARE * tally["rows"]):
        raise InputError(
            f"{tally['repeats']:,} policy rows repeat another's id and start, such as "
            f"{tally['example']}. If they are other vehicles or covers, list the column that tells "
            "them apart under policies.id and claims.policy_id. Otherwise remove them."
        )
    if tally["ids"] < tally["rows"]:
        again = (rows.repeat > 0).ifelse("|" + (rows.repeat + 1).cast("string"), "")
        dated = rows.policy_number + "|" + rows.start_date.cast("string").fill_null("") + again
        rows = rows.mutate(policy_id=dated)
    return rows.drop("repeat")


def _with_policy_year(rows: ir.Table) -> ir.Table:
    """Adds the first day of each row's policy year. A row starting on an anniversary opens one."""
    first = rows.start_date.min().over(group_by=rows.policy_number)
    day, usual = (date.strftime("%m-%d") for date in (rows.start_date, first))
    is_renewal = (day == usual) | ((usual == "02-29") & day.isin(["02-28", "03-01"]))
    rows = rows.mutate(policy_year=is_renewal.ifelse(rows.start_date, None))
    order = [rows.start_date, rows.source_row]
    so_far = ibis.cumulative_window(group_by=rows.policy_number, order_by=order)
    return rows.mutate(policy_year=rows.policy_year.max().over(so_far))


def _with_days_held(rows: ir.Table, book: Book, valuation: int) -> ir.Table:
    """A day belongs to the row that started last, then to the shortest, then to the last listed."""
    usable = rows.filter(rows.first_day <= rows.last_day).select(
        "policy_number", "source_row", start="first_day", end="last_day"
    )
    cuts = [ibis.literal(day) for day in windows.edges(book) if book.is_by_loss_date]
    starts = (usable.start, usable.end + 1, *cuts)
    edges = ibis.union(
        *(usable.select("policy_number", first_day=day.cast("int32")) for day in starts),
        distinct=True,
    )
    following = edges.first_day.lead().over(group_by="policy_number", order_by="first_day")
    pieces = edges.mutate(last_day=(following - 1).cast("int32"))
    claimed = pieces.inner_join(
        usable, ["policy_number", pieces.first_day.between(usable.start, usable.end)]
    )
    rank = ibis.row_number().over(
        group_by=["policy_number", "first_day"],
        order_by=[claimed.start.desc(), claimed.end, claimed.source_row.desc()],
    )
    held = claimed.filter(rank == 0)
    first, last = held.first_day, ibis.least(held.last_day, valuation).cast("int32")
    has_run = first <= last
    is_earned = has_run & ~windows.is_outside_all(book, first) if cuts else has_run
    span, whole = (
        ibis.struct({"first_day": first, "last_day": end}) for end in (last, held.last_day)
    )
    days = held.group_by("source_row").aggregate(
        spans=span.collect(where=is_earned, order_by=first),
        cover=whole.collect(order_by=first),
        held_days=(held.last_day - first + 1).sum().cast("int32"),
        run_days=(last - first + 1).sum(where=has_run).cast("int32"),
        earned_days=(last - first + 1).sum(where=is_earned).cast("int32"),
        day_sum=((last - first + 1).cast("float64") * (first + last) / 2).sum(where=is_earned),
    )
    joined = rows.left_join(days, "source_row").drop("source_row_right")
    return joined.mutate(
        **{name: joined[name].fill_null(0) for name in DAY_COUNTS},
        written_days=joined.last_day - joined.first_day + 1,
    )


def _require_usable(
    engine: Engine, rows: ir.Table, book: Book, valuation: datetime.date | None
) -> None:
    is_open = rows.end_date.isnull() & (rows.earned_days > 0)
    is_cut = rows.end_date.notnull() & (rows.run_days > 0) & (rows.run_days < rows.held_days)

    def measures(days: ir.IntegerValue) -> ir.BooleanValue:
        return (rows.exposure - days / DAYS_IN_A_YEAR).abs() < SAME_LENGTH

    counts = rows.aggregate(
        earning=rows.count(where=rows.earned_days > 0),
        endless=rows.policy_number.min(where=is_open & (rows.spans[-1].last_day == rows.last_day)),
        cut=rows.count(where=is_cut),
        earned=rows.count(where=is_cut & measures(rows.run_days) & ~measures(rows.written_days)),
    )
    [tally] = engine.fetch(counts).to_pylist()
    if not tally["earning"]:
        until = f" by the valuation date, {valuation}" if valuation else ""
        raise InputError(
            f"No policy has a day on cover{until}. Check policies.start, policies.end, "
            "valuation_date and experience."
        )
    if tally["endless"] and valuation is None:
        raise InputError(
            f"The policy {tally['endless']} has no end date. Set valuation_date, and it is taken "
            "to be on cover until then."
        )
    if book.risk_file.exposure and tally["earned"] > tally["cut"] / 2:
        raise InputError(
            f"policies.exposure is for a whole period, but {book.risk_file.exposure!r} already "
            "stops at the valuation date. Remove policies.exposure, and the dates give it."
        )


def _with_written_date(rows: ir.Table, book: Book) -> ir.Table:
    """Adds the day whose rates a row was charged. A change in mid-term keeps its term's rates."""
    days = [rows.policy_date] * bool(book.risk_file.date) + [rows.policy_year]
    recent = ((rows.first_day - day_number(day) < YEAR_DAYS[0]).ifelse(day, None) for day in days)
    rows = rows.mutate(written_date=ibis.coalesce(*recent, rows.start_date))
    age = rows.first_day - day_number(rows.written_date)
    is_at_half, is_at_quarter = (age.between(*days) for days in (HALF_YEAR_DAYS, QUARTER_DAYS))
    # Changes in mid-term are no more common after six months than after three. Renewals are.
    has_half_years = is_at_half.sum() > 2 * is_at_quarter.sum() + FEWEST_HALF_YEARS
    rows = rows.mutate(renewed=(has_half_years & is_at_half).ifelse(rows.start_date, None))
    renewed = rows.renewed.min().over(group_by=[rows.policy_number, rows.written_date])
    written = (rows.start_date >= renewed).ifelse(renewed, rows.written_date)
    return rows.mutate(written_date=written).drop("renewed")


def _for_a_year(rows: ir.Table, book: Book) -> ir.Table:
    is_open = rows.end_date.isnull()
    days = is_open.ifelse(rows.run_days, rows.written_days).nullif(0)
    exposure, size = days / DAYS_IN_A_YEAR, ibis.literal(1.0)
    if book.risk_file.exposure:
        years = days.between(*YEAR_DAYS).ifelse(1.0, exposure)
        exposure = rows.exposure.fill_null(0.0).clip(lower=0.0)
        is_time = (exposure > 0) & ((exposure - years).abs() < SAME_LENGTH / 2)
        size = is_time.ifelse(1.0, exposure / years)
    rate = is_open.ifelse(None, rows.charged_premium / exposure.nullif(0))
    return rows.mutate(yearly_exposure=size.cast("float64"), charged_rate=rate.cast("float64"))


def _earned(rows: ir.Table, book: Book) -> ir.Table:
    is_open = rows.end_date.isnull() & rows.start_date.notnull()
    share = (rows.earned_days > 0).ifelse(rows.earned_days / rows.written_days, 0.0)
    exposure = rows.earned_days / DAYS_IN_A_YEAR
    if book.risk_file.exposure:
        exposure = rows.exposure * (is_open & (share > 0)).ifelse(
            rows.earned_days / rows.run_days, share
        )
    middle = date_of((rows.day_sum / rows.earned_days.nullif(0)).floor())
    return rows.mutate(
        exposure=exposure.cast("float64"),
        # Nothing says what length of cover an open period's premium bought.
        charged_premium=is_open.ifelse(None, rows.charged_premium * share).cast("float64"),
        usual_loss_date=middle.coalesce(rows.policy_date),
        has_no_start=rows.start_date.isnull(),
        ends_before_start=(rows.end_date < rows.start_date).fill_null(False),
        is_open=is_open,
        is_overlapped=(~is_open & (rows.held_days < rows.written_days)).fill_null(False),
        is_past_valuation=rows.run_days < rows.held_days,
    ).drop("first_day", "last_day", *DAY_COUNTS, "written_days", "day_sum")
