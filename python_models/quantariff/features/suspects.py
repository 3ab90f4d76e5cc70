"""Finds false rating factors: those that leak the outcome, and the exposure in disguise."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.errors import InputError
from quantariff.features.exposure_evidence import (
    Floats,
    growth,
    is_piled_at_the_top,
    unit_of_a_year,
)

LEAK, EXPOSURE = "factor_may_leak", "factor_may_be_exposure"
SCHEMA = pa.schema(
    {
        "check_name": pa.string(),
        "factor": pa.string(),
        "reason": pa.string(),
        "row_count": pa.int64(),
    }
)
MOST_LEVELS_TRIED = 50
# The claim-free rows that a level should have, and lacks: enough to doubt it, and to be sure.
MISSED_FOR_DOUBT, MISSED_FOR_PROOF = 8, 15
FOLLOWS_FOR_DOUBT, FOLLOWS_FOR_PROOF = 0.9, 0.99
FEWEST_CLAIMS, FEWEST_LARGE = 30, 8
# Names of sums insured, which a total loss pays but which are known beforehand.
INSURED_VALUE = re.compile(
    r"insured|assured|benefit|limit|tiv|(veh|car|home|prop|build).*val", re.I
)
FIXES = {
    LEAK: "A quote cannot know it. Remove it from factors",
    EXPOSURE: "Prices would be for part of a year. Move it from factors to policies.exposure",
}


@dataclass(frozen=True)
class Suspect:
    check_name: str
    factor: str
    reason: str
    is_certain: bool


@dataclass(frozen=True)
class Outcomes:
    exposure: Floats
    count: Floats
    amount: Floats


def checked_factors(policies: pa.Table, book: Book) -> pa.Table:
    """One row for each suspect factor. Raises InputError where the suspicion is certain."""
    doubts = suspects(policies, book)
    for sure in (suspect for suspect in doubts if suspect.is_certain):
        raise InputError(
            f"The factor {sure.factor!r} {sure.reason}. {FIXES[sure.check_name]}, or if it is a "
            "true rating factor, give it `trusted: true`."
        )
    return pa.Table.from_pylist(
        [vars(suspect) | {"row_count": policies.num_rows} for suspect in doubts], SCHEMA
    )


def suspects(policies: pa.Table, book: Book) -> list[Suspect]:
    """The untrusted factors that look suspect. `policies` are cleaned, and have exposure."""
    names = ("exposure", "paid_claim_count", "claim_amount")
    outcomes = Outcomes(*(policies[name].to_numpy().astype(float) for name in names))
    doubts = []
    for factor in (f for f in factor_columns(book) if not book.factors[f.name].trusted):
        values = policies[factor.column].combine_chunks()
        coded = pc.dictionary_encode(values, "encode").indices.to_numpy()
        numbers = values.to_numpy(zero_copy_only=False) if factor.kind == "numeric" else None
        suspect = _shows_who_claims(factor.name, coded, outcomes) or _follows_the_amount(
            factor.name, coded, numbers, outcomes
        )
        if not suspect and numbers is not None and not book.is_claims_only:
            suspect = _measures_time(factor.name, numbers, outcomes)
        suspect = suspect or _includes_current_claims(factor.name, values, outcomes)
        doubts += [suspect] if suspect else []
    return doubts


def _shows_who_claims(name: str, codes: NDArray[np.int32], outcomes: Outcomes) -> Suspect | None:
    """However high a true level's frequency, it has the claim-free rows that its mean implies."""
    claimed = outcomes.count > 0
    if (~claimed).sum() < MISSED_FOR_DOUBT or not claimed.any():
        return None
    is_unusual = (codes != np.bincount(codes).argmax()).astype(np.int32)
    doubt = None
    for groups in [is_unusual, *([codes] if codes.max() < MOST_LEVELS_TRIED else [])]:
        rows, claimants = np.bincount(groups), np.bincount(groups, claimed)
        rates = np.bincount(groups, outcomes.count) / np.bincount(groups, outcomes.exposure)
        expected = np.bincount(groups, np.exp(-rates[groups] * outcomes.exposure))
        lacks = (rows - claimants <= 0.02 * expected) & (expected >= MISSED_FOR_DOUBT)
        # Where claims are not counted, a high frequency looks the same, but for the other rows.
        is_counted = outcomes.count.max() > 1
        if lacks.any():
            is_all = claimants[lacks].sum() > 0.98 * claimed.sum()
            is_certain = expected[lacks].sum() >= MISSED_FOR_PROOF and (is_counted or is_all)
            doubt = Suspect(
                LEAK,
                name,
                f"gives away the outcome: it marks {rows[lacks].sum():,} rows, of which "
                f"{claimants[lacks].sum():,.0f} have a claim",
                bool(is_certain),
            )
            if is_certain:
                break
        # With nil claims among them, the marked rows do not all pay.
        marked = claimants > 0.5 * rows
        if (
            claimants[~marked].sum() <= 0.005 * claimed.sum()
            and rows[~marked].sum() > rows.sum() / 4
        ):
            reason = "gives away the outcome: it marks the rows with claims, and few others"
            doubt = doubt or Suspect(LEAK, name, reason, False)
    return doubt if claimed.sum() >= FEWEST_CLAIMS / 2 else None


