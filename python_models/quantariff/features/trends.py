"""Each peril's yearly trends in the size and the number of claims, from the training rows alone."""

import math
from dataclasses import dataclass, replace
from typing import Any

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.portfolio import ESTIMATE, RATE_RANGE
from quantariff.errors import InputError
from quantariff.estimators.means.net_slope import Slope, shrunk
from quantariff.estimators.shared.base import single_threaded
from quantariff.features import slopes
from quantariff.features.cleaning import cleaned, given_rates, risk_columns
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.lifted import with_lifted_claims_spread
from quantariff.features.observing import Observation, cover_rows
from quantariff.features.restating import trended

RATES = ("yearly_rate", "std_error", "applied_rate", "own_rate")
SCHEMA = pa.schema(
    {"peril": pa.string(), "measure": pa.string()}
    | dict.fromkeys(RATES, pa.float64())
    | {"claims": pa.int64(), "mean_loss_date": pa.date32(), "trended_to": pa.date32()}
    | {"is_estimated": pa.bool_()}
)
KEYS = {"severity": "rate", "frequency": "frequency"}
# A trend with a larger standard error than this is not reported.
LARGEST_ERROR = 0.15
# However alike the perils' trends look, they are taken to differ by this much.
LEAST_SPREAD = 0.01
# On a log scale, the band above a deductible that shows how densely the losses lie there.
NEAR = 0.2
Row = dict[str, Any]


@dataclass(frozen=True)
class Found:
    """A peril's own slope, if it has one, and its claims' number, mean day and cost."""

    slope: Slope | None
    claims: float
    day: float
    cost: float


@single_threaded
def trends(
    engine: Engine, policies: ir.Table, developed: ir.Table, observation: Observation
) -> pa.Table:
    """A row for each measure and peril, and for the book, which weighs the perils by cost."""
    book = observation.book
    if not book.has_loss_dates:
        return SCHEMA.empty_table()
    rows = cover_rows(engine, policies, book)
    rows = rows.filter(rows["is_training"])
    training = engine.table(rows.select(["policy_id", "split_key", *risk_columns(book)]))
    sizes = _sizes(engine, training, developed, book)
    found = {
        str(peril): Found(
            slopes.of_sizes(own[own.event.isna()], risk_columns(book)),
            own.weight.sum(),
            np.average(own.day, weights=own.weight),
            own.amount.sum(),
        )
        for peril, own in sizes.groupby("peril")
    }
    table = _rows("severity", found, book)
    if book.has_exposure_dates:
        # At today's prices, or a fixed deductible would turn inflation into more claims.
        losses = cleaned(developed, book, _applied_rates(book, pa.Table.from_pylist(table, SCHEMA)))
        used = losses.filter(losses.status == "used")
        counts = used.group_by("peril", "policy_id").aggregate(
            claims=used.claim_count.sum().cast("float64")
        )
        by_policy = engine.fetch(counts)
        doubts = {row["peril"]: row["std_error"] or 0 for row in table if row["is_estimated"]}
        for peril, own in found.items():
            claims = by_policy.filter(pc.field("peril") == peril)
            places = pc.index_in(rows["policy_id"], claims["policy_id"])
            number = claims["claims"].take(places).fill_null(0).to_numpy()
            slope, days = slopes.of_counts(observation, peril, rows, number)
            slope = slope and _widened(slope, doubts.get(peril, 0), sizes[sizes.peril == peril])
            number = number * (days > 0)
            day = np.average(days, weights=number) if number.any() else own.day
            found[peril] = replace(own, slope=slope, claims=number.sum(), day=day)
        table += _rows("frequency", found, book)
    return pa.Table.from_pylist(table, SCHEMA)


def trended_losses(
    engine: Engine, policies: ir.Table, developed: ir.Table, found: pa.Table, book: Book
) -> ir.Table:
    """The cleaned losses of a book with dates, given its table of trends."""
    losses = cleaned(developed, book, _applied_rates(book, found))
    return with_lifted_claims_spread(engine, losses, policies, book)


