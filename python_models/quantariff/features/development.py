"""A book's development factors: as given, or by chain ladder on its training claims."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import ibis.expr.types as ir
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.development import CHAIN_LADDER
from quantariff.errors import InputError
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.dates import as_day, day_number
from quantariff.features.engine import Engine
from quantariff.features.triangles import (
    FEWEST_CLAIMS,
    Calendar,
    Triangle,
    as_dates,
    mean_links,
    mean_log_links,
    month_ends,
    to_ultimate,
)

# A peril with fewer training claims than this takes the whole book's factors.
FEWEST_FOR_A_PERIL = 200
COUNTS = ("claim_count", "share_not_nil")
AMOUNTS = ("claim_amount", "mean_claim", "geometric_mean_claim")
SCHEMA = pa.schema(
    dict.fromkeys(("peril", "measure", "source"), pa.string())
    | {"age_months": pa.int32(), "first_loss_date": pa.date32(), "last_loss_date": pa.date32()}
    | {"age_to_age": pa.float64(), "to_ultimate": pa.float64(), "claims": pa.int64()}
    | {"largest_change": pa.float64(), "std_error": pa.float64(), "is_applied": pa.bool_()}
)
Row = dict[str, Any]


@dataclass(frozen=True)
class History:
    """Each claim's valuations in order of time, with the dates and peril of the latest."""

    columns: dict[str, NDArray[Any]]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def where(self, mask: NDArray[np.bool_]) -> Self:
        return type(self)({name: values[mask] for name, values in self.columns.items()})

    @property
    def is_first(self) -> NDArray[np.bool_]:
        return np.diff(self["claim"], prepend=-1) != 0

    def changes(self, values: NDArray[Any]) -> Floats:
        return np.where(self.is_first, values, np.diff(values, prepend=0))


