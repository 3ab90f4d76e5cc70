"""Develops each loss to ultimate, and trends it to today's prices under the same terms."""

import math

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.common.days import DAYS_IN_A_YEAR

# A payment this near its limit is at it.
ROUNDING = 0.005


def restated(losses: ir.Table, book: Book, factors: ir.Table | None, rate: float) -> ir.Table:
    """Adds `developed_amount`, `trended_amount` and `growth`, which are net if the records are.

    The terms stay as written, so inflation acts on the whole loss. A loss that was cut at its
    limit stays there.
    """
    rows = losses if factors is None else _with_factor(losses, factors)
    growth = ibis.literal(1.0)
    if book.inflation:
        years = ibis.literal(book.inflation.to).delta(rows.loss_date, unit="day") / DAYS_IN_A_YEAR
        growth = (years * math.log1p(rate)).exp().fill_null(1.0)
    amount, limit = rows.recorded_amount, rows.claim_count * rows.policy_limit
    deductible, is_net = rows.claim_count * rows.deductible, book.amounts == "net"
    is_cut = (
        amount >= limit - ROUNDING if is_net else (amount - deductible - limit).abs() <= ROUNDING
    )

    def within_terms(value: ir.NumericValue) -> ir.NumericValue:
        if not book.has_terms:
            return value
        return is_cut.ifelse(amount, (value > limit).ifelse(limit, value) if is_net else value)

    developed = amount if factors is None else within_terms(amount * rows.factor)
    lifted = deductible * (growth - 1) if is_net else 0.0
    trended = within_terms(developed * growth + lifted) if book.inflation else developed
    return rows.mutate(developed_amount=developed, trended_amount=trended, growth=growth)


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


def _with_factor(losses: ir.Table, factors: ir.Table) -> ir.Table:
    shared = factors.filter(factors.peril.isnull()).select("loss_date", shared="factor")
    by_peril = factors.select("peril", "loss_date", by_peril="factor")
    rows = losses.left_join(shared, "loss_date").select(*losses.columns, "shared")
    rows = rows.left_join(by_peril, ["peril", "loss_date"])
    return rows.select(*losses.columns, factor=ibis.coalesce(rows.by_peril, rows.shared, 1.0))
