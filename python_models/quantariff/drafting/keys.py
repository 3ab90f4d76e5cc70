"""The columns that identify a row, and those that tie a claim to its policy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Candidate, Reading
from quantariff.staging.raw_tables import joined_id
from quantariff.staging.repeats import row_codes

OWNERS = ("policy", "client", "vehicle", "claim")
MEASURED = ("amount", "size", "paid", "incurred", "premium", "exposure", "count", "limit", "date")
SURE_LINK = 5.5
# A further part of a key may leave this share of the matched claims without a policy.
MOST_LOST = 0.2
FEWEST_GROUPS = 50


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


def repeats(key: Sequence[Profile]) -> int:
    """How many rows have an earlier row's key."""
    if len(key) == 1:
        return len(key[0].text) - key[0].distinct - key[0].text.null_count
    codes = row_codes([one.text for one in key])
    return int((codes != np.arange(codes.size)).sum())


def is_row_index(column: Profile, file: FileProfile) -> bool:
    values = file.numbers.get(column.name)
    return values is not None and column.is_unique and np.ptp(values) == values.size - 1


def owner(column: Profile) -> str | None:
    """What it numbers, if it is named as an id: one of OWNERS, `other`, or `` for a bare one."""
    name = column.says
    if name.has(*MEASURED, "history", "year", "years", "flag", "kind"):
        return None
    found = next((idea for idea in reversed(OWNERS) if name.has(idea)), None)
    found = (
        "policy"
        if found == "client" and name.has("policy") and "holder" not in name.words
        else found
    )
    if name.has("id", "number"):
        is_bare = name.is_only("id", "number")
        return found or ("claim" if name.has("loss", "event") else "" if is_bare else "other")
    return found if name.is_only(*OWNERS) else None


def may_be_key(column: Profile, file: FileProfile) -> bool:
    values = file.numbers.get(column.name)
    # A policy number such as 1234.1 has a point, but so has every measurement.
    is_whole = values is None or not (np.nan_to_num(values) % 1).any() or owner(column) == "policy"
    is_filled = column.text.null_count < file.row_count / 2
    return column.holds != "date" and is_whole and is_filled and not column.says.has(*MEASURED)


def policy_id(file: FileProfile, reading: Reading) -> Profile | None:
    """In a file that stands alone. It may repeat."""
    found = []
    for column in file.free(reading.taken("policies")):
        whose, share = owner(column), column.distinct / file.row_count
        score = {"policy": 3, "": 2, "client": 1, "vehicle": 1, "other": 0, None: 0}.get(whose)
        is_code = column.is_unique and column.holds == "text"
        is_plain = whose in ("policy", "") or column.is_unique or column.distinct > FEWEST_GROUPS
        if score is None or not (score or is_code) or not is_plain or column.text.null_count:
            continue
        if may_be_key(column, file) and share > 0.01 and not column.says.has("index"):
            found.append((score + share / 2 - 0.4 * is_row_index(column, file), column))
    # Ids in one file only name the rows, so a close second is no question.
    return max(found, key=lambda one: (one[0], one[1].name))[1] if found else None


def with_further_parts(
    key: list[Profile], file: FileProfile, fixed: list[Profile]
) -> list[Profile]:
    """Adds the vehicle, the year and the like, while each tells most repeats apart."""
    while left := repeats([*key, *fixed]):
        fewer = [
            (count, column.name)
            for column in file.free([one.name for one in key + fixed])
            if _may_be_part(column, file) and not column.text.null_count
            if (count := repeats([*key, *fixed, column])) <= 0.7 * left
        ]
        if not fewer or left < 0.01 * file.row_count:
            break
        key = [*key, file[min(fewer)[1]]]
    return key


def group_of(key: Sequence[Profile]) -> str | None:
    """Of a composite key, the widest part that still has enough values to split by."""
    parts = [one for one in key if one.distinct >= FEWEST_GROUPS and one.holds != "date"]
    return min(parts, key=lambda one: one.distinct).name if parts and len(key) > 1 else None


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
    yield sorted(rest, key=lambda pair: not _may_be_part(pair[0], policies))


def _may_be_part(column: Profile, file: FileProfile) -> bool:
    name = column.says
    is_time = name.has("year", "month", "length") and not name.label and not name.has("vehicle")
    is_period = is_time and column.distinct <= 120 and not name.has("driver", "exposure", "history")
    is_id = owner(column) in ("policy", "vehicle") and name.has("id", "number")
    return (is_period or is_id) and may_be_key(column, file) and not is_row_index(column, file)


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


def claim_id(file: FileProfile, taken: frozenset[str]) -> Profile | None:
    """It may repeat, or number the claims within each policy."""
    found = []
    for column in file.free(taken):
        whose = owner(column)
        # `ClaimNb` may count claims, and then many rows share its commonest value.
        commonest = np.bincount(column.coded.indices.drop_null(), minlength=1).max()
        is_count = column.holds == "number" and commonest > max(0.03 * file.row_count, 8)
        is_count = (is_count and not column.says.has("id")) or column.says.words == ("claims",)
        if whose in ("claim", "") and not is_count and may_be_key(column, file):
            found.append((whose == "claim", column.distinct, column.name))
    return file[max(found)[2]] if found else None


def is_constant_within(column: Profile, groups: NDArray[np.intp]) -> bool:
    codes = pc.dictionary_encode(column.text, "encode").indices.to_numpy()
    return bool((codes == codes[groups]).all())


def groups_by(key: Sequence[Profile]) -> NDArray[np.intp]:
    """Each row's first row with its key. A row with no id stands alone."""
    codes = row_codes([one.text for one in key])
    return np.where(key[0].text.is_valid(), codes, np.arange(codes.size))
