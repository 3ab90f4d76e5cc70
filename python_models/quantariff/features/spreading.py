"""How the spread of claim sizes changes as claims settle.

Most claims barely move and a few grow many times over, or else first estimates are wilder than the
truth. So each year's sizes are mapped, quantile by quantile, as those of older claims have moved
since they were that age. Sizes are taken against like risks, so that no relativity is stretched.
"""

import datetime

import numpy as np
import pandas as pd

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.estimators.means.net_slope import effects, unexplained
from quantariff.estimators.shared.base import Floats
from quantariff.features.dates import as_day
from quantariff.features.history import History
from quantariff.features.triangles import HALF_A_MONTH, Calendar, Days, valuation_days

FEWEST_CLAIMS = 100
# The map is straight between these numbers of standard deviations, and level beyond the last.
KNOTS = np.array([-3, -1, 0, 1, 2, 3.0])
# The slope of each piece is drawn towards the slope below it, with the weight of this many claims.
STIFFNESS = 1.0


def spread_factors(
    losses: pd.DataFrame, history: History, book: Book, valuation: datetime.date
) -> Floats:
    """For each loss, how it grows against others of its age. `history` has the training claims."""
    rows, logs = pd.DataFrame(history.columns), np.zeros(len(losses))
    if history.is_first.all():
        return logs + 1
    dates = valuation_days(history["valued"], history["valued"][history.is_first])
    last = int(dates[-1]) if dates.size else as_day(valuation)
    quarters, columns = Calendar(last, months=3), [each.column for each in factor_columns(book)]
    rows = rows.assign(size=np.log(rows.loss), quarter=quarters.period(history["lost"]))
    net_of = losses.deductible * losses.is_net
    sized = losses[columns].assign(
        size=np.log(losses.recorded_amount / losses.claim_count + net_of),
        quarter=quarters.period(losses.day.to_numpy()),
    )
    for peril, places in losses.groupby("peril").indices.items():
        past = rows[rows.peril == peril] if book.has_perils else rows
        now = past[past.is_current].dropna(subset="size")
        if len(now) >= FEWEST_CLAIMS:
            now, new = _against_like_risks(now, sized.iloc[places], columns)
            year_ends = _year_ends(quarters, now.quarter.max() // 4, dates)
            logs[places] = _shifts(past, now, new, year_ends)
    return np.exp(logs)


def _against_like_risks(
    now: pd.DataFrame, new: pd.DataFrame, columns: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both with `usual`, the log size that the factors and the quarter give, as `now` shows it."""
    both = pd.concat([rows[[*columns, "quarter"]] for rows in (now, new)]).astype({"quarter": str})
    weight = np.arange(len(both)) < len(now)
    sizes = np.r_[now["size"], new["size"]]
    usual = sizes - unexplained(effects(both, len(now)), sizes, weight.astype(float))
    return now.assign(usual=usual[weight]), new.assign(usual=usual[~weight])


def _year_ends(quarters: Calendar, years: int, valuations: Days) -> Days:
    """The day of the last valuation, then the nearest to each of its anniversaries."""
    ends = quarters.ends(4 * years)[::4]
    if valuations.size:
        ends = valuations[np.abs(np.subtract.outer(ends, valuations)).argmin(axis=1)] + HALF_A_MONTH
    return ends


def _shifts(past: pd.DataFrame, now: pd.DataFrame, new: pd.DataFrame, year_ends: Days) -> Floats:
    now = now.set_index("claim").assign(year=lambda rows: rows.quarter // 4)
    now["final"], shifts = now["size"] - now.usual, np.zeros(len(new))
    sizes = [
        past[past.valued <= end].drop_duplicates("claim", keep="last").set_index("claim")["size"]
        for end in year_ends
    ]
    then = pd.concat(sizes, axis=1).reindex(now.index).to_numpy()
    # Oldest first, so that each year is set against claims that are already mapped to the end.
    for year in reversed(range(now.year.max())):
        places = np.flatnonzero(now.year > year)
        older = now.iloc[places].assign(early=then[places, now.year.iloc[places] - year])
        older = older.assign(early=older.early - older.usual).dropna(subset="early")
        if len(older) < FEWEST_CLAIMS:
            continue
        early, final = (
            np.sort(older[name] - older.groupby("quarter")[name].transform("mean"))
            for name in ("early", "final")
        )
        knots, moves = _map(early, final)
        now["final"] += np.interp(now.final, knots, moves) * (now.year == year)
        is_of_year = (new.quarter // 4 == year).to_numpy()
        shifts += np.interp(new["size"] - new.usual, knots, moves) * is_of_year
    return shifts


def _map(early: Floats, final: Floats) -> tuple[Floats, Floats]:
    """Knots, and how far a size at each moves, by least squares on the sorted sizes."""
    scale = early.std() or 1.0
    basis = np.column_stack([np.interp(early / scale, KNOTS, unit) for unit in np.eye(KNOTS.size)])
    bends = np.diff(np.diff(np.eye(KNOTS.size), axis=0) / np.diff(KNOTS)[:, None], axis=0)
    normal = basis.T @ basis + STIFFNESS * bends.T @ bends
    return KNOTS * scale, np.linalg.lstsq(normal, basis.T @ (final - early))[0].astype(float)
