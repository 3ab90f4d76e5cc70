"""Finds a claims file's dates and claim id, and what a repeated id means."""

import numpy as np

from quantariff.drafting import keys
from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Reading
from quantariff.readers.dates import YEAR_OR_MONTH

NO_LOSS_DATE = (
    *("report", "valuation", "closed", "paid", "movement"),
    *("start", "end", "policy", "driver"),
)


def claim_dates(file: FileProfile, taken: frozenset[str]) -> dict[str, str]:
    """The columns for the settings `date` and `report_date`, where the file has them."""
    dated = [date for date in file.free(taken, "date") if date.name in file.days]
    losses = [
        (date.says.has("event", "loss"), date.distinct, date.name)
        for date in dated
        if not date.says.has(*NO_LOSS_DATE)
        and (date.says.has("event", "loss") or not date.says.label)
    ]
    roles = {"date": max(losses)[2]} if losses else {}
    for date in (column for column in dated if column.says.has("report")):
        delays = file.days[date.name] - file.days[roles.get("date", date.name)]
        if np.mean(delays < 0) < 0.1:
            return roles | {"report_date": date.name}
    return roles


def identify_claims(file: FileProfile, reading: Reading, policy_id: list[Profile]) -> None:
    """Sets the claims' id and, if ids repeat, how to treat the repeated rows."""
    taken = reading.taken("claims")
    claim_id = keys.claim_id(file, taken)
    valued = next((column for column in file.free(taken) if is_valuation(column)), None)
    key = [claim_id] if claim_id else []
    if claim_id and policy_id and keys.repeats([*policy_id, claim_id]) < keys.repeats(key):
        key = [*policy_id, claim_id]
    if valued and not key:
        key = [*policy_id, *(file[name] for name in reading.get("claims", "date"))]
        question = f"{valued.name} has several dates, and no column numbers the claims."
        if not key or keys.repeats([*key, valued]):
            fix = "If a claim has a row for each, keep its last in the file, or add its number."
            reading.ask(f"{question} {fix}", {"each row is a claim": None})
            return
        by = " and ".join(part.name for part in key)
        readings = {f"rows with the same {by} are one claim": key, "each row is a claim": []}
        key = reading.ask(f"{question} What is a row?", readings) if keys.repeats(key) else []
    if key and keys.repeats(key):
        reading.set("claims", **_meaning_of_repeats(file, reading, key, valued))
    elif not any(part.text.null_count for part in key):
        reading.set("claims", id=[part.name for part in key])


def _meaning_of_repeats(
    file: FileProfile, reading: Reading, key: list[Profile], valued: Profile | None
) -> dict[str, object]:
    names, groups = [part.name for part in key], keys.groups_by(key)
    example = key[-1]
    varying = [column for column in file.columns if not keys.is_constant_within(column, groups)]
    varying = [column for column in varying if not keys.is_row_index(column, file)]
    amount = [file[name] for name in reading.get("claims", "amount") if name in file.numbers]
    perils = [file[name] for name in reading.get("claims", "peril")]
    if perils and keys.repeats([*key, *perils]) < keys.repeats(key):
        key, names = [*key, *perils], [*names, perils[0].name]
        if not keys.repeats(key):
            return {"id": names}
    dates = [column for column in varying if column.holds == "date" or column is valued]
    # A loss has one date, so a bare `date` that varies within a claim is not the loss date.
    loss_date = reading.get("claims", "date")
    if any(date.says.is_only("date") and [date.name] == loss_date for date in dates):
        del reading.settings["claims"]["date"]
    dates = [date for date in dates if date.name not in reading.taken("claims")]
    dates = sorted(dates, key=lambda date: (date is not valued, keys.repeats([*key, date])))
    added: dict[str, object] = {"id": names, "repeated_ids": "add_up"}
    is_movement = any(column.says.has("movement") for column in amount)
    readings: dict[str, dict[str, object]] = {}
    if not varying:
        readings["copies: each counts once"] = {"id": names, "repeated_ids": "set_aside"}
    elif dates and not keys.repeats([*key, dates[0]]) and not dates[0].text.null_count:
        snapshots: dict[str, object] = {"id": names, "as_at": dates[0].name}
        if dates[0] is valued:
            return added if is_movement else snapshots
        readings[f"the claim's value on each {dates[0].name}"] = snapshots
    is_payment = bool(dates) and dates[0].says.has("paid", "movement")
    is_payment &= all(column.says.has("paid", "amount") for column in amount)
    is_to_date = any(column.says.has("total", "incurred", "reserve") for column in amount)
    if (is_movement or is_payment) and not is_to_date:
        return added
    readings |= {"payments on one claim, to add up": added, "claims of their own": {}}
    row = int(keys.is_repeat(key).argmax())
    question = (
        f"{keys.repeats(key):,} rows repeat a claim's {example.name}, such as "
        f"{example.text[row].as_py()!r}. What are they?"
    )
    if varying and not dates:
        question += " If they are its values over time, add their dates to the file."
    return reading.ask(question, readings)


def is_valuation(column: Profile) -> bool:
    values = column.coded.dictionary
    is_dated = column.holds == "date" or all(map(YEAR_OR_MONTH.fullmatch, values[:50].to_pylist()))
    return column.says.has("valuation") and column.distinct > 1 and is_dated
