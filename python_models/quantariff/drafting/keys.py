"""The columns that identify a row."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Reading
from quantariff.staging.repeats import row_codes

OWNERS = ("policy", "client", "vehicle", "claim")
MEASURED = ("amount", "size", "paid", "incurred", "premium", "exposure", "count", "limit", "date")
FEWEST_GROUPS = 50


def repeats(key: Sequence[Profile]) -> int:
    """How many rows have an earlier row's key."""
    if len(key) == 1:
        return len(key[0].text) - key[0].distinct - key[0].text.null_count
    return int(is_repeat(key).sum())


def is_repeat(key: Sequence[Profile]) -> NDArray[np.bool_]:
    """For each row, whether an earlier row has its key."""
    groups = groups_by(key)
    return groups != np.arange(groups.size)


def is_row_index(column: Profile, file: FileProfile) -> bool:
    values = file.numbers.get(column.name)
    return values is not None and column.is_unique and np.ptp(values) == values.size - 1


def owner(column: Profile) -> str | None:
    """What an id column identifies: one of OWNERS, `other`, or "" if bare. None if it is no id."""
    name = column.says
    if name.has(*MEASURED, "history", "year", "years", "flag", "kind"):
        return None
    entity = next((idea for idea in reversed(OWNERS) if name.has(idea)), None)
    if entity == "client" and name.has("policy") and "holder" not in name.words:
        entity = "policy"
    if name.has("id", "number"):
        is_bare = name.is_only("id", "number")
        return entity or ("claim" if name.has("loss", "event") else "" if is_bare else "other")
    return entity if name.is_only(*OWNERS) else None


def may_be_key(column: Profile, file: FileProfile) -> bool:
    values = file.numbers.get(column.name)
    # A policy number such as 1234.1 has a point, but so has every measurement.
    is_whole = values is None or not (np.nan_to_num(values) % 1).any() or owner(column) == "policy"
    is_filled = column.text.null_count < file.row_count / 2
    return column.holds != "date" and is_whole and is_filled and not column.says.has(*MEASURED)


def policy_id(file: FileProfile, reading: Reading) -> Profile | None:
    """The likeliest policy id in a file with no claims file beside it. Its values may repeat."""
    scored = []
    for column in file.free(reading.taken("policies")):
        whose, share = owner(column), column.distinct / file.row_count
        score = {"policy": 3, "": 2, "client": 1, "vehicle": 1, "other": 0, None: 0}.get(whose)
        is_code = column.is_unique and column.holds == "text"
        is_plain = whose in ("policy", "") or column.is_unique or column.distinct > FEWEST_GROUPS
        if score is None or not (score or is_code) or not is_plain or column.text.null_count:
            continue
        if may_be_key(column, file) and share > 0.01 and not column.says.has("index"):
            scored.append((score + share / 2 - 0.4 * is_row_index(column, file), column))
    # With one file an id only labels the rows, so a close runner-up needs no question.
    return max(scored, key=lambda pair: (pair[0], pair[1].name))[1] if scored else None


def with_further_parts(
    key: list[Profile], file: FileProfile, fixed: list[Profile]
) -> list[Profile]:
    """The key plus the vehicle, the year and the like, while each tells many repeats apart."""
    while left := repeats([*key, *fixed]):
        fewer = [
            (count, column.name)
            for column in file.free([part.name for part in key + fixed])
            if may_be_part(column, file) and not column.text.null_count
            if (count := repeats([*key, *fixed, column])) <= 0.7 * left
        ]
        if not fewer or left < 0.01 * file.row_count:
            break
        key = [*key, file[min(fewer)[1]]]
    return key


def group_of(key: Sequence[Profile]) -> str | None:
    """The coarsest part of a composite key that still has enough values to split the rows by."""
    parts = [part for part in key if part.distinct >= FEWEST_GROUPS and part.holds != "date"]
    return min(parts, key=lambda part: part.distinct).name if parts and len(key) > 1 else None


def may_be_part(column: Profile, file: FileProfile) -> bool:
    name = column.says
    is_time = name.has("year", "month", "length") and not name.label and not name.has("vehicle")
    is_period = is_time and column.distinct <= 120 and not name.has("driver", "exposure", "history")
    is_id = owner(column) in ("policy", "vehicle") and name.has("id", "number")
    return (is_period or is_id) and may_be_key(column, file) and not is_row_index(column, file)


def claim_id(file: FileProfile, taken: frozenset[str]) -> Profile | None:
    """The likeliest claim id. Its values may repeat, or number the claims within each policy."""
    candidates = []
    for column in file.free(taken):
        whose = owner(column)
        # `ClaimNb` may count claims, and then many rows share its commonest value.
        commonest = np.bincount(column.coded.indices.drop_null(), minlength=1).max()
        is_count = column.holds == "number" and commonest > max(0.03 * file.row_count, 8)
        is_count = (is_count and not column.says.has("id")) or column.says.words == ("claims",)
        if whose in ("claim", "") and not is_count and may_be_key(column, file):
            candidates.append((whose == "claim", column.distinct, column.name))
    return file[max(candidates)[2]] if candidates else None


def is_constant_within(column: Profile, groups: NDArray[np.intp]) -> bool:
    codes = pc.dictionary_encode(column.text, "encode").indices.to_numpy()
    return bool((codes == codes[groups]).all())


def groups_by(key: Sequence[Profile]) -> NDArray[np.intp]:
    """For each row, the index of the first row with its key. A row with no id stands alone."""
    codes = row_codes([part.text for part in key])
    has_id = np.all([np.asarray(part.text.is_valid()) for part in key], axis=0)
    return np.where(has_id, codes, np.arange(codes.size))
