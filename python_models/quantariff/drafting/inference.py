"""Reads the files as a book: its shape first, and then each role in the light of the others."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from quantariff.book.questions import Settings
from quantariff.drafting import claim_rows, keys, links, periods
from quantariff.drafting.counts import stated_count
from quantariff.drafting.cover import Losses, peril_column, set_terms
from quantariff.drafting.exposure import CLAIMS_IN_A_CELL, find_exposure, set_time_on_cover
from quantariff.drafting.factors import set_factors
from quantariff.drafting.names import read_name
from quantariff.drafting.outcomes import find_outcome
from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Reading
from quantariff.drafting.totals import Outcome, amounts_of, counts_of
from quantariff.features.periods import MOST_REPEATED_SHARE

POLICY, CLAIM = "a policy, or a cell of them", "a claim"


def infer(main: FileProfile, claims: FileProfile | None, answers: Mapping[str, int]) -> Reading:
    reading = Reading(answers)
    for column in (claims or main).free((), "text"):
        if column.says.has("currency") and column.distinct > 1:
            question = f"{column.name} has several values. Convert the amounts to one currency."
            reading.ask(question, {"they are in one already": None})
    if claims is not None:
        _read_two_files(main, claims, links.lead_link(main, claims, reading), reading)
        return reading
    outcome = find_outcome(main, reading, frozenset(), is_list=False)
    if _is_a_list_of_claims(main, outcome, reading):
        _read_claims_alone(main, outcome, reading)
    elif key := _key_of_joined_rows(main, outcome):
        _read_joined_rows(main, key, outcome, reading)
    else:
        _read_totals(main, outcome, reading)
    return reading


def _is_a_list_of_claims(file: FileProfile, outcome: Outcome, reading: Reading) -> bool:
    amounts, [first, *others] = amounts_of(file, outcome), outcome
    if others or not amounts.any():
        return False
    is_nil = amounts <= 0
    marks = [file[name] for name in claim_rows.claim_dates(file, frozenset()).values()]
    marks = [mark for mark in marks if mark.says.has("claim", "loss", "event", "report")]
    claim_id = keys.claim_id(file, frozenset(first.amount))
    marks += [claim_id] if claim_id and keys.owner(claim_id) == "claim" else []
    # On a policy with no claim, a claim's number or date would be empty.
    is_marked = any(mark.text.null_count <= is_nil.sum() / 2 for mark in marks)
    has_time = bool(periods.find_period(file)) or any(
        column.says.has("exposure") for column in file.columns
    )
    counts = counts_of(file, outcome)
    if first.count and not is_marked and (is_nil.mean() > 0.02 or counts.max() > 1):
        return False
    if is_marked and is_nil.mean() < 0.7:
        return True
    if not is_marked and (is_nil.mean() > 0.7 or (has_time and is_nil.mean() > 0.1)):
        return False
    if not has_time and is_nil.mean() < 0.1:
        return True
    question = f"{1 - is_nil.mean():.0%} of the rows have a positive amount. What is a row?"
    readings = {CLAIM: True, POLICY: False}
    likeliest_first = readings if is_nil.mean() < 0.5 else dict(reversed(readings.items()))
    return reading.ask(question, likeliest_first)


def _read_claims_alone(file: FileProfile, outcome: Outcome, reading: Reading) -> None:
    _set_claim_roles(file, outcome, [], reading, is_alone=True)
    amounts = amounts_of(file, outcome)
    rows = np.flatnonzero(amounts > 0)
    losses = Losses(rows, amounts[rows], read_name(outcome[0].amount[0]))
    set_terms(file, reading, "claims", losses, {})
    if reading.get("claims", "as_at") and reading.get("claims", "date"):
        reading.settings["development"] = {"amounts": "chain_ladder"}
    set_factors(file, reading, "claims", list(outcome[0].amount))


def _set_claim_roles(
    file: FileProfile, outcome: Outcome, key: list[Profile], reading: Reading, is_alone: bool
) -> None:
    """`key` is the columns of the claims file that name a claim's policy."""
    reading.set("claims", policy_id=[part.name for part in key], amount=list(outcome[0].amount))
    reading.set("claims", **claim_rows.claim_dates(file, reading.taken("claims")))
    if peril := peril_column(file, reading, is_alone):
        reading.set("claims", peril=peril.name)
    claim_rows.identify_claims(file, reading, key)
    # In policies joined to their claims, a count is the policy's.
    is_joined = bool(reading.get("policies", "repeated_ids"))
    count = None if is_joined else stated_count(file, reading.taken("claims"), None)
    if count and np.nanmax(file.numbers[count]) > 1 and file[count].distinct < file.row_count / 5:
        question = (
            f"{count} may count several claims in a row. If it does, join the counts and the "
            "amounts to the policies, and run init on that file."
        )
        reading.ask(question, {"each row is one claim": None})