def _applied_rates(book: Book, found: pa.Table) -> dict[str | None, float]:
    """The inflation that the amounts get, by peril, and under None for any other."""
    rows = found.filter(pc.field("measure") == "severity").to_pylist()
    return given_rates(book) | {
        row["peril"]: row["applied_rate"] for row in rows if row["is_estimated"]
    }


def _sizes(engine: Engine, training: ir.Table, developed: ir.Table, book: Book) -> pd.DataFrame:
    # As recorded, since that is the size at which the terms hid a loss or cut it.
    losses = cleaned(developed.mutate(developed_amount=developed.recorded_amount), book, None)
    used = losses.filter(losses.status == "used", losses.loss_date.notnull())
    # With a rate of 0, only the steps move a loss.
    used = trended(used, book, {None: 0.0})
    rows = used.inner_join(training, "policy_id")
    rows = rows.select(
        "split_key",
        "peril",
        "event",
        "amount",
        "deductible",
        *risk_columns(book),
        day=day_number(rows.loss_date),
        weight=rows.claim_count.cast("float64"),
        loss=rows.over_deductible / rows.claim_count + rows.deductible,
        top=rows.deductible + rows.policy_limit,
        restated=rows.growth * rows.usual_growth,
    )
    return engine.fetch(rows.order_by(*rows.columns)).to_pandas()


def _widened(frequency: Slope, error_of_rate: float, sizes: pd.DataFrame) -> Slope:
    """Too high an inflation rate lifts too many losses over their deductibles."""
    lifted = (sizes.loss < math.exp(NEAR) * sizes.deductible).mean() / NEAR
    return Slope(frequency.value, math.hypot(frequency.std_error, lifted * error_of_rate))


def _rows(measure: str, found: dict[str, Found], book: Book) -> list[Row]:
    own = {peril: each.slope for peril, each in found.items() if each.slope}
    drawn: dict[str, Slope] = {}
    if own:
        each, newcomer = shrunk(list(own.values()), LEAST_SPREAD)
        drawn = dict.fromkeys(found, newcomer) | dict(zip(own, each, strict=True))
        if min(slope.std_error for slope in each) > LARGEST_ERROR:
            drawn = {}
    rows = [
        _row(measure, peril, drawn.get(peril), book)
        | {"own_rate": math.expm1(own[peril].value) if peril in own else None}
        | {"claims": int(each.claims), "mean_loss_date": round(each.day)}
        for peril, each in found.items()
    ] or [_row(measure, None, None, book)]
    if not drawn:
        return [row for row in rows if row["trended_to"]]
    frame, costs = pd.DataFrame(rows), [each.cost for each in found.values()]
    whole = {name: round(np.average(frame[name], weights=costs), 12) for name in RATES[:3]}
    day = np.average(frame.mean_loss_date, weights=frame.claims + 1e-9)
    whole |= {"claims": frame.claims.sum(), "mean_loss_date": round(day), "own_rate": None}
    applied = max(rows, key=lambda row: (row["is_estimated"], row["trended_to"] is not None))
    return [*rows, applied | whole | {"peril": None}]


def _row(measure: str, peril: str | None, slope: Slope | None, book: Book) -> Row:
    inflation, key = book.inflation_of(peril), KEYS[measure]
    asked, rate = getattr(inflation, key, 0.0), slope and math.expm1(slope.value)
    if asked == ESTIMATE and rate is None:
        raise InputError(
            f"inflation.{key} cannot be estimated, since the training claims are too few or too "
            "close in time. Give a rate, add earlier years, or remove a factor that marks the year."
        )
    if asked == ESTIMATE and rate and not RATE_RANGE[0] < rate < RATE_RANGE[1]:
        whose = f" for {peril}" if book.has_perils else ""
        raise InputError(
            f"inflation.{key} is estimated at {rate:.0%} a year{whose}. Check that the amounts are "
            "in one currency and the dates are right, or give a rate."
        )
    return {
        "peril": peril,
        "measure": measure,
        "yearly_rate": rate,
        "std_error": slope and math.exp(slope.value) * slope.std_error,
        "applied_rate": rate if asked == ESTIMATE else asked,
        "trended_to": inflation.to if inflation and (asked or measure == "severity") else None,
        "is_estimated": asked == ESTIMATE,
    }
