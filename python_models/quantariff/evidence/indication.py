"""What the loss-ratio method needs: each year's premium and losses, and how rates have moved."""

import math

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.estimators.means.net_slope import effects, linear_slope
from quantariff.estimators.shared.base import single_threaded
from quantariff.evidence.experience import SUMS, UNDATED, by_quarter
from quantariff.features.cleaning import risk_columns
from quantariff.features.observing import Observation

PREMIUMS = ("earned_premium", "on_level_premium")
FIGURES = ("exposure", *PREMIUMS, *SUMS)
SCHEMA = pa.schema(
    {"year": pa.int32(), "basis": pa.string()}
    | dict.fromkeys((*FIGURES, "unlisted_change"), pa.float64())
)
# The rates are compared on a sample of about this many rows, and must differ by this many errors.
MOST_ROWS, ERRORS = 100_000, 3


@single_threaded
def charged_years(
    observation: Observation,
    policies: DuckDBPyRelation,
    rates: DuckDBPyRelation,
    losses: DuckDBPyRelation,
) -> pa.Table:
    """A row a year, of the `policies` that have a charge. Rows with no date have no year."""
    charged = policies.filter("current_rate > 0 and exposure > 0").select(
        "*, current_rate / on_level_factor as earned_premium, current_rate as on_level_premium"
    )
    if not len(charged):
        return SCHEMA.empty_table()
    book, own_losses = observation.book, losses.join(charged.select("policy_id"), "policy_id")
    quarters = by_quarter(observation, charged, rates, own_losses, observation.maturity, PREMIUMS)
    quarters["trended_loss"] += quarters.unseen_loss
    years = pd.Series(1970 + quarters.index // 4, quarters.index).mask(quarters.index == UNDATED)
    table = quarters[[*FIGURES]].groupby(years.rename("year"), dropna=False).sum().reset_index()
    table = table.assign(basis=quarters.basis.iloc[0], unlisted_change=_unlisted(book, charged))
    return pa.Table.from_pandas(table, SCHEMA, preserve_index=False)


def _unlisted(book: Book, charged: DuckDBPyRelation) -> float:
    """How much more like risks pay in the latest rows than over the experience, at today's rates.

    It is 0 where rate_changes accounts for every change. The latest rows are those in force, or
    else those written in the last year.
    """
    is_latest = """
        if(bool_and(in_force_exposure > 0) over (),
            written_date > max(written_date) over () - interval 1 year, in_force_exposure > 0)
    """
    factors = risk_columns(book)
    columns = ["policy_id", "exposure", "current_rate", f"{is_latest} as is_latest", *factors]
    dated = charged.filter("written_date is not null").select(", ".join(columns))
    rows = dated.order("md5(policy_id)").limit(MOST_ROWS).df()
    if rows.is_latest.nunique() < 2:
        return 0.0
    # A control, such as the year, would explain the change away.
    held = [each.column for each in factor_columns(book) if book.factors[each.name].control]
    design, latest = effects(rows[factors].drop(columns=held)), rows.is_latest.to_numpy(float)
    logs, weight = np.log(rows.current_rate.to_numpy()), rows.exposure.to_numpy()
    step = linear_slope(design, latest, logs, weight, np.arange(len(rows)))
    if step is None or abs(step.value) <= ERRORS * step.std_error:
        return 0.0
    premiums = weight * rows.current_rate.to_numpy()
    return math.expm1(step.value) * float(np.average(1 - latest, weights=premiums))