def _read_totals(file: FileProfile, outcome: Outcome, reading: Reading) -> None:
    reading.set("policies")
    if len(outcome) == 1:
        reading.set("policies", claim_count=outcome[0].count, claim_amount=list(outcome[0].amount))
    for total in outcome if len(outcome) > 1 else ():
        counted = {"claim_count": total.count} if total.count else {}
        reading.settings.setdefault("perils", {})[total.peril] = counted | {
            "claim_amount": total.amount[0]
        }
    counts, period = counts_of(file, outcome), periods.find_period(file)
    exposure = find_exposure(file, reading, counts, period)
    set_time_on_cover(file, reading, exposure, period, None, needs_period=False)
    _identify_policies(file, reading)

    def single_claims(totals: Outcome) -> Losses:
        amounts = amounts_of(file, totals)
        rows = np.flatnonzero((amounts > 0) & (counts_of(file, totals) <= 1))
        return Losses(rows, amounts[rows], read_name(totals[0].amount[0]))

    # A cell's claims are too many to show its terms, which then serve as factors.
    if counts.mean() < 1 or counts.max() <= CLAIMS_IN_A_CELL:
        perils = {total.peril: single_claims((total,)) for total in outcome if total.peril}
        set_terms(file, reading, "policies", single_claims(outcome), perils)
    _finish_policies(file, reading, [name for total in outcome for name in total.amount])


def _identify_policies(file: FileProfile, reading: Reading) -> None:
    if (ids := keys.policy_id(file, reading)) is None:
        return
    start = [file[name] for name in reading.get("policies", "start")]
    is_timed = bool(start or reading.get("policies", "exposure"))
    calendar = None if is_timed else periods.calendar_column(file, [ids])
    # Rows by year need no dates. Rows by month would each be taken for a year.
    if calendar and len(calendar.text[0].as_py().removesuffix(".0")) > 4:
        reading.set("policies", start=calendar.name, end=calendar.name)
        start = [calendar]
    key = keys.with_further_parts([ids], file, start)
    names, repeated = [part.name for part in key], keys.repeats([*key, *start])
    content = [column for column in file.columns if not keys.is_row_index(column, file)]
    copies = keys.repeats(content) if repeated else 0
    unnamed: Settings = {"group": ids.name if ids.distinct >= keys.FEWEST_GROUPS else None}
    if copies and (copies > repeated / 2 or repeated < MOST_REPEATED_SHARE * file.row_count):
        question = f"{copies:,} rows are copies of others, with the same {ids.name}. Do they count?"
        readings: dict[str, Settings] = {
            "no": {"id": names, "repeated_ids": "set_aside"},
            "yes, each is a risk": unnamed,
        }
        reading.set("policies", **reading.ask(question, readings))
    elif repeated:
        is_valued = any(map(claim_rows.is_valuation, file.columns))
        if keys.owner(ids) in ("policy", "") and (is_valued or not is_timed):
            question = (
                f"{repeated:,} rows repeat a {ids.name}. If they are parts of one year, add their "
                "exposure to the file; if valuations of one policy, keep the last."
            )
            reading.ask(question, {"each row is a risk of its own": None})
        reading.set("policies", **unnamed)
        reading.notes["policies", "id"] = f"{ids.name} repeats, so rows are numbered"
        reading.left_out[ids.name] = "an id"
    else:
        reading.set("policies", id=names, group=keys.group_of(key))


def _key_of_joined_rows(file: FileProfile, outcome: Outcome) -> list[Profile]:
    """The policy key, if policies are joined to claims: only those with claims repeat, whole."""
    policy_id = keys.policy_id(file, Reading())
    if policy_id is None or len(outcome) > 1 or outcome[0].amount[0] not in file.numbers:
        return []
    period = periods.find_period(file)
    key = keys.with_further_parts([policy_id], file, [period.start] if period else [])
    if period and keys.repeats([*key, period.start]) < keys.repeats(key):
        key += [period.start]
    groups, amounts = keys.groups_by(key), amounts_of(file, outcome)
    is_again = groups != np.arange(groups.size)
    differ = is_again & (amounts != amounts[groups])
    is_joined = (
        is_again.any()
        and np.mean(amounts[is_again] != 0) > 0.7
        and differ.sum() > is_again.sum() / 2
    )
    exposures = (column for column in file.columns if column.says.has("exposure"))
    is_whole = all(keys.is_constant_within(column, groups) for column in exposures)
    return key if is_joined and is_whole and np.mean(amounts == 0) > 0.3 else []


