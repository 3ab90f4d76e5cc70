"""Decides whether a column with no role is a rating factor, and of which kind."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.common.limits import MOST_LEVELS
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.roles import CLAIM, HISTORY

SPLIT = r"^(fold|split|holdout|partition|sample|is train|is test|train|test|rand(om)?)( \d+)?$"
IDENTIFIER = r"(^| )(id|uuid|guid|ref|key|email|phone)$|^(id|unnamed|index$|row( |$))"
AFTER_A_CLAIM = (
    rf"\b{CLAIM}\b|paid|incurred|reserve|outstanding|recover|settle|closed|\bfin\b|\breport|ratio$"
)
CODE = (
    r"\b(code|zip|postcode|postal|region|area|zone|class|group|territory|type|band)\b|cat(egory)?$"
)
MOST_CATEGORY_CODES = 6
LEAK_ABOVE = 0.9


@dataclass(frozen=True)
class Verdict:
    """`kind` is None for a column that is left out."""

    kind: str | None
    reason: str


def judge(column: Profile, file: FileProfile, amounts: Numbers) -> Verdict:
    """`amounts` is each row's claim total."""
    words, rows, distinct = column.words, len(column.text), column.distinct
    values = file.numbers.get(column.name)
    is_code = column.holds == "text" or column.has_leading_zeros
    is_whole = values is not None and bool((np.nan_to_num(values) % 1 == 0).all())
    left_out = {
        "it has one value at most": distinct + bool(column.text.null_count) < 2,
        "a date; to rate on one, add a column with an age or a year": column.holds == "date",
        "a split of the rows; to hold one out, see holdout": bool(re.search(SPLIT, words)),
        "an id": bool(re.search(IDENTIFIER, words)) and distinct > 50,
        "nearly every row has its own value, like an id": distinct > max(rows / 2, 50)
        and (
            is_code
            or (is_whole and values is not None and np.ptp(values) < 2 * rows and column.is_unique)
        ),
        f"over {MOST_LEVELS:,} levels": is_code and distinct > MOST_LEVELS,
        "named like something known only after a claim": bool(re.search(AFTER_A_CLAIM, words))
        and not re.search(HISTORY, words)
        and (amounts == 0).any() | (not re.search(rf"^{CLAIM}", words)),
    }
    for reason in (reason for reason, applies in left_out.items() if applies):
        return Verdict(None, reason)
    if _leaks(column, values, amounts):
        return Verdict(None, "it gives away the outcome")
    if is_code or (is_whole and (distinct <= MOST_CATEGORY_CODES or re.search(CODE, words))):
        return Verdict("categorical", f"{distinct:,} levels")
    span = "" if values is None else f", from {np.nanmin(values):g} to {np.nanmax(values):g}"
    return Verdict("numeric", f"{distinct:,} values{span}")


def _leaks(column: Profile, values: Numbers | None, amounts: Numbers) -> bool:
    """Whether it says which rows claim, or how much, far better than any real factor could."""
    claimed = amounts > 0
    if values is not None and claimed.sum() > 10:
        ranks = [one[claimed].argsort().argsort() for one in (np.nan_to_num(values), amounts)]
        varies = np.unique(values[claimed]).size > 10 and np.unique(amounts).size > 10
        if varies and abs(np.asarray(np.corrcoef(ranks))[0, 1]) > LEAK_ABOVE:
            return True
    if claimed.all() or not claimed.any():
        return False
    codes = pc.dictionary_encode(column.text, "encode").indices.to_numpy()
    if column.distinct > 50:
        # With many values, only the commonest one can be told apart from chance.
        codes = (codes == np.bincount(codes).argmax()).astype(np.intp)
    return _explained(codes, claimed) > 0.5


def _explained(codes: NDArray[np.intp], claimed: NDArray[np.bool_]) -> float:
    rates = np.bincount(codes, claimed) / np.bincount(codes).clip(min=1)
    chance = np.unique(codes).size / codes.size
    return float(rates[codes].var() / claimed.var() - chance)
