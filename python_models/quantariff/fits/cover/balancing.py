"""Scales each peril's losses, so that the training policies' expected payments meet the actual."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy.optimize import brentq

from quantariff import registry
from quantariff.estimators.shared.base import Floats
from quantariff.fits.choosing.records import NUMBER
from quantariff.fits.cover.choices import BANDS
from quantariff.fits.cover.peril_losses import as_one_claim_each
from quantariff.fits.cover.perils import PerilRisks
from quantariff.fits.rows.inputs import Sample
from quantariff.losses.payments import Payments

SCHEMA = pa.schema(
    dict.fromkeys(("frequency_factor", "loss_factor", "adjustment", "share_beyond_data"), NUMBER)
    | {"is_balanced": pa.bool_(), "choices": BANDS}
)
MOST_LOG_FACTOR = 1.5
# Above the horizon, what unlimited cover paid is mostly luck. It may move all prices only so far.
MOST_MOVE_FOR_UNLIMITED = 1.03


def fit(
    risks: PerilRisks, payments: Payments | None, covers: DuckDBPyRelation, losses: DuckDBPyRelation
) -> pa.Table:
    """The peril's balancing factors. Counts always balance; sizes if the mean is `auto` or flat."""
    if payments is None:
        return SCHEMA.empty_table()
    if not risks.peril.claims:
        return _row(1.0, 1.0, 1.0, 0.0, False, [])
    book, rows = risks.book, risks.sample(covers.select("draw, risk_id, exposure"))
    claims = risks.sample(losses)
    count, paid = claims["weight"].sum(), claims["weight"] @ claims["amount"]
    paid_within = paid - paid_beyond(claims, payments.top).sum()
    ids, inverse = np.unique(rows["risk_id"], return_inverse=True)
    years, (_, trained) = np.bincount(inverse, rows["exposure"]), payments.among(ids)
    choices = risks.choices.with_sizes(trained, years.astype(float), claims)
    trained = choices.applied(trained)

    @cache
    def totals(log_factor: float) -> tuple[float, float, float]:
        """The payments' number, their cost, and the part of that within the horizon."""
        scaled = trained.scaled(loss=np.exp(log_factor))
        scaled = as_one_claim_each(scaled) if book.is_claims_only else scaled
        number, cost = float(years @ scaled.frequency), float(years @ scaled.pure_premium)
        return (
            max(number, 1e-50),
            max(cost, 1e-100),
            max(float(years @ scaled.within_horizon().pure_premium), 1e-100),
        )

    def solved(part: int, target: float) -> float:
        return _root(lambda log: np.log(totals(log)[part] * count / totals(log)[0] / target))

    log_factor, by = 0.0, count / totals(0.0)[0]
    flat = registry.SIMPLE_MODELS["mean_severity"]
    is_wanted = book.models.mean_severity in ([registry.BLEND], flat)
    is_wanted &= book.is_reconciled
    if is_wanted:
        log_factor = solved(2, paid_within)
        # Where every claim is at its limit, no scale of the losses moves their cost.
        by = paid_within / totals(log_factor)[2]
        if abs(np.log(by * totals(log_factor)[1] / paid)) < np.log(MOST_MOVE_FOR_UNLIMITED):
            log_factor = solved(1, paid)
            by = paid / totals(log_factor)[1]
    by, (_, cost, within) = 1.0 if book.is_claims_only else by, totals(log_factor)
    is_balanced = is_wanted and abs(by * cost / paid - 1) < 1e-7
    figures = (by, np.exp(log_factor), by * cost / totals(0.0)[1], 1 - within / cost)
    return _row(*figures, bool(is_balanced), choices.bands.to_dict("records"))


def paid_beyond(claims: Sample, top: float | Floats) -> Floats:
    """The part of each row's payments that was for a loss above `top`."""
    above = claims["amount"] + claims["deductible"] - top
    return claims["weight"] * above.clip(0, claims["amount"])


def _root(gap: Callable[[float], float]) -> float:
    """The log factor that closes a rising gap, which may only just reach 0. If none does, 0."""
    if abs(start := gap(0.0)) < 1e-9:
        return 0.0
    end = -MOST_LOG_FACTOR * np.sign(start)
    if start * (gap(end) + 1e-10) > 0:
        return 0.0
    return brentq(lambda log: gap(log) + 1e-10, 0.0, end, xtol=1e-9)


def _row(*values: object) -> pa.Table:
    return pa.table([[value] for value in values], schema=SCHEMA)
