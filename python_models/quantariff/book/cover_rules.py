"""Checks the keys of a book that has deductibles, limits or perils."""

from collections.abc import Iterator

from quantariff.book.keys import BookKeys
from quantariff.book.optional_outputs import Intervals, Sensitivity
from quantariff.book.section import require_distinct
from quantariff.common.limits import MOST_PERILS
from quantariff.errors import suggest


def check_cover(book: BookKeys) -> None:
    """Raises ValueError for the first fault."""
    require_distinct((name.lower() for name in book.perils), "ignoring case, the peril")
    for fault in (*_misplaced(book), *_unusable(book)):
        raise ValueError(fault)


def _misplaced(book: BookKeys) -> Iterator[str]:
    claims = book.claims
    if len(book.perils) > MOST_PERILS:
        yield f"there are {len(book.perils)} perils. The limit is {MOST_PERILS}."
    if book.has_claim_rows and claims and (claims.deductible, claims.limit) != (None, None):
        yield "the terms belong to the policy. Move deductible and limit from claims to policies."
    if book.amounts == "ground_up" and not book.has_terms:
        yield "amounts: ground_up needs terms to apply. Set a deductible or a limit, or remove it."
    if book.perils and claims and not claims.peril:
        yield "the claims have no peril. Set claims.peril to the column that names it."
    for name, peril in book.perils.items():
        if not claims and not peril.claim_amount:
            yield f"perils.{name} has no claims. Set its claim_amount, or add a claims section."
        if book.is_claims_only and (peril.covered or peril.claim_amount):
            yield f"perils.{name}: covered and claim_amount need policies. Add them, or remove it."
        for factor in peril.factors or []:
            if factor not in book.factors:
                fix = suggest(factor, book.factors) if book.factors else "Add it under factors."
                yield f"perils.{name}.factors names {factor!r}, which is not a factor. {fix}"


def _unusable(book: BookKeys) -> Iterator[str]:
    if not book.has_cover:
        return
    cannot = f"cannot allow for {'a deductible or a limit' if book.has_terms else 'perils'}"
    named = book.models_by_slot
    if any(entry["name"] == "logit" for entry in named["frequency"]):
        yield f"frequency: logit {cannot}. Name a model that counts claims, such as auto."
    if book.curve.annual == "fitted":
        yield f"curve.annual: fitted {cannot}. Remove it, and the year is derived from its claims."
    if book.sensitivity != Sensitivity():
        yield f"sensitivity {cannot}. Remove it, and compare two builds with `quantariff diff`."
    if book.intervals and book.intervals.model != Intervals().model:
        yield f"intervals.model {cannot}. Remove it, and the published quantiles are widened."
    if book.has_terms and named["direct"]:
        yield f"models.direct {cannot}. Remove it."
