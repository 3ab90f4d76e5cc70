"""The cleaning rules: which amounts count, what is capped and which policies are modelled."""

import math

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.portfolio import Inflation
from quantariff.features import splits

DAYS_IN_A_YEAR = 365.25


def clean_losses(policies: ir.Table, claims: ir.Table, book: Book) -> ir.Table:
    """One row per recorded loss: a claim, or a policy's total where there are no claim rows.

    Only a positive amount on a known policy is used. Nil claims are left out of the counts as
    well as the amounts, or frequency times severity would overstate the loss.
    """
    losses = (
        _claim_rows(policies, claims)
        if book.has_claim_rows
        else _policy_totals(policies, book.is_claims_only)
    )
    amount = losses.recorded_amount
    status = ibis.cases(
        (~losses.has_policy, "no_policy"),
        (amount.isnull(), "missing"),
        (amount < 0, "negative"),
        (amount == 0, "nil"),
        else_="used",
    )
    is_used = status == "used"
    return losses.select(
        "claim_id",
        "policy_id",
        "loss_date",
        "recorded_amount",
        status=status,
        claim_count=is_used.ifelse(losses.claim_count, 0).cast("int64"),
        uncapped_amount=is_used.ifelse(amount * _trend(losses.loss_date, book.inflation), 0.0).cast(
            "float64"
        ),
    ).mutate(
        amount=lambda rows: capped(rows.uncapped_amount, rows.claim_count, book.cleaning.claim_cap)
    )


def capped(amount: ir.FloatingValue, claim_count: ir.IntegerValue, cap: float | None) -> ir.Value:
    """A total does not show its claims, so the most that n capped claims can come to is used."""
    return amount if cap is None else ibis.least(amount, claim_count * cap).cast("float64")


def clean_policies(policies: ir.Table, losses: ir.Table, book: Book) -> ir.Table:
    """Every policy, with its cleaned outcome, its split and the risk that it is priced as."""
    used = losses.filter(losses.status == "used")
    totals = used.group_by("policy_id").aggregate(
        paid_count=used.claim_count.sum(),
        # Added in order: a parallel sum's last digit varies from run to run.
        paid_amount=used.amount.collect(order_by=used.amount).sums(),
    )
    keyed = policies.mutate(split_key=splits.split_key(policies, book))
    joined = keyed.mutate(draw=splits.draw(keyed, book.seed)).left_join(totals, "policy_id")
    exposure = joined.exposure.fill_null(0.0).clip(lower=0.0)
    paid_count = joined.paid_count.fill_null(0).cast("int32")
    most_claims = book.cleaning.max_claim_count
    factors = [factor.column for factor in factor_columns(book)]
    return joined.select(
        "policy_id",
        "charged_premium",
        "policy_date",
        "draw",
        *factors,
        risk_id=risk_id(factors),
        exposure=exposure,
        paid_claim_count=paid_count,
        claim_count=paid_count.clip(upper=most_claims) if most_claims else paid_count,
        claim_amount=joined.paid_amount.fill_null(0.0).cast("float64"),
        is_modelled=(exposure > 0) & (exposure >= (book.cleaning.min_exposure or 0.0)),
        is_holdout=splits.is_holdout(joined, book.holdout, book.seed),
        fold=splits.fold(joined.draw),
    ).order_by("risk_id", "policy_id")


def risk_id(factors: list[str]) -> ir.IntegerValue:
    """Policies that agree on every factor are one risk, which is predicted and stored once."""
    return (ibis.dense_rank().over(order_by=factors) if factors else ibis.literal(0)).cast("int32")


def _trend(date: ir.DateValue, inflation: Inflation | None) -> ir.FloatingValue | float:
    """What brings an amount from its own date to the stated one: 1 where it has no date."""
    if inflation is None:
        return 1.0
    years = ibis.literal(inflation.to).delta(date, unit="day") / DAYS_IN_A_YEAR
    return (years * math.log1p(inflation.rate)).exp().fill_null(1.0)


def _claim_rows(policies: ir.Table, claims: ir.Table) -> ir.Table:
    known = policies.select("policy_id", "policy_date", is_known=True)
    matched = claims.left_join(known, "policy_id")
    return matched.select(
        "claim_id",
        "policy_id",
        loss_date=matched.claim_date.coalesce(matched.policy_date),
        has_policy=matched.is_known.notnull(),
        claim_count=ibis.literal(1, "int64"),
        recorded_amount=matched.amount,
    )


def _policy_totals(policies: ir.Table, is_each_a_claim: bool) -> ir.Table:
    has_claim = (policies.claim_amount != 0) | (policies.claim_count > 0)
    claimed = policies if is_each_a_claim else policies.filter(has_claim)
    return claimed.select(
        "policy_id",
        claim_id=ibis.null("string"),
        loss_date=claimed.policy_date,
        has_policy=True,
        claim_count=claimed.claim_count.fill_null(1).clip(lower=1),
        recorded_amount=claimed.claim_amount,
    )
