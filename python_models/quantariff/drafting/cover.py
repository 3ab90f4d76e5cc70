"""Deductibles, limits, perils and who is covered for each."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book.questions import Settings
from quantariff.drafting.names import Name, read_name
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.reading import Candidate, Reading
from quantariff.staging.terms import NO, YES

MOST_PERILS_DRAFTED = 12
ABOUT_TERMS = ("policy", "claim", "amount", "size", "total", "mean", "event", "cover", "paid")
# A deductible of 1 to 5 is a code, or is in thousands.
SMALLEST_TERM = 25
NEARLY_ALL = 0.98


@dataclass(frozen=True)
class Losses:
    """Single claims: each claim's risk row and amount, and the name of the amounts' column."""

    rows: NDArray[np.intp]
    amounts: Numbers
    name: Name


def peril_column(file: FileProfile, reading: Reading, is_alone: bool) -> Profile | None:
    """The column of perils. With no policy file, a claim type serves better as a factor."""
    candidates = []
    for column in file.free(reading.taken("claims")):
        name = column.says
        is_type = name.has("claim", "loss") and name.has("kind")
        is_named = name.has("peril") or (not is_alone and (name.has("cover") or is_type))
        is_exact = name.is_only("peril", "cover", "claim", "loss", "kind", "id")
        fits = 2 <= column.distinct <= MOST_PERILS_DRAFTED and not column.text.null_count
        if is_named and is_exact and fits and not column.errors:
            candidates.append(
                (name.has("peril"), name.has("cover"), column.holds == "text", column.name)
            )
    return file[max(candidates)[-1]] if candidates else None


def set_terms(
    file: FileProfile, reading: Reading, section: str, losses: Losses, perils: dict[str, Losses]
) -> None:
    book_terms = _terms(file, reading, section, losses, "")
    reading.set(section, **book_terms)
    if book_terms and _is_ground_up(file, reading, book_terms, losses):
        reading.settings["amounts"] = "ground_up"
    if section == "claims":
        return
    by_peril = {name: _terms(file, reading, section, paid, name) for name, paid in perils.items()}
    for name, column in _covers(file, reading, perils).items():
        by_peril[name]["covered"] = column
    if any(by_peril.values()):
        listed = reading.settings.setdefault("perils", {})
        for name, terms in by_peril.items():
            listed.setdefault(name, {}).update(terms)


def _terms(
    file: FileProfile, reading: Reading, section: str, losses: Losses, peril: str
) -> Settings:
    terms = {}
    for term in ("deductible", "limit"):
        options = [
            Candidate(column.name, column.name, column.says.is_only(term, *ABOUT_TERMS))
            for column in file.free(reading.taken(section), "number")
            if column.says.has(term) and _is_term(term, column, file, losses, peril)
        ]
        if options:
            whose = f" for {peril}" if peril else ""
            terms[term] = reading.best(f"Which column is the {term}{whose}?", options)
    return terms


def _is_term(term: str, column: Profile, file: FileProfile, losses: Losses, peril: str) -> bool:
    name, values = column.says, file.numbers[column.name]
    is_named = _names(peril, name) if peril else name.is_only(term, *ABOUT_TERMS)
    if not np.nanmax(values, initial=0) >= SMALLEST_TERM or np.nanmin(values) < 0:
        return False
    if term == "deductible":
        return is_named
    limits = values[losses.rows]
    is_piled = np.sum(abs(losses.amounts - limits) < 0.01) >= 3
    # Ground-up losses may exceed a limit, but most claims stay under a true limit.
    is_above = np.sum(losses.amounts > limits) > 0.2 * limits.size
    return bool((is_named or (is_piled and not peril)) and not is_above and np.nanmin(values) > 0)


def _is_ground_up(file: FileProfile, reading: Reading, terms: Settings, losses: Losses) -> bool:
    nothing = np.full(file.row_count, np.nan)
    deductibles, limits = (
        file.numbers.get(terms.get(term, ""), nothing)[losses.rows]
        for term in ("deductible", "limit")
    )
    amounts, name = losses.amounts, losses.name
    under = np.sum(amounts <= deductibles)
    just_over = np.sum((deductibles < amounts) & (amounts <= 2 * deductibles))
    # A payment is never above its limit, and is often smaller than the deductible.
    looks_whole = np.sum(amounts > limits + 0.01) >= 3 or (
        just_over >= 10 and under <= just_over / 20
    )
    is_named = bool({"ground", "fgu"} & set(name.words))
    is_piled = np.sum(abs(amounts - limits) < 0.01) >= 3
    is_paid = name.has("paid", "net", "incurred") or is_piled or not np.nansum(deductibles)
    is_paid |= under >= 10 and not name.has("loss")
    if is_named or (is_paid and not looks_whole and not name.has("gross")):
        return is_named
    readings = {"what was paid, after the terms": False, "the whole loss, before the terms": True}
    if looks_whole:
        readings = dict(reversed(readings.items()))
    return reading.ask(f"What is an amount, beside {' and '.join(terms.values())}?", readings)


def _covers(file: FileProfile, reading: Reading, perils: dict[str, Losses]) -> dict[str, str]:
    """By peril, the flag or premium that says who is covered, judged by name and by the claims."""
    covers, shares = {}, []
    for peril, losses in perils.items():
        options = []
        for column in file.free(reading.taken("policies")):
            name = column.says
            is_other_role = name.has("deductible", "limit", "claim", "history")
            is_named = _names(peril, name) and not is_other_role
            if is_named and (covered := _as_covered(column, file)) is not None:
                share = covered[losses.rows].mean() if losses.rows.size else 1.0
                if 1 - share < 0.75 * (1 - covered.mean()) and covered.mean() < NEARLY_ALL:
                    options.append((share, column.name))
        if options:
            share, covers[peril] = max(options)
            shares.append(share)
    if min(shares, default=1) >= NEARLY_ALL:
        return covers
    question = (
        f"{', '.join(covers.values())} seem to say who has each cover, but up to "
        f"{1 - min(shares):.0%} of a peril's claims are on policies without it. Do they?"
    )
    readings = {"no: every policy has every cover": {}, "yes: set those claims aside": covers}
    return reading.ask(question, readings)


def _as_covered(column: Profile, file: FileProfile) -> NDArray[np.bool_] | None:
    if column.holds == "number":
        is_sign = column.distinct <= 2 or column.says.has("premium") or "tiv" in column.says.words
        is_outcome = column.says.has("count", "number", "paid", "incurred", "loss")
        return file.numbers[column.name] > 0 if is_sign and not is_outcome else None
    words = pc.utf8_lower(column.text)
    if not set(pc.unique(words).drop_null().to_pylist()) <= YES | NO:
        return None
    return np.isin(words.to_numpy(zero_copy_only=False), list(YES))


def _names(peril: str, name: Name) -> bool:
    """Whether the name holds the peril's first word or that word's start, as `dam` for Damage."""
    first_word = read_name(peril).words[:1]
    return any(
        word == first or (len(word) >= 3 and first.startswith(word))
        for first in first_word
        for word in name.words
    )
