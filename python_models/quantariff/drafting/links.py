"""The columns that tie a claim to its policy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.drafting.keys import OWNERS, is_row_index, may_be_key, may_be_part, owner, repeats
from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Candidate, Reading
from quantariff.staging.raw_tables import joined_id

SURE_LINK = 5.5
# A further part of a key may leave this share of the matched claims without a policy.
MOST_LOST = 0.2


@dataclass(frozen=True)
class Link:
    own: tuple[Profile, ...]
    other: tuple[Profile, ...]

    def policy_rows(self) -> NDArray[np.intp]:
        """For each claim, the first policy row with its key, or -1."""
        own, other = (joined_id([one.as_ids for one in key]) for key in (self.own, self.other))
        return pc.index_in(other, own, skip_nulls=True).fill_null(-1).to_numpy().astype(np.intp)

    def matched(self) -> float:
        return float(np.mean(self.policy_rows() >= 0))

    def extended(self, own: Profile, other: Profile) -> "Link":
        return Link((*self.own, own), (*self.other, other))


def lead_link(policies: FileProfile, claims: FileProfile, reading: Reading) -> Link:
    """The one pair of columns that best ties the files together."""
    keys = [[one for one in file.columns if may_be_key(one, file)] for file in (policies, claims)]
    pairs = [
        Link((own,), (other,))
        for own in keys[0]
        if owner(own) in (*OWNERS, "") or own.distinct > policies.row_count / 5
        for other in keys[1]
        if owner(other) in (*OWNERS, "") or other.distinct > min(20, claims.row_count / 3)
    ]
    stated = _stated_counts(policies)
    ranked = sorted(
        (
            Candidate(
                f"{link.other[0].name} matches {link.own[0].name}",
                link,
                _link_score(link, policies, claims, stated),
            )
            for link in pairs or [Link((policies.columns[0],), (claims.columns[0],))]
        ),
        key=lambda one: (-one.score, one.label),
    )
    best, rows = ranked[0], ranked[0].value.policy_rows()
    rivals = [
        one
        for one in ranked[1:6]
        if not (_is_shared(one.value) and _is_shared(best.value) and _agree(best.value, one.value))
        and not np.array_equal(one.value.policy_rows(), rows)
    ]
    question = "Which columns tie a claim to its policy?"
    return reading.best(question, [best, *rivals], best.score >= SURE_LINK)


def completed_link(
    link: Link, policies: FileProfile, claims: FileProfile, period: list[Profile], is_dated: bool
) -> Link:
    """With further shared columns, until a claim's key and its date name one row."""
    matched = link.matched()
    for stage, parts in enumerate(_shared_columns(policies, claims, period)):
        for own, other in parts:
            left = repeats([*link.own, *period[:is_dated]])
            longer = link.extended(own, other)
            if own.name in (one.name for one in link.own) or own.text.null_count:
                continue
            # An end date tells nothing apart that its start has not, but belongs with it.
            is_end = own.name in (one.name for one in period[1:]) and any(
                one.name == period[0].name for one in link.own
            )
            has_room = left > (0.01 * policies.row_count if stage else 0)
            helps = has_room and repeats([*longer.own, *period[:is_dated]]) <= 0.9 * left
            is_part = stage == 0 and repeats(link.own) and own.distinct > 1 and owner(own) in OWNERS
            if (helps or is_end or is_part) and longer.matched() >= (1 - MOST_LOST) * matched:
                link = longer
    return link


def _shared_columns(
    policies: FileProfile, claims: FileProfile, period: list[Profile]
) -> Iterator[list[tuple[Profile, Profile]]]:
    """The ids, then the periods, then the rest."""
    pairs = [
        (own, other)
        for own in policies.columns
        for other in claims.columns
        if _is_shared(Link((own,), (other,))) and (own.holds == "date" or may_be_key(own, policies))
    ]
    yield [pair for pair in pairs if owner(pair[0]) in OWNERS[:3]]
    yield [pair for end in period for pair in pairs if pair[0].name == end.name]
    rest = [pair for pair in pairs if not is_row_index(pair[1], claims)]
    yield sorted(rest, key=lambda pair: not may_be_part(pair[0], policies))


def _is_shared(link: Link) -> bool:
    own, other = link.own[0], link.other[0]
    is_same_id = owner(own) == owner(other) in OWNERS and own.says.label == other.says.label
    is_year = all(one.says.has("year") and one.distinct <= 50 for one in (own, other))
    is_same_year = is_year and not (own.says.has("vehicle", "driver") or own.says.label)
    return sorted(own.says.words) == sorted(other.says.words) or is_same_id or is_same_year


def _agree(one: Link, other: Link) -> bool:
    """Whether both can be parts of one key."""
    both = one.extended(other.own[0], other.other[0])
    return both.matched() >= (1 - MOST_LOST) * one.matched()


def _link_score(
    link: Link, policies: FileProfile, claims: FileProfile, stated: list[NDArray[np.float64]]
) -> float:
    [own], [other], rows = link.own, link.other, link.policy_rows()
    whose, matched = (owner(own), owner(other)), float(np.mean(rows >= 0))
    names = {"policy": 3.0, "client": 1.5, "vehicle": 1.5, "": 1.0, "other": -1.0, "claim": -3.0}
    score = sum(names.get(one or "", 0) for one in whose if one is not None)
    score += 3 * matched + 1.5 * own.distinct / policies.row_count + 0.5 * (whose[0] == "")
    if whose[0] in OWNERS and whose[1] in OWNERS and whose[0] != whose[1]:
        score -= 3
    score += 1.5 * (_is_shared(link) and whose[0] != "")
    # Claims numbered from 1 fall among policies numbered from 1.
    score -= 3 * (is_row_index(other, claims) and whose[1] != "policy")
    score -= 2 * (own.says.has("index") + other.says.has("index"))
    numbers = policies.numbers.get(own.name)
    is_sparse = numbers is None or np.nanmax(numbers) - np.nanmin(numbers) > 3 * own.distinct
    score += 2 * (is_sparse and matched > 0.5 and other.distinct > 20)
    counts = np.bincount(rows[rows >= 0], minlength=policies.row_count)
    if own.is_unique and counts.std() > 0 and stated:
        score += 6 * max(np.corrcoef(counts, one)[0, 1] for one in stated) - 1
    return score


def _stated_counts(policies: FileProfile) -> list[NDArray[np.float64]]:
    named = (
        one for one in policies.free((), "number") if one.says.has("claim") and one.distinct > 1
    )
    found = (
        np.nan_to_num(policies.numbers[one.name])
        for one in named
        if one.says.is_only("claim", "count", "number", "total", "flag") and not one.is_unique
    )
    return [values for values in found if values.std() > 0]
