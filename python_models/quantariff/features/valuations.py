"""How a file of valuations was made: on which days, of which claims, and with what in its rows."""

import datetime

import ibis
import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.book.files import Claims
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.errors import InputError
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.triangles import FEWEST_CLAIMS, HALF_A_MONTH, Days, valuation_days

FLAGS = pa.schema(
    {"claim_id": pa.string(), "absent_from": pa.date32()}
    | {"starts_late": pa.bool_(), "is_valued_before_loss": pa.bool_()}
)
# Rows look like payments if this share are below their claim's first, the usual one is under this
# share of it, and under this share repeat the row before.
MOST_FALLS, LEAST_KEPT, FEWEST_REPEATS = 0.7, 0.7, 0.2
# Old claims that arrive at one valuation are too many at this multiple of the others' rate, if
# that is this many standard errors, and this share of the claims that were known.
LATE_MULTIPLE, ERRORS, LATE_SHARE = 2, 6, 0.05


def with_flags(engine: Engine, rows: ir.Table, file: Claims | None, cut: datetime.date) -> ir.Table:
    """Adds the columns of `FLAGS`, which describe the whole of a claim's history."""
    if not (file and file.as_at):
        return rows.mutate(
            absent_from=ibis.null("date"), starts_late=False, is_valued_before_loss=False
        )
    known = rows.filter(rows.as_at <= cut)
    known = known.select(
        "claim_id", "amount", day=day_number(known.as_at), lost=day_number(known.claim_date)
    )
    frame = engine.fetch(known.order_by("claim_id", "day")).to_pandas()
    if file.increments is None:
        _require_values(frame)
    claims = frame.groupby("claim_id").agg(
        first=("day", "min"), last=("day", "max"), lost=("lost", "last")
    )
    first, last, lost = (claims[name].to_numpy() for name in claims)
    lists_all = len(frame) > len(claims) and not file.increments
    days = _one_a_month(valuation_days(frame.day.to_numpy(), first)) if lists_all else first[:0]
    if file.absent == "nil" and days.size < 2:
        raise InputError(
            "claims.absent: nil needs valuations of all the claims on common days, but these rows "
            "are dated when each claim changed. Remove it, and give a nil claim a row of 0."
        )
    following = np.searchsorted(days, last + HALF_A_MONTH, side="right")
    absent = pa.array(np.r_[days, 0][following].astype(np.int32), mask=following == days.size)
    columns = [claims.index, absent.cast(pa.date32()), _start_late(days, first, lost), first < lost]
    flags = engine.table(pa.table(columns, schema=FLAGS))
    joined = rows.left_join(flags, "claim_id")
    raised = {name: joined[name].fill_null(False) for name in FLAGS.names[2:]}
    return joined.select(*rows.columns, "absent_from", **raised)


def _one_a_month(days: Days) -> Days:
    return days[np.diff(days, append=np.inf) > HALF_A_MONTH]


def _require_values(rows: pd.DataFrame) -> None:
    by_claim = rows.groupby("claim_id").amount
    before = by_claim.transform("first").where(by_claim.cumcount() > 0)
    is_pair = (before > 0) & (rows.amount != 0)
    later, earlier = rows.amount[is_pair], before[is_pair]
    # Claim by claim, so that no large one decides.
    falls, kept = (later < earlier).mean(), (later / earlier).median()
    # A reserve may fall too, but a settled claim then repeats its value.
    settles = (by_claim.diff()[is_pair] == 0).mean() > FEWEST_REPEATS
    if earlier.size >= FEWEST_CLAIMS and falls > MOST_FALLS and kept < LEAST_KEPT and not settles:
        raise InputError(
            f"{falls:.0%} of the claims' later rows are lower than their first, so they look like "
            "payments and not values. Set claims.increments: true if each is that period's "
            "movement, or false if it is the claim's whole value."
        )


def _start_late(days: Days, first: Days, lost: Days) -> NDArray[np.bool_]:
    """The old claims that a valuation lists for the first time, where it has far too many."""
    arrival = np.searchsorted(days, first - HALF_A_MONTH)
    is_late = np.zeros(first.size, bool)
    if days.size < 3 or not (lost <= days[-2]).any():
        return is_late
    size = int((days[-1] - np.nanmin(lost)) / DAYS_IN_A_YEAR * 4) + 1
    # By valuation after the first, and by age in quarters at the one before.
    known, arrived = np.zeros((2, days.size - 1, size))
    for place, day in enumerate(days[:-1]):
        for counts, is_counted in ((known, arrival <= place), (arrived, arrival == place + 1)):
            ages = (day - lost[is_counted & (lost <= day)]) / DAYS_IN_A_YEAR * 4
            counts[place] = np.bincount(ages.astype(int), minlength=size)
    waits = np.diff(days)
    for place in range(days.size - 1):
        others = np.arange(days.size - 1) != place
        rates = pd.Series(arrived[others].sum(axis=0)) / pd.Series(known[others].sum(axis=0))
        rates = rates.replace(np.inf, np.nan).ffill().bfill().fillna(np.inf).to_numpy()
        due = known[place] @ rates.clip(max=1e9) * max(1, waits[place] / waits[others].min())
        excess = arrived[place].sum() - LATE_MULTIPLE * due
        if excess > max(ERRORS * np.sqrt(due + 5), LATE_SHARE * known[place].sum()):
            is_late |= (arrival == place + 1) & (lost <= days[place])
    return is_late
