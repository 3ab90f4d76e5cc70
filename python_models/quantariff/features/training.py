"""The only outcomes that a fit may see: modelled policies outside the holdout."""

import math

import ibis
import ibis.expr.types as ir

from quantariff.book import Book
from quantariff.book.perils import ONLY_PERIL
from quantariff.errors import InputError
from quantariff.features.engine import Engine
from quantariff.features.rules import OBSERVED_RISK, exact
from quantariff.features.splits import FOLD_COUNT

FEWEST_CLAIMS = 20


def training_policies(engine: Engine, policies: ir.Table, book: Book) -> ir.Table:
    """Raises InputError when the split or the cleaning leaves too little to fit."""
    is_training = policies.is_modelled & ~policies.is_holdout
    counts = policies.aggregate(
        held_out=policies.count(where=policies.is_holdout),
        claimants=policies.count(where=policies.claim_amount > 0),
        claims=policies.count(where=is_training & (policies.claim_amount > 0)),
        folds=policies.fold.nunique(where=is_training & (policies.claim_amount > 0)),
    )
    [tally] = engine.fetch(counts).to_pylist()
    holdout = book.holdout
    if holdout.fraction is None and tally["held_out"] == 0:
        rule = f"a date after {holdout.after}"
        if holdout.after is None:
            rule = f"{holdout.value!r} in column {holdout.column!r}"
        raise InputError(f"No row has {rule}. Correct the holdout, or write `holdout: none`.")
    if tally["claims"] < FEWEST_CLAIMS:
        raise InputError(
            f"Only {tally['claims']} of the {tally['claimants']} rows with a paid claim are left "
            f"to fit on, and {FEWEST_CLAIMS} are needed. Check the amount and id columns, hold "
            "out less, relax the cleaning or add data."
        )
    if book.risk_file.group and tally["folds"] < FOLD_COUNT:
        raise InputError(
            f"policies.group leaves too few groups with claims to fill {FOLD_COUNT} folds. Name a "
            "finer one, such as the customer or the policy."
        )
    return as_observed(policies.filter(is_training))


def as_observed(policies: ir.Table) -> ir.Table:
    """The policies as observed: only their observed exposure counts.

    A control factor takes each policy's actual value, not the value that it is priced at.
    """
    observed = {"exposure": "observed_exposure", "risk_id": OBSERVED_RISK}
    swaps = {name: policies[old] for name, old in observed.items() if old in policies.columns}
    return policies.mutate(**swaps) if swaps else policies


def losses_by_basis(policies: ir.Table, losses: ir.Table, book: Book) -> ir.Table:
    """Amounts by basis. Each is the mean of `weight` claims: above 1 only for a policy's total.

    In a book with cover, a policy's total is over all its perils, and so its peril is null.
    """
    keys = ("policy_id", "risk_id", "draw", "fold", "year", "exposure")
    policies = policies.mutate(year=policies.policy_date.year().cast("float64"))
    used = losses.filter(losses.status == "used")
    claims = used.inner_join(policies.select(*keys), "policy_id")
    per_claim = claims.select(
        *keys,
        basis=ibis.literal("per_claim"),
        amount=claims.amount / claims.claim_count,
        weight=claims.claim_count.cast("int64"),
        over_deductible=claims.over_deductible / claims.claim_count,
        **{name: claims[name] for name in ("peril", "deductible", "policy_limit", "is_censored")},
    )
    if book.is_claims_only:
        return per_claim
    claimants = policies.filter(policies.claim_amount > 0)
    per_policy = claimants.select(
        *keys,
        basis=ibis.literal("per_policy"),
        amount=claimants.claim_amount,
        weight=ibis.literal(1).cast("int64"),
        over_deductible=claimants.claim_amount,
        peril=ibis.null("string") if book.has_cover else ibis.literal(ONLY_PERIL),
        deductible=exact(0.0),
        policy_limit=exact(math.inf),
        is_censored=False,
    )
    return per_claim.union(per_policy)
