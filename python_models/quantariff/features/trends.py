"""The yearly trends in the size and the number of claims, from the training rows alone."""

import math
from collections.abc import Callable
from functools import cache

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse
from scipy.optimize import brentq

from quantariff.book import Book
from quantariff.book.portfolio import ESTIMATE, RATE_RANGE
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.errors import InputError
from quantariff.estimators.means.net_slope import (
    Slope,
    effects,
    linear_slope,
    poisson_slope,
    with_seasons,
)
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.features import splits
from quantariff.features.cleaning import clean_losses, clean_policies, risk_columns
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.maturity import Maturity, Spans
from quantariff.features.training import FEWEST_CLAIMS

SCHEMA = pa.schema(
    {"measure": pa.string()}
    | dict.fromkeys(("yearly_rate", "std_error", "applied_rate"), pa.float64())
    | {"claims": pa.int64(), "mean_loss_date": pa.date32(), "trended_to": pa.date32()}
)
# A trend with a larger standard error than this is not reported.
LARGEST_ERROR = 0.15
# A row this long, in years, has had every season.
ALL_SEASONS = 0.75
# On a log scale, the band above a deductible that shows how densely the losses lie there.
NEAR = 0.2


@single_threaded
def trends(
    engine: Engine, policies: ir.Table, claims: ir.Table, maturity: Maturity, book: Book
) -> pa.Table:
    """A row for each measure that the dates can show."""
    if not book.has_loss_dates:
        return SCHEMA.empty_table()
    factors = maturity.by_day(engine, "geometric_mean_claim")

    def training(rate: float) -> tuple[ir.Table, ir.Table]:
        losses = clean_losses(policies, claims, book, factors, rate)
        rows = clean_policies(policies, losses, book)
        keys = policies.select("policy_id", "spans", key=splits.split_key(policies, book))
        return rows.filter(rows.is_modelled, ~rows.is_holdout).inner_join(keys, "policy_id"), losses

    is_asked = book.inflation is not None and book.inflation.rate == ESTIMATE
    sizes = _sizes(engine, *training(0.0), book)
    severity = _if_firm(_severity(sizes, book)) if len(sizes) >= FEWEST_CLAIMS else None
    rate = _estimate(severity) if is_asked else applied_rate(book, SCHEMA.empty_table())
    to = {"trended_to": book.inflation.to if book.inflation else None}
    rows = [_row("severity", severity, rate, sizes.day, sizes.weight) | to] if severity else []
    if book.has_exposure_dates:
        # At today's prices, or a fixed deductible would turn inflation into more claims.
        counts = _counts(engine, training(rate)[0], maturity, book)
        if counts.claims.sum() >= FEWEST_CLAIMS and (
            frequency := _if_firm(_frequency(counts, book))
        ):
            if is_asked and severity:
                frequency = _with_error_of_rate(frequency, severity, sizes)
            rows.append(_row("frequency", frequency, 0.0, counts.day, counts.claims))
    return pa.Table.from_pylist(rows, SCHEMA)


def applied_rate(book: Book, found: pa.Table) -> float:
    """The inflation that the amounts get, given the table of trends."""
    if book.inflation is None:
        return 0.0
    if isinstance(book.inflation.rate, float):
        return book.inflation.rate
    return next(row["applied_rate"] for row in found.to_pylist() if row["measure"] == "severity")


def _if_firm(slope: Slope | None) -> Slope | None:
    return slope if slope and slope.std_error <= LARGEST_ERROR else None


def _with_error_of_rate(frequency: Slope, severity: Slope, sizes: pd.DataFrame) -> Slope:
    """Widens the error: too high an inflation rate lifts too many losses over their deductibles."""
    lifted = (sizes.loss < math.exp(NEAR) * sizes.deductible).mean() / NEAR
    return Slope(frequency.value, math.hypot(frequency.std_error, lifted * severity.std_error))


def _estimate(slope: Slope | None) -> float:
    if slope is None:
        raise InputError(
            "inflation.rate cannot be estimated, since the training claims are too few or too "
            "close in time. Give a rate, add earlier years, or remove a factor that marks the year."
        )
    if not RATE_RANGE[0] < (rate := math.expm1(slope.value)) < RATE_RANGE[1]:
        raise InputError(
            f"inflation.rate is estimated at {rate:.0%} a year. Check that the amounts are in one "
            "currency and the dates are right, or give a rate."
        )
    return rate


def _row(
    measure: str, slope: Slope, applied: float, days: Floats, claims: Floats
) -> dict[str, object]:
    return {
        "measure": measure,
        "yearly_rate": math.expm1(slope.value),
        "std_error": math.exp(slope.value) * slope.std_error,
        "applied_rate": applied,
        "claims": int(claims.sum()),
        "mean_loss_date": int(np.average(days, weights=claims)),
    }


