"""Allows for a later book's late claims, seasons and events, by the published book's pattern.

A young book's own triangle stops at its oldest loss, and so misses all that is reported later.
"""

import datetime
from dataclasses import dataclass
from typing import Self

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from quantariff.book import Book
from quantariff.book.development import CHAIN_LADDER, Development
from quantariff.features.dates import as_day, valuation_date
from quantariff.features.development import SCHEMA
from quantariff.features.engine import Engine
from quantariff.features.ladders import AMOUNTS, COUNTS
from quantariff.features.levelling import levelled
from quantariff.features.maturity import Maturity
from quantariff.features.spans import Spans, days_of
from quantariff.features.triangles import as_dates, month_ends
from quantariff.warehouse.reading import is_format_3, mart_names

MEASURES = {"counts": COUNTS, "amounts": AMOUNTS}
# An open triangle's reports are taken to fall at least this fast, from one half of it to the next.
SLOWEST_FALL = 0.8
# The standard error of the tail that is added, as a share of its log. So no tail, or one twice as
# long, would raise no alarm.
TAIL_ERROR = 1 / 3


@dataclass(frozen=True)
class Developed:
    """What was done, in words, and the relative errors that it gives to the counts and amounts."""

    note: str | None = None
    count_error: float = 0.0
    amount_error: float = 0.0


AS_RECORDED = Developed()


@dataclass(frozen=True)
class Pattern:
    """The published book's development factors, and by name its seasons and loads for events."""

    factors: pd.DataFrame
    tables: dict[str, pa.Table]

    @classmethod
    def read(cls, warehouse: duckdb.DuckDBPyConnection) -> Self:
        factors = pd.DataFrame()
        if "development_factors" in mart_names(warehouse):
            factors = warehouse.table("features.development").df()
        names = ("seasons", "event_loads") if is_format_3(warehouse) else ()
        tables = {name: warehouse.table(f"features.{name}").to_arrow_table() for name in names}
        return cls(factors.reindex(columns=SCHEMA.names), tables)


def borrowed_keys(later: Book, published: pd.DataFrame) -> list[str]:
    """The keys under `development` for which the published pattern stands in.

    Factors that the later book gives stand, and so does its `none`.
    """
    is_silent = "development" not in later.model_fields_set
    can_take = {"counts": later.has_periods, "amounts": later.has_loss_dates}
    return [
        key
        for key, measures in MEASURES.items()
        if can_take[key]
        and published.measure.isin(measures).any()
        and (is_silent or getattr(later.development, key) == CHAIN_LADDER)
    ]


def develop(
    source: duckdb.DuckDBPyConnection, later: Book, pattern: Pattern, keys: list[str]
) -> tuple[Book, Developed]:
    """Replaces the features in `source` where its own factors will not do."""
    own = source.sql("from features.development where is_applied").df()
    own, tail = _with_tail(own)
    notes = [f"its reports are extended by {tail - 1:.0%} past its own triangle"] * (tail > 1.005)
    parts, published = [own], pattern.factors
    if keys and (valued := _valued_on(source)):
        measures = [measure for key in keys for measure in MEASURES[key]]
        borrowed = _as_at(published[published.measure.isin(measures)], valued)
        if _may_be_immature(source, later, _maturity(borrowed)):
            parts.append(borrowed)
            notes.append(f"its {' and '.join(keys)} are developed as the published book's were")
            asked = later.development.model_dump() | dict.fromkeys(keys, CHAIN_LADDER)
            later = later.model_copy(update={"development": Development(**asked)})
    maturity = _maturity(pd.concat(parts))
    loads = pattern.tables.get("event_loads", pa.table({})).to_pylist()
    is_loaded = any(row["applied_load"] for row in loads)
    if later.has_dates and (notes or is_loaded or pattern.tables.get("seasons") or _events(source)):
        _replace_features(source, later, maturity, pattern.tables)
    days = _loss_days(source)
    errors = (maturity.error(measures, days) for measures in (COUNTS, ("mean_claim",)))
    notes = [f"The later book is young, so {', and '.join(notes)}"] * bool(notes)
    if pattern.tables.get("seasons") and later.is_by_loss_date:
        notes.append("Its months count by the published book's seasons")
    if is_loaded and later.has_dates:
        notes.append("The load for events is not expected of its other claims")
    if events := _events(source):
        notes.append(f"Its own events are left out: {', '.join(events)}")
    return later, Developed(". ".join(notes) or None, *errors)