def _read_joined_rows(
    file: FileProfile, key: list[Profile], outcome: Outcome, reading: Reading
) -> None:
    groups = keys.groups_by(key)
    policies = file.without(groups != np.arange(groups.size))
    for column in file.columns:
        if not keys.is_constant_within(column, groups):
            reading.left_out[column.name] = "it belongs to the claim"
    policies.columns = policies.free(reading.left_out)
    link = links.Link(tuple(policies[part.name] for part in key), tuple(key))
    reading.set("policies", repeated_ids="set_aside")
    reading.notes["policies", "repeated_ids"] = "a policy has a row for each of its claims"
    _read_two_files(policies, file, link, reading, outcome)


def _read_two_files(
    file: FileProfile,
    claims: FileProfile,
    link: links.Link,
    reading: Reading,
    outcome: Outcome = (),
) -> None:
    period = periods.find_period(file)
    ends = [period.start, period.end] if period else []
    date = claim_rows.claim_dates(claims, frozenset(end.name for end in ends)).get("date")
    if not outcome:
        link = links.completed_link(link, file, claims, ends, is_dated=bool(date and period))
    key, claim_key = list(link.policy_key), list(link.claim_key)
    reading.set("policies", id=[part.name for part in key], group=keys.group_of(key))
    taken = frozenset(part.name for part in claim_key)
    outcome = outcome or find_outcome(claims, reading, taken, is_list=True)
    _set_claim_roles(claims, outcome, claim_key, reading, is_alone=False)

    rows, amounts, repeated = link.policy_rows(), amounts_of(claims, outcome), keys.repeats(key)
    matched = np.bincount(rows[rows >= 0], minlength=file.row_count).astype(np.float64)
    counts = None if repeated else matched
    if stated := stated_count(file, reading.taken("policies"), counts):
        reading.set("policies", claim_count=stated)
        counts = np.nan_to_num(file.numbers[stated])
    exposure = find_exposure(file, reading, counts, period)
    last = float(np.nanmax(claims.days[date])) if date else None
    set_time_on_cover(file, reading, exposure, period, last, needs_period=bool(repeated and date))
    if repeated and date and not period and (calendar := periods.calendar_column(file, key)):
        reading.set("policies", start=calendar.name, end=calendar.name)
    _ask_about_repeats(file, key, reading)
    shows_delays = reading.get("claims", "as_at") or reading.get("claims", "report_date")
    if date and shows_delays and reading.get("policies", "start"):
        reading.settings["development"] = "chain_ladder"

    def paid(in_peril: NDArray[np.bool_] | bool = True) -> Losses:
        chosen = in_peril & (amounts > 0) & (rows >= 0)
        return Losses(rows[chosen], amounts[chosen], read_name(outcome[0].amount[0]))

    perils = {}
    for name in reading.get("claims", "peril"):
        coded = claims[name].coded
        codes = coded.indices.to_numpy()
        perils = {peril: paid(codes == i) for i, peril in enumerate(coded.dictionary.to_pylist())}
    set_terms(file, reading, "policies", paid(), dict(sorted(perils.items())))
    _finish_policies(file, reading, [])


def _ask_about_repeats(file: FileProfile, key: list[Profile], reading: Reading) -> None:
    start = [file[name] for name in reading.get("policies", "start")]
    repeated = keys.repeats([*key, *start])
    if repeated > (MOST_REPEATED_SHARE * file.row_count if start else 0):
        example = key[0].text[int(keys.is_repeat([*key, *start]).argmax())].as_py()
        question = (
            f"{repeated:,} policy rows repeat an id, such as {example!r}, and nothing in the "
            "claims tells them apart. Correct the file, or go on without them."
        )
        reading.set("policies", repeated_ids=reading.ask(question, {"set them aside": "set_aside"}))


def _finish_policies(file: FileProfile, reading: Reading, outcomes: list[str]) -> None:
    if not reading.get("policies", "start"):
        reading.set("policies", date=periods.policy_date(file, reading.taken("policies")))
    exact = ("premium", "total", "gross", "net", "written", "earned", "amount", "policy", "paid")
    # A year's premium is not the premium for part of a year.
    annual = () if reading.get("policies", "exposure") else ("annual",)
    premiums = [
        (price.says.has("total"), price.says.has("written", "gross"), -len(price.name), price.name)
        for price in file.free(reading.taken("policies"), "number")
        if price.says.has("premium") and np.nanmedian(file.numbers[price.name]) > 0
        if price.says.is_only(*exact, *annual)
    ]
    reading.set("policies", charged_premium=max(premiums)[-1] if premiums else None)
    set_factors(file, reading, "policies", outcomes)
