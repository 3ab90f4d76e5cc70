"""Each peril's claims through the calendar year, where the training rows clearly show a pattern."""

from itertools import chain

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import stats
from sklearn.linear_model import PoissonRegressor

from quantariff.book import Book
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.features import splits
from quantariff.features.cleaning import cleaned
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.gaps import require_no_gap
from quantariff.features.ladders import COUNTS
from quantariff.features.maturity import Maturity
from quantariff.features.observing import Observation, cover_rows, is_covered
from quantariff.features.spans import months_of

SCHEMA = pa.schema(
    {"peril": pa.string(), "month": pa.int32(), "relativity": pa.float64(), "claims": pa.int64()}
)
# With fewer months than this, a season cannot be told from a trend.
FEWEST_MONTHS, FEWEST_CLAIMS = 15, 100
# Each further wave must be this unlikely by chance. Six would give every month its own figure.
WAVES, CHANCE = (1, 2, 3, 6), 1e-3
LEAST_RELATIVITY = 0.02
MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@single_threaded
def seasons(
    engine: Engine, policies: ir.Table, developed: ir.Table, maturity: Maturity, book: Book
) -> pa.Table:
    """Twelve rows for each peril that has seasons. Raises InputError at a gap in the claims."""
    if not book.has_exposure_dates:
        return SCHEMA.empty_table()
    by_peril = _by_day(engine, policies, developed, Observation(book, maturity))
    require_no_gap(by_peril, book)
    rows = []
    for peril, days in by_peril.items() if book.is_by_loss_date else ():
        months = days.groupby(months_of(days.index.to_numpy())).sum().query("exposure > 0")
        months = months[~months.index.isin([*chain(*maturity.rough_months(COUNTS, peril))])]
        if (relativities := _relativities(months)) is not None:
            claims = np.bincount(months.index % 12, months.dated, 12)
            rows += [
                {"peril": peril, "month": month + 1, "relativity": value, "claims": int(count)}
                for month, (value, count) in enumerate(zip(relativities, claims, strict=True))
            ]
    return pa.Table.from_pylist(rows, SCHEMA)


def _by_day(
    engine: Engine, policies: ir.Table, developed: ir.Table, observation: Observation
) -> dict[str, pd.DataFrame]:
    """The training rows' observed `exposure` and `claims`, and how many of those were `dated`."""
    book = observation.book
    rows, losses = cover_rows(engine, policies, book), cleaned(developed, book, None)
    used = losses.filter(losses.status == "used", losses.cover_date.notnull())
    used = used.semi_join(splits.training_rows(policies, book), "policy_id")
    counts = used.group_by("peril", day=day_number(used.cover_date)).aggregate(
        claims=used.claim_count.sum().cast("float64"), dated=used.is_dated.sum().cast("float64")
    )
    exposure, by_peril = rows["exposure"].to_numpy() * rows["is_training"].to_numpy(), {}
    for peril, own in engine.fetch(counts).to_pandas().groupby("peril"):
        days = observation.by_day(peril, rows, exposure * is_covered(rows, peril, book))
        claims = own.set_index("day")[["claims", "dated"]].reindex(days.index, fill_value=0)
        by_peril[peril] = claims.assign(exposure=days.where(days > 1e-9 * days.max(), 0))
    return by_peril


def _relativities(months: pd.DataFrame) -> Floats | None:
    """Waves of a year and its parts, fitted to the months' counts beside a bending trend."""
    month, counts = months.index.to_numpy(), months.dated.to_numpy()
    if month.size < FEWEST_MONTHS or counts.sum() < FEWEST_CLAIMS or len(set(month % 12)) < 12:
        return None
    expected = months.exposure.to_numpy() * counts.sum() / months.exposure.sum()
    time = (month - month.mean()) / np.ptp(month)
    trend = np.vander(time, min(2 + month.size // 36, 5))[:, :-1]

    def fit(waves: int) -> tuple[Floats, float, int]:
        angles = np.outer(np.arange(12), np.arange(1, waves + 1)) * np.pi / 6
        cycle = np.column_stack([np.cos(angles), np.sin(angles[:, :5])])
        X = np.column_stack([trend, cycle[month % 12]])
        model = PoissonRegressor(alpha=0.1 / counts.sum(), solver="newton-cholesky", tol=1e-8)
        fitted = expected * model.fit(X, counts / expected, expected).predict(X)
        logs = cycle @ model.coef_[trend.shape[1] :]
        return logs, float(deviances(counts, fitted, 1).sum()), month.size - 1 - X.shape[1]

    logs, deviance, freedom = fit(0)
    for richer, left, spare in map(fit, WAVES):
        # Months may vary by more than chance, and then a wave must stand out from that too.
        gain, spent = deviance - left, freedom - spare
        ratio = gain / spent / (left / max(spare, 1) + 1e-9)
        is_steady = spare > 1 and stats.f.sf(ratio, spent, spare) < 10 * CHANCE
        if is_steady and stats.chi2.sf(gain, spent) < CHANCE:
            logs, deviance, freedom = richer, left, spare
    levels = np.exp(logs).clip(min=LEAST_RELATIVITY * np.exp(logs).mean())
    return (levels / np.average(levels, weights=MONTH_DAYS)).round(10) if logs.any() else None
