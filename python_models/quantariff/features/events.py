"""Events: the claims with one code, or of days with far too many, and the load for their cost."""

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from scipy import ndimage, stats

from quantariff.book import Book
from quantariff.book.experience import AUTO
from quantariff.book.perils import ONLY_PERIL
from quantariff.errors import InputError
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.engine import Engine

DAYS = pa.schema({"cause": pa.string(), "claim_date": pa.date32(), "found": pa.string()})
LOADS = pa.schema(
    {"peril": pa.string()}
    | dict.fromkeys(("measured_load", "applied_load", "std_error"), pa.float64())
)
NO_EVENT = ("", "0", "0.0", "-", "n", "no", "none", "false", "na", "n/a", "null")
# Above this share of the claims, the codes cannot all be events.
MOST_CODED = 0.95
# By a number of days, how many times their usual claims an event has.
BARS, MONTH_BAR = {1: 4, 3: 4, 7: 4}, {27: 2}
# That must be no chance, and add this many claims and this share to its peril's.
CHANCE, FEWEST_CLAIMS, SHARE = 1e-9, 10, 0.005
# What is usual is judged over this many days around.
AROUND = 91
FEWEST_ORDINARY = 50


def with_events(engine: Engine, claims: ir.Table, training: ir.Table, book: Book) -> ir.Table:
    """Leaves in `event` each claim's event, or null. The days are found in the `training` rows.

    A claim that `is_loaded` is kept out of the fits, and its cost comes back as a load.
    """
    if not (book.claims and book.claims.date):
        return claims.mutate(is_loaded=False)
    is_coded = ~claims.event.lower().isin(NO_EVENT)
    rows = claims.mutate(event=is_coded.ifelse(claims.event, None))
    rows = rows.mutate(cause=rows.peril.fill_null(ONLY_PERIL))
    paid = rows.filter(rows.set_aside_as.isnull(), rows.amount > 0)
    if book.claims.event and (engine.value(paid.event.notnull().mean()) or 0) > MOST_CODED:
        raise InputError(
            f"Nearly every claim has a code in {book.claims.event!r}, so none would be ordinary. "
            "Leave it empty for a claim that is of no event, or remove claims.event."
        )
    dated = paid.filter(paid.event.isnull(), paid.claim_date.notnull(), paid.loss_months <= 1)
    dated = dated.semi_join(training, "policy_id")
    counted = dated.group_by("cause", "claim_date").aggregate(
        count=dated.count(), by_month=dated.count(where=dated.loss_months == 1)
    )
    by_day = engine.fetch(counted.limit(None if book.events.find else 0)).to_pandas()
    found = [
        {"cause": cause, "claim_date": day, "found": _name(days)}
        for cause, own in by_day.groupby("cause")
        for days in _busy_days(own.set_index(pd.DatetimeIndex(own.claim_date)).sort_index())
        for day in days.date
    ]
    table = engine.table(pa.Table.from_pylist(found, DAYS))
    joined = rows.left_join(table, ["cause", "claim_date"])
    event = joined.event.coalesce((joined.loss_months <= 1).ifelse(joined.found, None))
    # A peril that is all events has nothing else to be priced by, and nor has a claims-only book.
    ordinary = event.isnull() & joined.set_aside_as.isnull() & (joined.amount > 0)
    ordinary &= joined.policy_id.isin(training.policy_id)
    joined = joined.mutate(event=event, is_ordinary=ordinary)
    has_others = joined.is_ordinary.sum().over(group_by="cause") >= FEWEST_ORDINARY
    is_loaded = joined.event.notnull() & has_others & (not book.is_claims_only)
    return joined.select(*claims.columns, is_loaded=is_loaded.fill_null(False))


def event_loads(engine: Engine, policies: ir.Table, losses: ir.Table, book: Book) -> pa.Table:
    """A row for each peril: its events' cost over its other claims', in the training rows."""
    rows = losses.semi_join(splits.training_rows(policies, book), "policy_id")
    rows = rows.filter(rows.status.isin(["used", "event"]))
    sums = {name: rows[name].cast("decimal(38, 6)").sum() for name in ("amount", "event_amount")}
    costs = rows.group_by("peril", "event").aggregate(**sums).order_by("peril", "event")
    frame = engine.fetch(costs).to_pandas().astype(dict.fromkeys(sums, float))
    loads = []
    for peril, own in frame.groupby("peril"):
        shares = own.event_amount / (own.amount.sum() or np.inf)
        asked = book.perils[peril].event_load if peril in book.perils else None
        asked = book.events.load if asked is None else asked
        # Events are rare, so their total is about as unsure as a Poisson count of them.
        applied = (shares.sum(), np.linalg.norm(shares)) if asked == AUTO else (asked, 0.0)
        loads.append(dict(zip(LOADS.names, (peril, shares.sum(), *applied), strict=True)))
    return pa.Table.from_pylist(loads, LOADS)


def _name(days: pd.DatetimeIndex) -> str:
    return " to ".join(dict.fromkeys(str(day) for day in days.date[[0, -1]]))


def _busy_days(by_day: pd.DataFrame) -> list[pd.DatetimeIndex]:
    counts, bars = by_day["count"].asfreq("D", fill_value=0), BARS
    # Claims that are dated by month show only a whole month that is busy.
    if by_day.by_month.sum() > counts.sum() / 2:
        counts, bars = counts.groupby(counts.index.to_period("M")).transform("mean"), MONTH_BAR
    claims, usual = counts.to_numpy(), _usual(counts)
    least = max(FEWEST_CLAIMS, SHARE * claims.sum())
    is_busy = np.zeros(claims.size, bool)
    # Short windows first, so that a day's storm does not take its quiet neighbours with it.
    for width, multiple in bars.items():
        window = np.ones(width)
        seen, due = (
            ndimage.convolve1d(np.where(is_busy, 0.0, x), window, mode="constant")
            for x in (claims, usual)
        )
        is_hit = _is_beyond(seen, due, multiple, CHANCE) & (seen - due >= least)
        is_busy |= ndimage.binary_dilation(is_hit, window) & (claims > 2 * usual)
    is_busy = ndimage.binary_propagation(is_busy, mask=_is_beyond(claims, usual, 2, 1e-3) | is_busy)
    # A lull of a day or two does not end an event.
    is_busy |= ndimage.binary_closing(is_busy, np.ones(3))
    return [counts.index[run] for (run,) in ndimage.find_objects(ndimage.label(is_busy)[0])]


def _usual(counts: pd.Series) -> Floats:
    """Each day's ordinary number of claims. A day that is busy in every month or year is usual."""
    weekly = counts.rolling(7, center=True, min_periods=1).mean()
    around = weekly.rolling(AROUND, center=True, min_periods=1).median()
    days, floor = counts.index, counts.clip(upper=1).mean()
    monthly = counts.groupby(days.day).transform("median") * (len(days) > AROUND)
    by_date = counts.groupby([days.month, days.day])
    yearly = by_date.transform("quantile", 0.25, interpolation="lower")
    yearly *= by_date.transform("size") > 1
    return np.max([around.clip(lower=floor), monthly, yearly], axis=0)


def _is_beyond(seen: Floats, due: Floats, multiple: float, chance: float) -> NDArray[np.bool_]:
    return (seen > multiple * due) & (stats.poisson.sf(seen - 1, due) < chance)
