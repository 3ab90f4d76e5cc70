"""Which of the experience stands for the coming year: a day's rows in force, or a share of all."""

import datetime
import math
import re
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.experience import Experience
from quantariff.book.factors import factor_columns
from quantariff.book.portfolio import ALL_ROWS
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.errors import InputError
from quantariff.features.dates import as_date, as_day
from quantariff.features.maturity import Maturity
from quantariff.features.spans import Spans, days_of
from quantariff.features.triangles import Days
from quantariff.features.windows import counts_on

SCHEMA = pa.schema(
    {"basis": pa.string(), "in_force_date": pa.date32(), "years": pa.float64()}
    | {"has_frequency": pa.bool_(), "suggested_years": pa.int32(), "suggested_by": pa.string()}
    # In a claims-only book: the share of the claims that is known, and each peril's own.
    | {"known_share": pa.float64(), "known_shares": pa.map_(pa.string(), pa.float64())}
)
# A file is running off if it loses this share of its book after the renewals stop.
RUN_OFF = 0.02
# A stretch at either end is thin below this share of the usual rate of claims. It gets a caution if
# it would add this much to the years.
THIN, NOTABLE_ENDS = 0.2, 0.1
# One year's policies have losses over two years, with the spread of an even 1.41.
SEVERAL_YEARS = 1.5
YEAR_NAME = re.compile(
    r"((policy|pol|accident|acc|calendar|cal|underwriting|uw|exposure|loss|claim)[\W_]*)?"
    r"(year|yr)|[aup]y|uwy|jahr|ann[eé]e|exercice|a[nñ]o|anno|jaar",
    re.IGNORECASE,
)
Row = dict[str, Any]


def portfolio_scope(
    book: Book,
    in_force: str | None,
    years: float | None,
    policies: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    maturity: Maturity,
) -> pa.Table:
    """One row. `policies` are the dated rows in a book with dates, or else the staged ones."""
    lost = losses.filter("status = 'used' and loss_date is not null").select("loss_date")
    loss_days = days_of(lost.order("loss_date").to_arrow_table()["loss_date"])
    is_asked_for_all = in_force == ALL_ROWS
    row: Row = {"basis": "years" if years else ALL_ROWS, "years": years or 1.0}
    if book.has_periods and not is_asked_for_all:
        row = _in_force(policies, in_force)
    elif book.is_claims_only and loss_days.size and (years or not is_asked_for_all):
        row = _of_claims(loss_days, years, maturity, book.experience)
    elif not (years or is_asked_for_all):
        row |= _signs_of_years(book, policies, loss_days)
    has_frequency = not book.is_claims_only or row["basis"] != ALL_ROWS
    return pa.Table.from_pylist([row | {"has_frequency": has_frequency}], SCHEMA)


def _in_force(policies: DuckDBPyRelation, asked: str | None) -> Row:
    held = policies.filter("cover is not null and yearly_exposure > 0").order("source_row")
    rows = held.select("cover, spans, yearly_exposure, policy_year").to_arrow_table()
    cover, earned = Spans.of(rows["cover"]), Spans.of(rows["spans"])
    sizes = rows["yearly_exposure"].to_numpy()[cover.row]

    def exposure_on(day: int) -> float:
        return float(sizes @ ((cover.first <= day) & (day <= cover.last)))

    first, last = int(earned.first.min()), int(earned.last.max())
    # An extract of underwriting years runs off, with no renewals, after the last is written.
    written = _last_day_written(np.unique(days_of(rows["policy_year"].drop_null())), last)
    usual = written if exposure_on(last) < (1 - RUN_OFF) * exposure_on(written) else last
    day = as_day(datetime.date.fromisoformat(asked)) if asked else usual
    lacks_renewals = day > last and exposure_on(day) < (1 - RUN_OFF) * exposure_on(usual)
    if lacks_renewals or not exposure_on(day):
        fault = "The file lacks the renewals up to" if day > last else "No policy is on cover on"
        raise InputError(
            f"{fault} {as_date(day)}. Set portfolio.in_force to a day of the experience, which "
            f"runs from {as_date(first)} to {as_date(last)}."
        )
    years = (earned.by_day(np.ones(earned.row_count)) > 1e-9).sum() / DAYS_IN_A_YEAR
    return {"basis": "in_force", "in_force_date": as_date(day), "years": years}


def _last_day_written(renewals: Days, last: int) -> int:
    """The last day before a renewal is overdue, going by the waits between the last year's."""
    renewals = renewals[renewals <= last]
    waits = np.diff(renewals)[renewals[1:] > renewals[-1] - DAYS_IN_A_YEAR]
    return min(int(renewals[-1] + waits.max()) - 1, last) if waits.size else last


def _of_claims(days: Days, years: float | None, maturity: Maturity, experience: Experience) -> Row:
    """The claims' dates give the time that they cover, even if known only to the month or year."""
    kept = _without_thin_ends(days, maturity)
    distinct, span = np.unique(kept).size, np.arange(kept[0], kept[-1] + 1)
    covered = (span.size - 1) * distinct / (distinct - 1) / DAYS_IN_A_YEAR if distinct > 1 else 1.0
    counts = counts_on(experience, span)
    known = {peril: maturity.share_known(span[counts], peril).mean() for peril in maturity.perils}
    is_in_doubt = not years and np.ptp(days) > (1 + NOTABLE_ENDS) * span.size
    return {
        "basis": "years" if years else "claim_dates",
        "years": years or covered * counts.mean(),
        "suggested_years": round(np.ptp(days) / DAYS_IN_A_YEAR) if is_in_doubt else None,
        "suggested_by": "first and last dates" if is_in_doubt else None,
        "known_share": known.pop(None),
        "known_shares": list(known.items()),
    }


def _without_thin_ends(days: Days, maturity: Maturity) -> Days:
    """A mistyped date, or an old loss that was reported late, does not lengthen the experience."""
    # A recent day counts only for the share of its claims that is known.
    time = maturity.share_known(np.arange(days[0], days[-1] + 1)).cumsum()[days - days[0]]
    middle_half = max(np.ptp(np.quantile(time, [0.25, 0.75])), DAYS_IN_A_YEAR / 2)
    surplus = np.arange(days.size) - THIN * days.size / 2 / middle_half * time
    half = days.size // 2
    return days[surplus[: half + 1].argmin() : half + surplus[half:].argmax() + 1]


def _signs_of_years(book: Book, policies: DuckDBPyRelation, loss_days: Days) -> Row:
    """How many years the file seems to hold, if several, and what shows it."""
    spreads = {}
    if book.has_policy_dates:
        dated = policies.filter("policy_date is not null").select("policy_date").order("all")
        spreads["dates"] = days_of(dated.to_arrow_table()["policy_date"]) / DAYS_IN_A_YEAR
    if book.claims and book.claims.date:
        # These come first, since a policy's date may be when it was first sold.
        spreads["dates"] = loss_days / DAYS_IN_A_YEAR
    parts = enumerate(book.risk_file.id or [], start=1)
    columns = {name: f"split_part(policy_id, '|', {place})" for place, name in parts}
    columns |= {factor.name: factor.column for factor in factor_columns(book)}
    for name in filter(YEAR_NAME.fullmatch, columns):
        read = policies.select(f"try_cast({columns[name]} as double) as year").order("year")
        spreads[f"values of {name}"] = read.filter("isfinite(year)").df()["year"].to_numpy()
    for sign, values in spreads.items():
        if values.size and (years := values.std() * math.sqrt(12)) > SEVERAL_YEARS:
            return {"suggested_years": round(min(years, 1000)), "suggested_by": sign}
    return {}