def _sizes(engine: Engine, policies: ir.Table, losses: ir.Table, book: Book) -> pd.DataFrame:
    used = losses.filter(losses.status == "used", losses.loss_date.notnull())
    rows = used.inner_join(policies.select("policy_id", "key", *risk_columns(book)), "policy_id")
    rows = rows.select(
        "key",
        "peril",
        "deductible",
        *risk_columns(book),
        day=day_number(rows.loss_date),
        weight=rows.claim_count.cast("float64"),
        loss=rows.over_deductible / rows.claim_count + rows.deductible,
        top=rows.deductible + rows.policy_limit,
    )
    return engine.fetch(rows.order_by(*rows.columns)).to_pandas()


def _severity(rows: pd.DataFrame, book: Book) -> Slope | None:
    """Least squares on the log loss, with separate factor effects for each peril.

    Fixed terms hide a changing part of the losses. So the losses are deflated at a trial rate and
    cut to the range that shows at every date. The estimate is the rate that leaves no slope.
    """
    rows = rows.sort_values("peril", kind="stable")
    years, weight = (rows.day - rows.day.mean()).to_numpy() / DAYS_IN_A_YEAR, rows.weight.to_numpy()
    # The log of a mean rises with the number of claims in it.
    factors = rows[risk_columns(book)].assign(claims=np.log(weight))
    design = sparse.block_diag([effects(peril) for _, peril in factors.groupby(rows.peril)], "csr")
    design = with_seasons(design, _month(rows.day.to_numpy()), years, weight)
    clusters = pd.factorize(rows.key)[0]
    with np.errstate(divide="ignore"):
        logs, floor, top = (np.log(rows[name].to_numpy()) for name in ("loss", "deductible", "top"))

    @cache
    def left(rate: float) -> Slope | None:
        y, shifts = logs - rate * years, -rate * years
        kept = np.flatnonzero(y > floor + shifts.max())
        if kept.size < FEWEST_CLAIMS:
            return None
        y = np.minimum(y, top + shifts.min())
        return linear_slope(design[kept], years[kept], y[kept], weight[kept], clusters[kept])

    is_whole = np.isinf(floor).all() and np.isinf(top).all()
    return left(0.0) if is_whole else _leaving_no_slope(left)


def _leaving_no_slope(left: Callable[[float], Slope | None]) -> Slope | None:
    def gap(rate: float) -> float:
        return slope.value if (slope := left(rate)) else math.nan

    if (start := left(0.0)) is None:
        return None
    ends = (start.value * reach for reach in (1.5, 3, 6, 12))
    if (end := next((end for end in ends if gap(end) * start.value <= 0), None)) is None:
        return None
    rate = brentq(gap, 0.0, end, xtol=1e-6) if end else 0.0
    step, slope = max(2 * start.std_error, 0.01), left(rate)
    response = (gap(rate - step) - gap(rate + step)) / (2 * step)
    return Slope(rate, slope.std_error / response) if slope and response > 0 else None


def _counts(engine: Engine, policies: ir.Table, maturity: Maturity, book: Book) -> pd.DataFrame:
    """Claim counts and exposures. `day` is the middle of the exposure that counts as observed."""
    rows = policies.filter(policies.policy_date.notnull())
    rows = rows.select(
        "key",
        "exposure",
        *risk_columns(book),
        day=day_number(rows.policy_date),
        claims=rows.claim_count.cast("float64"),
        spans=rows.spans,
    )
    table = engine.fetch(rows.order_by(*rows.columns[:-1]))
    frame = table.drop_columns("spans").to_pandas().assign(is_seasonal=True)
    if not (book.has_periods and table.num_rows):
        return frame
    spans = Spans.of(table["spans"])
    known, length = maturity.share_known(spans.days), spans.last - spans.first + 1
    share = spans.mean_by_row(known)
    return frame.assign(
        exposure=frame.exposure * share,
        day=spans.mean_by_row(known * spans.days) / share,
        is_seasonal=np.bincount(spans.row, length) < ALL_SEASONS * DAYS_IN_A_YEAR,
    )


def _frequency(rows: pd.DataFrame, book: Book) -> Slope | None:
    years = (rows.day - rows.day.mean()).to_numpy() / DAYS_IN_A_YEAR
    counts, exposure = rows.claims.to_numpy(), rows.exposure.to_numpy()
    seasons = np.where(rows.is_seasonal, _month(rows.day.to_numpy()), -1)
    design = with_seasons(effects(rows[risk_columns(book)]), seasons, years, exposure)
    return poisson_slope(design, years, counts, exposure, pd.factorize(rows.key)[0])


def _month(days: Floats) -> np.typing.NDArray[np.int64]:
    return days.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
