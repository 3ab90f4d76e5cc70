"""Scales each peril's losses, so that under the training policies' own terms they pay what was."""

from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy.optimize import brentq

from quantariff import registry
from quantariff.fits.peril_losses import as_one_claim_each
from quantariff.fits.perils import PerilRisks
from quantariff.fits.records import NUMBER
from quantariff.losses.payments import Payments

SCHEMA = pa.schema(
    dict.fromkeys(("frequency_factor", "loss_factor", "adjustment", "share_beyond_data"), NUMBER)
    | {"is_balanced": pa.bool_()}
)
MOST_LOG_FACTOR = 1.5
# Unlimited cover costs more than the data can show. Up to this share, that is taken from the rest.
MOST_SHARE_BEYOND_THE_DATA = 0.02


def fit(risks: PerilRisks, payments: Payments | None, covers: DuckDBPyRelation) -> pa.Table:
    """The number of payments is always met, and their size where the mean is `auto` or flat."""
    if payments is None:
        return SCHEMA.empty_table()
    rows, book = (
        risks.sample(covers.select("draw, risk_id, exposure, paid_claim_count, claim_amount")),
        risks.book,
    )
    claims, paid = rows["paid_claim_count"].sum(), rows["claim_amount"].sum()
    if not claims:
        return pa.table([[1.0], [1.0], [1.0], [0.0], [False]], schema=SCHEMA)
    ids, inverse = np.unique(rows["risk_id"], return_inverse=True)
    years, (_, trained) = np.bincount(inverse, rows["exposure"]), payments.among(ids)

    @cache
    def totals(log_factor: float) -> tuple[float, float, float]:
        """The payments' number, their cost, and the part of that within the data's reach."""
        own = trained.scaled(loss=np.exp(log_factor))
        own = as_one_claim_each(own) if book.is_claims_only else own
        within = np.minimum(own.limit, own.losses.horizon - own.entry)
        seen = own if (within == own.limit).all() else replace(own, limit=within)
        number, cost = float(years @ own.frequency), float(years @ own.pure_premium)
        return number, cost, float(years @ seen.pure_premium)

    def balanced_cost(log_factor: float) -> float:
        _, cost, seen = totals(log_factor)
        return min(cost, seen / (1 - MOST_SHARE_BEYOND_THE_DATA))

    def gap(log_factor: float) -> float:
        mean = max(balanced_cost(log_factor), 1e-100) / max(totals(log_factor)[0], 1e-50)
        return float(np.log(mean * claims / paid))

    means, log_factor = book.models.mean_severity, 0.0
    is_wanted = means in ([registry.BLEND], registry.SIMPLE_MODELS["mean_severity"])
    if (
        is_wanted
        and abs(gap(0.0)) > 1e-10
        and gap(0.0) * gap(end := -MOST_LOG_FACTOR * np.sign(gap(0.0))) < 0
    ):
        log_factor = brentq(gap, 0.0, end, xtol=1e-9)
    number, cost, seen = totals(log_factor)
    # Where every claim is at its limit, no scale of the losses moves their cost.
    by = paid / balanced_cost(log_factor) if is_wanted and cost else claims / (number or claims)
    by = 1.0 if book.is_claims_only else by
    row = [
        by,
        np.exp(log_factor),
        by * cost / (totals(0.0)[1] or 1) or 1.0,
        1 - seen / cost if cost else 0.0,
    ]
    is_balanced = is_wanted and abs(by * cost / paid - 1) < 1e-7
    return pa.table([[value] for value in (*row, bool(is_balanced))], schema=SCHEMA)