def _events(source: duckdb.DuckDBPyConnection) -> list[str]:
    listed = """
        select format('{} ({:,} claims, costing {:,.0f})', event, count(*), sum(event_amount))
        from features.losses where status = 'event' group by event order by event
    """
    return [text for (text,) in source.sql(listed).fetchall()]


def _maturity(factors: pd.DataFrame) -> Maturity:
    rows = factors.reindex(columns=SCHEMA.names).astype(object)
    return Maturity(pa.Table.from_pylist(rows.where(rows.notna(), None).to_dict("records"), SCHEMA))


def _loss_days(source: duckdb.DuckDBPyConnection) -> np.typing.NDArray[np.int64]:
    dated = "select loss_date from features.losses where status = 'used' and loss_date is not null"
    return days_of(source.sql(dated).to_arrow_table()["loss_date"])


def _valued_on(source: duckdb.DuckDBPyConnection) -> datetime.date | None:
    latest = "select max(greatest(claim_date, report_date)) from features.dated_claims"
    return valuation_date(source.table("features.valuation")) or source.sql(latest).fetchall()[0][0]


def _as_at(factors: pd.DataFrame, valued: datetime.date) -> pd.DataFrame:
    """The same factors by age, for the losses that have those ages on another day."""
    rows, ends = factors.sort_values("age_months"), month_ends(as_day(valued))
    younger = rows.groupby(["peril", "rule", "measure"], dropna=False).age_months.shift(
        fill_value=0
    )
    first, last = as_dates(ends[rows.age_months] + 1), as_dates(ends[younger])
    return rows.assign(first_loss_date=first, last_loss_date=last)


def _may_be_immature(source: duckdb.DuckDBPyConnection, later: Book, maturity: Maturity) -> bool:
    """False where loss dates are all that the book gives, and they show no fall towards the end."""
    claims = later.claims
    is_told = later.development.is_on or bool(claims and (claims.report_date or claims.as_at))
    if is_told or not (later.has_periods and claims and claims.date):
        return is_told or later.valuation_date is not None
    rows = source.sql("select exposure, spans from features.dated_policies").to_arrow_table()
    spans, exposure = Spans.of(rows["spans"]), rows["exposure"].fill_null(0).to_numpy()
    usual = np.average(spans.mean_by_row(maturity.share_known(spans.days)), weights=exposure)
    return bool(np.log(maturity.share_known(_loss_days(source)) / usual).sum() >= 0)


def _with_tail(factors: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """Extends each chain ladder of counts, whose reports are taken to keep falling as they have."""
    factors, largest = factors.copy(), 1.0
    counts = factors[(factors.measure == COUNTS[0]) & (factors.source == CHAIN_LADDER)]
    for _, bands in counts.sort_values("age_months").groupby(["peril", "rule"], dropna=False):
        known = 1 / bands.to_ultimate.to_numpy()[: bands.age_to_age.count() + 1]
        # The first links hold the claims that are reported at once, which say nothing of the tail.
        if (half := (known.size - 3) // 2) < 1:
            continue
        before, last = np.diff(known[[-1 - 2 * half, -1 - half, -1]]).clip(min=1e-9)
        fall = min(last / before, SLOWEST_FALL)
        tail = 1 + last * fall / (1 - fall)
        factors.loc[bands.index, "to_ultimate"] *= tail
        factors.loc[bands.index, "std_error"] = np.hypot(bands.std_error, TAIL_ERROR * np.log(tail))
        largest = max(largest, float(tail))
    return factors, largest


def _replace_features(
    source: duckdb.DuckDBPyConnection, later: Book, maturity: Maturity, known: dict[str, pa.Table]
) -> None:
    engine, valued = Engine(source), valuation_date(source.table("features.valuation"))
    policies, claims = (
        engine.table(source.table(f"features.dated_{name}")) for name in ("policies", "claims")
    )
    for name, rows in levelled(engine, policies, claims, maturity, later, valued, **known).items():
        source.execute(f"drop table features.{name}")
        source.from_arrow(rows).create(f"features.{name}")