def _includes_current_claims(name: str, values: pa.Array, outcomes: Outcomes) -> Suspect | None:
    """A claims history taken after the period is never 0 on a row with a claim."""
    if not re.search("(?i)claim|clm|loss|accident|sinist|schad", name):
        return None
    is_nil = np.asarray(pc.is_in(values.cast(pa.string()), pa.array(["0", "0.0"])))
    expected = outcomes.count.sum() * outcomes.exposure[is_nil].sum() / outcomes.exposure.sum()
    if expected < FEWEST_CLAIMS or outcomes.count[is_nil].sum() > 0.01 * expected:
        return None
    reason = f"gives away the outcome: the {is_nil.sum():,} rows where it is 0 have almost no claim"
    return Suspect(LEAK, name, reason, False)


def _follows_the_amount(
    name: str, codes: NDArray[np.int32], numbers: Floats | None, outcomes: Outcomes
) -> Suspect | None:
    if INSURED_VALUE.search(name):
        return None
    # In a total of several claims, any measure of size follows the amount.
    rows = (outcomes.count == 1) & (True if numbers is None else ~np.isnan(numbers))
    amounts, levels = outcomes.amount[rows], np.unique(codes[rows], return_inverse=True)[1]
    if np.unique(amounts).size < FEWEST_CLAIMS or levels.max() == 0:
        return None
    ranks = _ranks(amounts)
    if numbers is not None:
        follows = abs(np.corrcoef(ranks, _ranks(numbers[rows]))[0, 1])
    else:
        means, free = (
            np.bincount(levels, ranks) / np.bincount(levels),
            ranks.size - levels.max() - 1,
        )
        left = ((ranks - means[levels]) ** 2).sum() / free if free >= FEWEST_CLAIMS else np.inf
        follows = np.sqrt(max(1 - left / ranks.var(), 0))
    if follows < FOLLOWS_FOR_DOUBT:
        is_top = levels == levels[amounts.argmax()]
        is_cut = (
            np.unique(amounts[is_top]).size >= FEWEST_LARGE and (~is_top).sum() >= FEWEST_CLAIMS
        )
        if is_cut and amounts[is_top].min() >= amounts[~is_top].max():
            return Suspect(LEAK, name, "gives away the outcome: it marks the largest claims", False)
        return None
    # A value that claim-free rows have too may well be known beforehand.
    is_certain = numbers is not None and follows > FOLLOWS_FOR_PROOF and outcomes.count.min() > 0
    reason = f"gives away the outcome: its rank correlation with the amount is {follows:.2f}"
    return Suspect(LEAK, name, reason, bool(is_certain))


def _measures_time(name: str, numbers: Floats, outcomes: Outcomes) -> Suspect | None:
    is_named, unit = "expos" in name.lower(), unit_of_a_year(numbers)
    exposure, rows = outcomes.exposure, numbers > 0
    if not (is_named or unit) or np.unique(numbers[rows]).size < 2:
        return None
    if np.ptp(exposure[rows]) > 0.05 * exposure.max():
        if np.corrcoef(np.log(numbers[rows]), np.log(exposure[rows]))[0, 1] > 0.95:
            return Suspect(EXPOSURE, name, "repeats the exposure, which a quote lacks", False)
        if not growth(exposure, outcomes.count).is_flat:
            return None
    slope = growth(numbers, outcomes.count)
    if not (slope.is_proportional or (is_named and not slope.is_flat)):
        return None
    is_piled = is_piled_at_the_top(numbers)
    reason = "looks like the exposure: claims grow in step with it"
    return Suspect(
        EXPOSURE, name, reason, bool(unit and slope.is_proportional and (is_named or is_piled))
    )


def _ranks(values: Floats) -> Floats:
    """Each value's rank. Ties share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[places]
