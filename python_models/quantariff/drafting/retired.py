"""Released names that `init` no longer uses: guesses from the first name that fits."""

import re
from collections.abc import Callable, Collection

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.common.limits import MOST_LEVELS
from quantariff.drafting.factors import MOST_CATEGORY_CODES, Verdict
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.readers import Kind
from quantariff.staging.sources import POLICY_ROLES

KINDS: dict[str, Kind] = POLICY_ROLES | {"amount": "number"}
CLAIM = r"(claims?|clms?|loss(es)?|sinistres?|sch(a|ä|ae)den)"
COUNT = r"(n|nb|no|num|number|nbr|cnt|counts?|anzahl|nombre)"
# By role, patterns for a name's words, the surest first.
NAMES = {
    "id": (
        r"\b(pol|policy|contract|vertrag|police)",
        r"\b(id|ref|key|no|nr|number|num|uuid)\b|^id",
    ),
    "claim_id": (CLAIM, r"\b(id|ref|key|uuid)\b"),
    "exposure": (
        r"expos|\bexpo?\b",
        r"^(policy |earned |car |vehicle )?(years|yrs|duration|term)\b( on| at| in| of| exposed|$)",
        r"^(earned|jahreseinheiten|time on risk)$",
    ),
    "claim_count": (
        rf"^{CLAIM} ?{COUNT}$|^{COUNT} ?(of |de )?{CLAIM}$",
        rf"^({CLAIM}|count|freq|frequency)$",
    ),
    "amount": (
        r"incurred|ultimate",
        rf"{CLAIM} ?(amount|amt|cost|cst|size|total|paid|value|betrag)|(agg|total) ?{CLAIM}",
        r"^(total |gross |net )?(paid|payments?|amount|amt|cost|loss(es)?|montant|betrag)\b",
        rf"^({CLAIM}|severity)$",
    ),
    "charged_premium": (r"premium|\b(prem|gwp|prime|prämie)\b",),
    "date": (r"incept|start|effective|\beff\b|begin|\bfrom\b", r"^(policy )?(date|datum)$"),
    "claim_date": (r"\bacc|\bloss|occur|event|incident", r"^(claim )?(date|datum)$"),
}
# Past claims are known when a policy is priced, so they are rating factors.
HISTORY = r"prior|prev|past|hist|last|no claims? [a-z]|\bnc[db]\b|free|bonus"
LONGEST_EXPOSURE = 10
SPLIT = r"^(fold|split|holdout|partition|sample|is train|is test|train|test|rand(om)?)( \d+)?$"
IDENTIFIER = r"(^| )(id|uuid|guid|ref|key|email|phone)$|^(id|unnamed|index$|row( |$))"
AFTER_A_CLAIM = (
    rf"\b{CLAIM}\b|paid|incurred|reserve|outstanding|recover|settle|closed|\bfin\b|\breport|ratio$"
)
CODE = (
    r"\b(code|zip|postcode|postal|region|area|zone|class|group|territory|type|band)\b|cat(egory)?$"
)
LEAK_ABOVE = 0.9


def _is_count(values: Numbers) -> bool:
    return bool((values == values.round()).all() and values.min() >= 0 and values.max() < 1000)


FITS: dict[str, Callable[[Numbers], bool | np.bool_]] = {
    "exposure": lambda values: 0 < np.median(values) <= LONGEST_EXPOSURE,
    "claim_count": _is_count,
    "amount": lambda values: values.max() > 0 and not (_is_count(values) and values.max() < 30),
    "charged_premium": lambda values: np.median(values) > 0,
}


def guess(role: str, file: FileProfile, taken: Collection[str]) -> str | None:
    def suits(column: Profile) -> bool:
        if role.endswith("id"):
            return column.is_unique and not pc.any(pc.match_substring(column.text, ".")).as_py()
        if role.endswith("date"):
            return column.holds == "date"
        if column.holds != "number" or re.search(HISTORY, column.words):
            return False
        # A column that cannot be read is still chosen, so that the user hears why.
        values = file.numbers.get(column.name)
        return values is None or bool(FITS[role](values[~np.isnan(values)]))

    free = [column for column in file.columns if column.name not in taken]
    for pattern in NAMES[role]:
        for column in free:
            if re.search(pattern, column.words) and suits(column):
                return column.name
    if role == "id":
        texts = (column for column in free if column.holds == "text")
        return next((column.name for column in texts if suits(column)), None)
    return None


def lone_amount(file: FileProfile, taken: Collection[str]) -> str | None:
    """Where no name helps: the one column that is mostly 0 and otherwise takes many values."""
    names = [
        name
        for name, values in file.numbers.items()
        if name not in taken and np.mean(values > 0) < 0.5 and np.unique(values).size > 30
    ]
    return names[0] if len(names) == 1 else None


def link(policies: FileProfile, claims: FileProfile) -> tuple[str, str] | None:
    """The policy id column, and the claims' column whose values are mostly among those ids."""
    scored = [
        (
            share,
            policy.words == claim.words,
            re.search("pol", claim.words) is not None,
            policy.name,
            claim.name,
        )
        for policy in policies.columns
        if policy.is_unique
        for claim in claims.columns
        if claim.distinct > 10
        and (share := pc.mean(pc.is_in(claim.text, policy.text)).as_py()) > 0.5
    ]
    # Claim numbers from 1 up fall among policy numbers too, so the names decide first.
    return max(scored, key=lambda row: (row[1], row[2], row[0]))[3:] if scored else None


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
    """Whether the column says which rows claim, or how much, far better than a real factor can."""
    claimed = amounts > 0
    if values is not None and claimed.sum() > 10:
        ranks = [series[claimed].argsort().argsort() for series in (np.nan_to_num(values), amounts)]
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
