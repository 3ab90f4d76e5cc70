"""The columns that tie a claim to its policy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.drafting.keys import OWNERS, is_row_index, may_be_key, may_be_part, owner, repeats
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.reading import Candidate, Reading, best_first
from quantariff.staging.raw_tables import joined_id

SURE_LINK = 5.5
# A further part of a key may leave this share of the matched claims without a policy.
MOST_LOST = 0.2


@dataclass(frozen=True)
class Link:
    policy_key: tuple[Profile, ...]  # The key's columns in the policy file.
    claim_key: tuple[Profile, ...]  # The same columns in the claims file.

    def policy_rows(self) -> NDArray[np.intp]:
        """For each claim, the first policy row with its key, or -1."""
        keys = (self.policy_key, self.claim_key)
        policy, claim = (joined_id([part.as_ids for part in key]) for key in keys)
        return pc.index_in(claim, policy, skip_nulls=True).fill_null(-1).to_numpy().astype(np.intp)

    def matched(self) -> float:
        return float(np.mean(self.policy_rows() >= 0))

    def extended(self, policy_column: Profile, claim_column: Profile) -> "Link":
        return Link((*self.policy_key, policy_column), (*self.claim_key, claim_column))


def lead_link(policies: FileProfile, claims: FileProfile, reading: Reading) -> Link:
    """The single pair of columns that best ties the claims to the policies."""
    keys = [[key for key in file.columns if may_be_key(key, file)] for file in (policies, claims)]
    pairs = [
        Link((policy,), (claim,))
        for policy in keys[0]
        if owner(policy) in (*OWNERS, "") or policy.distinct > policies.row_count / 5
        for claim in keys[1]
        if owner(claim) in (*OWNERS, "") or claim.distinct > min(20, claims.row_count / 3)
    ]
    stated = _stated_counts(policies)
    ranked = best_first(
        Candidate(
            f"{link.claim_key[0].name} matches {link.policy_key[0].name}",
            link,
            _link_score(link, policies, claims, stated),
        )
        for link in pairs or [Link((policies.columns[0],), (claims.columns[0],))]
    )
    best, rows = ranked[0], ranked[0].value.policy_rows()
    lead = best.value
    rivals = [
        rival
        for rival in ranked[1:6]
        if not (_is_shared(rival.value) and _is_shared(lead) and _agree(lead, rival.value))
        and not np.array_equal(rival.value.policy_rows(), rows)
    ]
    question = "Which columns tie a claim to its policy?"
    return reading.best(question, [best, *rivals], best.score >= SURE_LINK)


def completed_link(
    link: Link, policies: FileProfile, claims: FileProfile, period: list[Profile], is_dated: bool
) -> Link:
    """The link plus more shared columns, until a claim's key and date match one policy row."""
    matched = link.matched()
    for stage, parts in enumerate(_shared_columns(policies, claims, period)):
        for policy, claim in parts:
            left = repeats([*link.policy_key, *period[:is_dated]])
            longer = link.extended(policy, claim)
            if policy.name in (part.name for part in link.policy_key) or policy.text.null_count:
                continue
            # An end date tells nothing apart that its start has not, but belongs with it.
            is_end = policy.name in (end.name for end in period[1:]) and any(
                part.name == period[0].name for part in link.policy_key
            )
            has_room = left > (0.01 * policies.row_count if stage else 0)
            helps = has_room and repeats([*longer.policy_key, *period[:is_dated]]) <= 0.9 * left
            is_repeated = stage == 0 and repeats(link.policy_key)
            is_part = is_repeated and policy.distinct > 1 and owner(policy) in OWNERS
            if (helps or is_end or is_part) and longer.matched() >= (1 - MOST_LOST) * matched:
                link = longer
    return link


def _shared_columns(
    policies: FileProfile, claims: FileProfile, period: list[Profile]
) -> Iterator[list[tuple[Profile, Profile]]]:
    """Pairs of columns that both files have, in three lists: ids, the period's dates, the rest."""
    pairs = [
        (policy, claim)
        for policy in policies.columns
        for claim in claims.columns
        if _is_shared(Link((policy,), (claim,)))
        and (policy.holds == "date" or may_be_key(policy, policies))
    ]
    yield [pair for pair in pairs if owner(pair[0]) in OWNERS[:3]]
    yield [pair for end in period for pair in pairs if pair[0].name == end.name]
    rest = [pair for pair in pairs if not is_row_index(pair[1], claims)]
    yield sorted(rest, key=lambda pair: not may_be_part(pair[0], policies))


def _is_shared(link: Link) -> bool:
    policy, claim = link.policy_key[0], link.claim_key[0]
    is_same_id = owner(policy) == owner(claim) in OWNERS and policy.says.label == claim.says.label
    is_year = all(column.says.has("year") and column.distinct <= 50 for column in (policy, claim))
    is_same_year = is_year and not (policy.says.has("vehicle", "driver") or policy.says.label)
    return sorted(policy.says.words) == sorted(claim.says.words) or is_same_id or is_same_year


def _agree(first: Link, second: Link) -> bool:
    """Whether both links can be parts of one key."""
    both = first.extended(second.policy_key[0], second.claim_key[0])
    return both.matched() >= (1 - MOST_LOST) * first.matched()


def _link_score(
    link: Link, policies: FileProfile, claims: FileProfile, stated: list[Numbers]
) -> float:
    [policy], [claim], rows = link.policy_key, link.claim_key, link.policy_rows()
    whose, matched = (owner(policy), owner(claim)), float(np.mean(rows >= 0))
    names = {"policy": 3.0, "client": 1.5, "vehicle": 1.5, "": 1.0, "other": -1.0, "claim": -3.0}
    score = sum(names.get(entity or "", 0) for entity in whose if entity is not None)
    score += 3 * matched + 1.5 * policy.distinct / policies.row_count + 0.5 * (whose[0] == "")
    if whose[0] in OWNERS and whose[1] in OWNERS and whose[0] != whose[1]:
        score -= 3
    score += 1.5 * (_is_shared(link) and whose[0] != "")
    # Claims numbered from 1 fall among policies numbered from 1.
    score -= 3 * (is_row_index(claim, claims) and whose[1] != "policy")
    score -= 2 * (policy.says.has("index") + claim.says.has("index"))
    numbers = policies.numbers.get(policy.name)
    is_sparse = numbers is None or np.nanmax(numbers) - np.nanmin(numbers) > 3 * policy.distinct
    score += 2 * (is_sparse and matched > 0.5 and claim.distinct > 20)
    counts = np.bincount(rows[rows >= 0], minlength=policies.row_count)
    if policy.is_unique and counts.std() > 0 and stated:
        score += 6 * max(np.corrcoef(counts, stated_counts)[0, 1] for stated_counts in stated) - 1
    return score


def _stated_counts(policies: FileProfile) -> list[Numbers]:
    named = (column for column in policies.free((), "number") if column.says.has("claim"))
    counts = (
        np.nan_to_num(policies.numbers[column.name])
        for column in named
        if column.distinct > 1
        if column.says.is_only("claim", "count", "number", "total", "flag") and not column.is_unique
    )
    return [values for values in counts if values.std() > 0]
