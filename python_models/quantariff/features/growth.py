"""Develops each loss to its final size, and only then applies its terms."""

import datetime

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa

from quantariff.book import Book
from quantariff.book.development import CHAIN_LADDER
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.features import splits
from quantariff.features.cleaning import risk_columns
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.history import History
from quantariff.features.maturity import Maturity
from quantariff.features.recorded import recorded_losses
from quantariff.features.restating import is_cut
from quantariff.features.spreading import spread_factors

# Prices follow the mean claim. A trend follows the geometric mean, which no one claim moves far.
MEAN, GEOMETRIC_MEAN = "mean_claim", "geometric_mean_claim"
# On a log scale, a loss's factor is within this of its payment's. Halvings narrow that range.
REACH, HALVINGS = 2.0, 50


@single_threaded
def developed_losses(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    maturity: Maturity,
    book: Book,
    valuation: datetime.date | None,
) -> ir.Table:
    """The recorded losses, each with its `developed_amount`, and the `usual_growth` of its age."""
    losses = recorded_losses(policies, claims, book)
    if MEAN not in maturity.factors["measure"].to_pylist():
        return losses
    is_open = losses.set_aside_as.isnull() & losses.has_policy & losses.is_covered
    is_open = (is_open & (losses.recorded_amount > 0) & losses.loss_date.notnull()).fill_null(False)
    risks = splits.with_split(policies, book)
    factors = [name for name in risk_columns(book) if name not in losses.columns]
    rows = losses.filter(is_open).inner_join(
        risks.select("policy_id", "is_holdout", *factors), "policy_id"
    )
    rows = rows.mutate(day=day_number(rows.loss_date), is_cut=is_cut(rows, book))
    table = engine.fetch(rows.order_by("day", "policy_id", "recorded_amount", "peril", "claim_id"))
    frame = table.to_pandas().assign(spread=1.0, is_net=book.amounts == "net")
    if book.development.amounts == CHAIN_LADDER and valuation:
        history = History.of_training_claims(engine, policies, claims, book, valuation)
        frame["spread"] = spread_factors(frame, history, book, valuation)
    amounts, usual = np.zeros((2, len(frame)))
    for peril, places in frame.groupby("peril").indices.items():
        for is_in, own in maturity.by_segment(MEAN, str(peril), table.take(places), book):
            alike, days = places[is_in], frame.day.to_numpy()[places[is_in]]
            factor = own.factor(MEAN, days, str(peril))
            amounts[alike], usual[alike] = _developed(frame.iloc[alike], factor)
            if book.development.amounts == CHAIN_LADDER:
                usual[alike] = own.factor(GEOMETRIC_MEAN, days, str(peril))
    for name, values in {"developed_amount": amounts, "usual_growth": usual}.items():
        table = table.set_column(table.column_names.index(name), name, pa.array(values))
    developed = engine.table(table.select(list(losses.columns))).cast(losses.schema())
    return losses.filter(~is_open).union(developed)


def _developed(losses: pd.DataFrame, factor: Floats) -> tuple[Floats, Floats]:
    """The amounts, and the scale on the losses at which those of each age rise by its factor."""
    recorded, is_net = losses.recorded_amount.to_numpy(), losses.is_net.to_numpy()
    kept = (losses.claim_count * losses.deductible).to_numpy() * is_net
    top = np.where(is_net, losses.claim_count * losses.policy_limit, np.inf)
    is_fixed = losses.is_cut.to_numpy() | (factor == 1)
    factors, age = np.unique(factor, return_inverse=True)
    counts = (~losses.is_holdout & ~losses.is_loaded).to_numpy(float)

    def paid(logs: Floats) -> Floats:
        growth = np.exp(logs)[age] * losses.spread.to_numpy()
        # A claim that shrinks stays a claim. Those that end at nil have a factor of their own.
        amounts = recorded * growth + kept * (growth - 1).clip(min=0)
        return np.where(is_fixed, recorded, np.minimum(amounts, top))

    def total(amounts: Floats) -> Floats:
        return np.bincount(age, counts * amounts).astype(float)

    logs, target = np.log(factors), total(recorded) * factors
    low, high = logs - REACH, logs + REACH
    can_meet = (total(paid(low)) < target) & (target < total(paid(high)))
    for _ in range(HALVINGS):
        is_short = total(paid(middle := (low + high) / 2)) < target
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    logs = np.where(can_meet & (factors != 1), low, logs).round(12)
    return paid(logs), np.exp(logs)[age]
