"""The cleaning rules: which amounts count, what is capped and which policies are modelled."""

import math
from collections.abc import Mapping

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.terms import term_columns
from quantariff.common.aliases import keep_released_names
from quantariff.features import splits, windows
from quantariff.features.covers import capped_limit
from quantariff.features.recorded import recorded_losses
from quantariff.features.restating import ROUNDING, trended, with_losses_lifted_over_deductibles
from quantariff.features.rules import OBSERVED_RISK

TRENDED = "trended_amount"


def clean_losses(policies: ir.Table, claims: ir.Table, book: Book) -> ir.Table:
    """The cleaned losses with no development, and with any inflation that the book file gives."""
    return cleaned(recorded_losses(policies, claims, book), book, given_rates(book))


def given_rates(book: Book) -> dict[str | None, float]:
    """By peril, and under None the book's. A rate that is to be estimated is 0."""
    rates = {name: own.rate for name in (None, *book.perils) if (own := book.inflation_of(name))}
    return {name: rate if isinstance(rate, float) else 0.0 for name, rate in rates.items()}


def cleaned(developed: ir.Table, book: Book, rates: Mapping[str | None, float] | None) -> ir.Table:
    """One row per recorded loss: a claim, or a policy's total where there are no claim rows.

    Only a positive amount on a known policy is used. Nil claims are left out of the counts as
    well as the amounts, or frequency times severity would overstate the loss. `amount` is what was
    paid, and `over_deductible` all that is known of the loss, which is only a lower bound where it
    `is_censored`. claim_cap acts as a limit. `rates` are the inflation, or None for none.
    """

    def over_deductible(rows: ir.Table, name: str) -> ir.NumericValue:
        # A total does not show its claims, so each is taken to bear the whole deductible.
        is_net = book.amounts == "net"
        return rows[name] if is_net else rows[name] - rows.claim_count * rows.deductible

    rows = trended(developed, book, rates)
    least = ibis.least(*(over_deductible(rows, name) for name in ("developed_amount", TRENDED)))
    reason = ibis.cases(
        (rows.set_aside_as.notnull(), rows.set_aside_as),
        (~rows.has_policy, "no_policy"),
        (windows.is_outside(book, rows.peril, rows.cover_date), "outside_experience"),
        (rows.recorded_amount.isnull(), "missing"),
        (rows.recorded_amount < 0, "negative"),
        (rows.recorded_amount == 0, "nil"),
        (~rows.is_covered, "not_covered"),
        (least <= 0, "under_deductible"),
        (rows.is_loaded, "event"),
        else_="used",
    )
    losses = with_losses_lifted_over_deductibles(rows.mutate(status=reason), book)
    status, count, cap = losses.status, losses.claim_count, book.cleaning.claim_cap
    limit = capped_limit(losses.policy_limit, cap)

    def if_used(value: ir.NumericValue) -> ir.Value:
        return (status == "used").ifelse(value, 0.0).cast("float64")

    def payment(name: str, of_status: str = "used") -> ir.Value:
        paid = ibis.least(over_deductible(losses, name).clip(lower=0), count * limit)
        return (status == of_status).ifelse(paid, 0.0).cast("float64")

    unlimited = if_used(over_deductible(losses, TRENDED))
    is_at_limit = unlimited >= count * losses.policy_limit - ROUNDING
    payable = is_at_limit.ifelse(count * losses.policy_limit, unlimited).cast("float64")
    # A ground-up loss above its limit is known in full.
    is_known = (unlimited > payable + ROUNDING) & (book.amounts == "ground_up")
    known = capped(is_known.ifelse(unlimited, payable), count, cap)
    return losses.select(
        "claim_id",
        "policy_id",
        "peril",
        "loss_date",
        "cover_date",
        "is_dated",
        "usual_growth",
        "event",
        "recorded_amount",
        "deductible",
        "is_added",
        policy_limit=limit,
        status=status,
        claim_count=(status == "used").ifelse(count, 0).cast("int64"),
        developed_amount=if_used(losses.developed_amount),
        uncapped_amount=if_used(losses[TRENDED]),
        recorded_payment=payment("recorded_amount"),
        developed_payment=payment("developed_amount"),
        event_amount=payment(TRENDED, "event"),
        payable_amount=payable,
        amount=capped(payable, count, cap),
        over_deductible=known,
        is_censored=(is_at_limit & ~is_known) | (known >= count * (cap or math.inf)),
    )


def capped(amount: ir.FloatingValue, claim_count: ir.IntegerValue, cap: float | None) -> ir.Value:
    """The amount, capped. A total of n claims does not show them, so it is capped at n caps."""
    return amount if cap is None else ibis.least(amount, claim_count * cap).cast("float64")


def clean_policies(
    policies: ir.Table, losses: ir.Table, book: Book, observed: ir.Table | None = None
) -> ir.Table:
    """Every policy, with its cleaned outcome, its split and the risk that it is priced as.

    `observed` has each policy's observed exposure.
    """
    used = losses.filter(losses.status == "used")
    totals = used.group_by("policy_id").aggregate(
        paid_count=used.claim_count.sum(),
        # Added in order: a parallel sum's last digit varies from run to run.
        paid_amount=used.amount.collect(order_by=used.amount).sums(),
    )
    keyed, factors = splits.with_split(policies, book), risk_columns(book)
    keyed = keyed.mutate(draw=splits.draw(keyed, book.seed), risk_id=risk_id(factors))
    keyed = keyed.mutate(group_draw=keyed.draw)
    if book.has_controls:
        keyed = keyed.mutate(
            **{OBSERVED_RISK: (keyed.risk_id + keyed.risk_id.max() + 1).cast("int32")}
        )
    if book.has_groups:
        keyed = splits.with_a_draw_for_each_year(keyed, book)
    if observed is not None:
        whole = observed.filter(observed.peril.isnull()).select("policy_id", "observed")
        keyed = keyed.inner_join(whole, "policy_id").select(*keyed.columns, "observed")
    joined = keyed.left_join(totals, "policy_id")
    exposure = joined.exposure.fill_null(0.0).clip(lower=0.0)
    seen = exposure if observed is None else joined.observed
    paid_count = joined.paid_count.fill_null(0).cast("int32")
    most_claims = book.cleaning.max_claim_count
    return joined.select(
        "policy_id",
        "charged_premium",
        "policy_date",
        "draw",
        "group_draw",
        *factors,
        "risk_id",
        *[OBSERVED_RISK] * book.has_controls,
        exposure=exposure,
        observed_exposure=seen,
        paid_claim_count=paid_count,
        claim_count=paid_count.clip(upper=most_claims) if most_claims else paid_count,
        claim_amount=joined.paid_amount.fill_null(0.0).cast("float64"),
        is_modelled=(seen > 0) & (exposure >= (book.cleaning.min_exposure or 0.0)),
        is_holdout=joined.is_holdout,
        fold=splits.fold(joined.draw),
    ).order_by("risk_id", "policy_id")


def risk_columns(book: Book) -> list[str]:
    return [c.column for c in factor_columns(book)] + [c.column for c in term_columns(book)]


def risk_id(factors: list[str]) -> ir.IntegerValue:
    """Policies that agree on every factor and term are one risk, which is priced once."""
    return (ibis.dense_rank().over(order_by=factors) if factors else ibis.literal(0)).cast("int32")


keep_released_names(__name__)