def development(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> pa.Table:
    """One row per peril (null for all), measure and age.

    A book that asks for no development still gets the chain ladder, unapplied, to show the effect.
    """
    asked, rows = book.development, list[Row]()
    for measures, method in ((COUNTS[:1], asked.counts), (AMOUNTS[1:], asked.amounts)):
        if isinstance(method, dict) and valuation:
            rows += _given(measures, method, as_day(valuation))
    wanted = COUNTS * (asked.counts == CHAIN_LADDER) + AMOUNTS * (asked.amounts == CHAIN_LADDER)
    file = book.claims
    if file and file.date and (file.report_date or file.as_at) and (wanted or not asked.is_on):
        history = _history(engine, policies, claims, book, valuation)
        estimated = list(_by_peril(history, book, valuation))
        _require_factors(book, {row["measure"] for row in estimated if row["peril"] is None})
        kept = [row for row in estimated if row["measure"] in wanted or not wanted]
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


def _history(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    book: Book,
    valuation: datetime.date | None,
) -> History:
    keyed = policies.mutate(split_key=splits.split_key(policies, book))
    training = keyed.filter(~splits.is_holdout(keyed, book.holdout, book.seed))
    is_snapshots = bool(book.claims and book.claims.as_at)
    rows = claims.mutate(key=claims.claim_id if is_snapshots else claims.source_row)
    current = rows.filter(rows.set_aside_as.isnull(), rows.claim_date.notnull())
    current = current.semi_join(training, "policy_id")
    known = current.select(
        "key",
        claim=current.source_row,
        peril=current.peril.fill_null(""),
        lost=day_number(current.claim_date),
        reported=day_number(current.report_date.coalesce(current.claim_date)),
        has_report=current.report_date.notnull(),
    )
    values = rows.filter(rows.as_at <= valuation) if is_snapshots and valuation else rows
    values = values.select(
        "key",
        "is_current",
        valued=day_number(values.as_at).fill_null(0),
        amount=values.amount.fill_null(0.0).clip(lower=0.0),
    )
    joined = known.inner_join(values, "key")
    # By content before the file's order, so that sorting the file moves no last digit.
    order = ["lost", "key", "valued"]
    table = engine.fetch(joined.order_by(order).drop("key"))
    return History({name: table[name].to_numpy() for name in table.column_names})


def _by_peril(history: History, book: Book, valuation: datetime.date | None) -> Iterator[Row]:
    if not history["claim"].size:
        return
    last_day = as_day(valuation) if valuation else int(history["reported"].max())
    snapshots = None
    # A single row for each claim shows when it last changed, but not how it developed.
    if not history["is_current"].all():
        snapshots = Calendar.of_snapshots(history["valued"], last_day)
    reports = Calendar(snapshots.last_day if snapshots else last_day)
    whole = _factors(history, reports, snapshots)
    yield from (row | {"peril": None} for row in whole)
    perils, counts = np.unique(history["peril"][history["is_current"]], return_counts=True)
    for peril in perils[counts >= FEWEST_FOR_A_PERIL] if book.has_perils else ():
        of_peril = _factors(history.where(history["peril"] == peril), reports, snapshots)
        if {row["measure"] for row in of_peril} == {row["measure"] for row in whole}:
            yield from (row | {"peril": peril} for row in of_peril)


def _factors(history: History, reports: Calendar, snapshots: Calendar | None) -> list[Row]:
    is_counted = history["is_current"] & history["has_report"]
    # With snapshots, the claims that turn out nil have a separate factor.
    reported = history.where(is_counted if snapshots else is_counted & (history["amount"] > 0))
    rows = []
    if count := reported["claim"].size:
        known = Triangle.of_changes(reports, reported["lost"], reported["reported"], np.ones(count))
        rows = _rows("claim_count", reports, known.links(), known.link_variances(known), known)
    if snapshots is None:
        return rows

    def triangles(calendar: Calendar, *changes: NDArray[Any]) -> list[Triangle]:
        dates = history["lost"], history["valued"]
        return [Triangle.of_changes(calendar, *dates, change) for change in changes]

    amount, is_first, months = history["amount"], history.is_first, snapshots.months
    changes, pays, logs = (
        history.changes(x) for x in (amount, (amount > 0) * 1.0, np.log(amount + (amount == 0)))
    )
    known, total, paying = triangles(snapshots, is_first * 1.0, changes, pays)
    sums, counts, first, arrived, log_sums = triangles(
        snapshots.monthly, changes, pays, is_first * changes, is_first * pays, logs
    )
    links = {
        "share_not_nil": paying.links() / known.links(),
        "claim_amount": total.links(),
        "mean_claim": mean_links(sums, counts, first, arrived, months),
        "geometric_mean_claim": mean_log_links(log_sums, counts, months),
    }
    ages = snapshots.age(history["lost"], history["valued"])
    largest = total.largest_parts(ages[~is_first], changes[~is_first])
    moves, turns = triangles(snapshots, ~is_first * changes**2, ~is_first * pays**2)
    of_amounts, of_nils = total.link_variances(moves), paying.link_variances(turns)
    rows = rows or _rows(
        "claim_count", snapshots, known.links(), known.link_variances(known), known
    )
    for name, ratios in links.items():
        variances, parts = (of_amounts, largest) if name in AMOUNTS else (of_nils, None)
        rows += _rows(name, snapshots, ratios, variances, known, parts)
    return rows


def _rows(
    measure: str,
    calendar: Calendar,
    links: Floats,
    variances: Floats,
    counts: Triangle,
    largest: Floats | None = None,
) -> list[Row]:
    behind = counts.claims_behind()
    links = np.where(behind >= FEWEST_CLAIMS, links, np.nan)
    if np.isnan(links).all():
        return []
    factors, ends = to_ultimate(links, calendar.step), calendar.ends(links.size)
    errors = np.log(to_ultimate(np.exp(variances.clip(0, 1) + 0 * links), calendar.step)) ** 0.5
    firsts, lasts = as_dates(ends[1:] + 1), as_dates(ends)
    return [
        {
            "measure": measure,
            "source": CHAIN_LADDER,
            "age_months": (age + 1) * calendar.months,
            "first_loss_date": firsts[age],
            "last_loss_date": lasts[age],
            "age_to_age": None if np.isnan(links[age]) else links[age],
            "to_ultimate": factors[age],
            "std_error": errors[age],
            "claims": round(behind[age]),
            "largest_change": None if largest is None else largest[age],
        }
        for age in range(len(firsts))
    ]
