"""Trends each developed loss to today's prices, and applies the same terms to it."""

import math
from collections.abc import Mapping

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.portfolio import Inflation
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.features.rules import exact

# A payment this near its limit is at it.
ROUNDING = 0.005


def is_cut(rows: ir.Table, book: Book) -> ir.BooleanValue:
    """Whether the recorded amount shows only that the loss reached its limit."""
    top = rows.claim_count * rows.policy_limit
    if book.amounts == "net":
        return rows.recorded_amount >= top - ROUNDING
    return (rows.recorded_amount - rows.claim_count * rows.deductible - top).abs() <= ROUNDING


def trended(rows: ir.Table, book: Book, rates: Mapping[str | None, float] | None) -> ir.Table:
    """Adds `growth`, and `trended_amount`, which is net if the records are.

    `rates` has the yearly rate of each peril that differs, and under None the others'. The terms
    stay as written, so inflation acts on the whole loss. A loss cut at its limit stays there.
    """
    if rates is None or book.inflation is None:
        return rows.mutate(trended_amount=rows.developed_amount, growth=exact(1.0))

    def log_growth(peril: str | None) -> ir.NumericValue:
        inflation = book.inflation_of(peril)
        assert inflation is not None
        return _log_growth(inflation, rates.get(peril, rates[None]), rows.loss_date)

    named = [name for name in dict.fromkeys([*book.perils, *rates]) if name is not None]
    by_peril = [(rows.peril == name, log_growth(name)) for name in named if book.has_perils]
    logs = ibis.cases(*by_peril, else_=log_growth(None)) if by_peril else log_growth(None)
    rows = rows.mutate(growth=logs.exp().fill_null(1.0))
    amount = rows.developed_amount * rows.growth
    if book.amounts == "net" and book.has_terms:
        amount += rows.claim_count * rows.deductible * (rows.growth - 1)
        amount = ibis.least(amount, rows.claim_count * rows.policy_limit)
    is_fixed = is_cut(rows, book) | rows.recorded_amount.isnull()
    return rows.mutate(trended_amount=is_fixed.ifelse(rows.recorded_amount, amount))


def _log_growth(inflation: Inflation, rate: float, lost: ir.DateValue) -> ir.NumericValue:
    years = ibis.literal(inflation.to).delta(lost, unit="day") / DAYS_IN_A_YEAR
    logs = years * exact(math.log1p(rate))
    for step in inflation.steps:
        passed = (lost < step.date).cast("int32") - int(inflation.to < step.date)
        logs += passed * exact(math.log1p(step.change))
    return logs


def with_losses_lifted_over_deductibles(rows: ir.Table, book: Book) -> ir.Table:
    """Adds the losses that were just under a deductible, and would pass it today.

    They were never recorded. On a log scale about as many lie just under it as just over it, so
    each single claim that near is mirrored. `rows` must have their `status`.
    """
    rows = rows.mutate(is_added=False)
    if not (book.inflation and book.has_deductibles):
        return rows
    net_of = rows.deductible if book.amounts == "net" else 0.0
    mirrored = rows.deductible**2 * rows.growth / (rows.developed_amount + net_of)
    near = rows.mutate(mirrored=mirrored, trended_amount=mirrored - net_of)
    near = near.filter(
        near.status == "used", near.claim_count == 1, near.mirrored > near.deductible + ROUNDING
    )
    nothing = ibis.literal(0.0, "float64")
    added = near.mutate(
        claim_id=ibis.null("string"),
        recorded_amount=nothing,
        developed_amount=nothing,
        is_added=True,
    )
    return rows.union(added.select(*rows.columns))
