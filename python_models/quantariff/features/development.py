"""A book's development factors: as given, or by chain ladder on its training claims."""

import datetime
from collections.abc import Iterator
from itertools import groupby

import ibis.expr.types as ir
import numpy as np
import pyarrow as pa

from quantariff.book import Book
from quantariff.book.development import CHAIN_LADDER
from quantariff.errors import InputError
from quantariff.features import speeds
from quantariff.features.dates import as_day
from quantariff.features.engine import Engine
from quantariff.features.history import History
from quantariff.features.ladders import AMOUNTS, COUNTS, Links, Row, factor_rows, links
from quantariff.features.triangles import FEWEST_CLAIMS, Calendar, as_dates, month_ends

# A peril with fewer training claims than this takes the whole book's factors.
FEWEST_FOR_A_PERIL = 200
# Segments have their own factors only if that sets their prices this far apart.
LEAST_GAP = 0.01
SCHEMA = pa.schema(
    dict.fromkeys(("peril", "segment", "rule", "measure", "source"), pa.string())
    | {"age_months": pa.int32(), "first_loss_date": pa.date32(), "last_loss_date": pa.date32()}
    | {"age_to_age": pa.float64(), "to_ultimate": pa.float64(), "claims": pa.int64()}
    | {"largest_change": pa.float64(), "std_error": pa.float64(), "is_applied": pa.bool_()}
    | {"link_months": pa.int32()}
)
APPLIED = (*COUNTS, "mean_claim")
Calendars = tuple[Calendar, list[Calendar]]


def development(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> pa.Table:
    """One row per peril and segment (each null for all), measure and age.

    A book that asks for no development still gets the chain ladder, unapplied, to show the effect.
    """
    asked, rows = book.development, list[Row]()
    for measures, method in ((COUNTS[:1], asked.counts), (AMOUNTS[1:], asked.amounts)):
        if isinstance(method, dict) and valuation:
            rows += _given(measures, method, as_day(valuation))
    wanted = COUNTS * (asked.counts == CHAIN_LADDER) + AMOUNTS * (asked.amounts == CHAIN_LADDER)
    file = book.claims
    if file and file.date and (file.report_date or file.as_at) and (wanted or not asked.is_on):
        history = History.of_training_claims(engine, policies, claims, book, valuation)
        estimated = list(_by_peril(history, book, valuation))
        _require_factors(book, {row["measure"] for row in estimated if row["peril"] is None})
        kept = [row for row in estimated if row["measure"] in wanted or not wanted]
        if wanted and history.months > 1:
            _require_the_latest_age(kept)
        rows += [row | {"is_applied": bool(wanted)} for row in kept]
    return pa.Table.from_pylist(rows, SCHEMA)


def _given(measures: tuple[str, ...], factors: dict[int, float], valuation: int) -> Iterator[Row]:
    ends, values = month_ends(valuation)[[0, *factors]], [*factors.values(), 1.0]
    for measure in measures:
        for place, age in enumerate(factors):
            yield {
                "measure": measure,
                "source": "given",
                "age_months": age,
                "first_loss_date": as_dates(ends + 1)[place + 1],
                "last_loss_date": as_dates(ends)[place],
                "age_to_age": values[place] / values[place + 1],
                "to_ultimate": values[place],
                "is_applied": True,
            }


def _require_factors(book: Book, measures: set[str]) -> None:
    asked, has_snapshots = book.development, book.claims and book.claims.as_at
    needs_amounts = asked.amounts == CHAIN_LADDER and has_snapshots
    if needs_amounts and "mean_claim" not in measures:
        raise InputError(
            f"chain_ladder needs {FEWEST_CLAIMS} training claims that were valued on two dates. "
            "Add the earlier snapshots, or set development.amounts to factors or to none."
        )
    if asked.counts == CHAIN_LADDER and "claim_count" not in measures:
        raise InputError(
            f"chain_ladder needs {FEWEST_CLAIMS} training claims with a loss date and a report "
            "date, from before the last month. Check those columns, or give the factors."
        )


def _require_the_latest_age(rows: list[Row]) -> None:
    """Losses that are dated by year show their growth only from the ages at which it was valued."""
    whole = [row for row in rows if row["peril"] is None and "rule" not in row]
    for _, (latest, *older) in groupby(whole, lambda row: row["measure"]):
        if latest["age_to_age"] is None and latest["claims"] == 0 and older:
            raise InputError(
                "The losses are dated only by year or quarter, and no earlier valuation shows any "
                f"at the latest one's age of {latest['age_months']} months. Set valuation_date to "
                "the last valuation of the usual cycle, or give factors under development."
            )


def _by_peril(history: History, book: Book, valuation: datetime.date | None) -> Iterator[Row]:
    if not history["claim"].size:
        return
    last_day = as_day(valuation) if valuation else int(history["reported"].max())
    snapshots, days, is_first = [], history["valued"], history.is_first
    # A single row for each claim shows when it last changed, but not how it developed.
    if not is_first.all() or (book.claims and book.claims.increments):
        broken = days[is_first & history["starts_late"]]
        snapshots = Calendar.of_valuations(days, days[is_first], last_day, broken)
    calendars = Calendar(snapshots[0].last_day if snapshots else last_day), snapshots
    whole = links(history, *calendars)
    yield from (row | {"peril": None} for row in _by_segment(history, whole, calendars, book))
    perils, counts = np.unique(history["peril"][is_first], return_counts=True)
    for peril in perils[counts >= FEWEST_FOR_A_PERIL] if book.has_perils else ():
        claims = history.where(history["peril"] == peril)
        if (own := links(claims, *calendars)).keys() == whole.keys():
            yield from (row | {"peril": peril} for row in _by_segment(claims, own, calendars, book))


def _by_segment(
    history: History, shared: dict[str, list[Links]], calendars: Calendars, book: Book
) -> Iterator[Row]:
    """The factors that all these claims share, and then those of any segments that differ."""

    def rows_of(segment: speeds.Segment, measures: list[str]) -> list[Row]:
        own = links(history.where(segment.holds(history, book)), *calendars)
        merged = {name: _or_else(own.get(name, []), shared[name]) for name in measures}
        named = {"segment": str(segment), "rule": segment.to_json()}
        return [row | named for name in measures for row in factor_rows(name, merged[name], months)]

    months = history.months
    for measure, steps in shared.items():
        yield from factor_rows(measure, steps, months)
    for measures, split in ((COUNTS, speeds.by_delay), (AMOUNTS, speeds.by_growth)):
        # Without periods, there is no cover by segment for late claims to shorten.
        is_usable = measures[0] in shared and (book.has_periods or measures is AMOUNTS)
        segments = split(history, book) if is_usable else []
        parts = [rows_of(segment, [x for x in measures if x in shared]) for segment in segments]
        if parts and np.ptp([*map(_log_share_known, parts)]) > LEAST_GAP:
            yield from (row for rows in parts for row in rows)


def _log_share_known(rows: list[Row]) -> float:
    by_measure = ([x["to_ultimate"] for x in rows if x["measure"] == name] for name in APPLIED)
    return sum(np.log(np.mean(np.reciprocal(factors))) for factors in by_measure if factors)


def _or_else(own: list[Links], shared: list[Links]) -> list[Links]:
    if [each.calendar for each in own] != [each.calendar for each in shared]:
        return shared
    return list(map(Links.or_else, own, shared))
