"""A claims file's dates and id, and what it means where that repeats."""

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
    """`date` and `report_date`, where the file has them."""
    dated = [one for one in file.free(taken, "date") if one.name in file.days]
    losses = [
        (one.says.has("event", "loss"), one.distinct, one.name)
        for one in dated
        if not one.says.has(*NO_LOSS_DATE) and (one.says.has("event", "loss") or not one.says.label)
    ]
    found = {"date": max(losses)[2]} if losses else {}
    for column in (one for one in dated if one.says.has("report")):
        delays = file.days[column.name] - file.days[found.get("date", column.name)]
        if np.mean(delays < 0) < 0.1:
            return found | {"report_date": column.name}
    return found


def identify_claims(file: FileProfile, reading: Reading, policy: list[Profile]) -> None:
    """Sets the claims' id, and says what it means where that repeats."""
    taken = reading.taken("claims")
    own = keys.claim_id(file, taken)
    valued = next((one for one in file.free(taken) if is_valuation(one)), None)
    key = [own] if own else []
    if own and policy and keys.repeats([*policy, own]) < keys.repeats(key):
        key = [*policy, own]
    if valued and not key:
        key = [*policy, *(file[name] for name in reading.get("claims", "date"))]
        question = f"{valued.name} has several dates, and no column numbers the claims."
        if not key or keys.repeats([*key, valued]):
            fix = "If a claim has a row for each, keep its last in the file, or add its number."
            reading.ask(f"{question} {fix}", {"each row is a claim": None})
            return
        by = " and ".join(one.name for one in key)
        readings = {f"rows with the same {by} are one claim": key, "each row is a claim": []}
        key = reading.ask(f"{question} What is a row?", readings) if keys.repeats(key) else []
    if key and keys.repeats(key):
        reading.set("claims", **_meaning_of_repeats(file, reading, key, valued))
    elif not any(one.text.null_count for one in key):
        reading.set("claims", id=[one.name for one in key])


def _meaning_of_repeats(
    file: FileProfile, reading: Reading, key: list[Profile], valued: Profile | None
) -> dict[str, object]:
    names, groups = [one.name for one in key], keys.groups_by(key)
    example = key[-1]
    varying = [one for one in file.columns if not keys.is_constant_within(one, groups)]
    varying = [one for one in varying if not keys.is_row_index(one, file)]
    amount = [file[name] for name in reading.get("claims", "amount") if name in file.numbers]
    perils = [file[name] for name in reading.get("claims", "peril")]
    if perils and keys.repeats([*key, *perils]) < keys.repeats(key):
        key, names = [*key, *perils], [*names, perils[0].name]
        if not keys.repeats(key):
            return {"id": names}
    dates = [one for one in varying if one.holds == "date" or one is valued]
    # A loss has one day, so a bare `date` that varies is the row's own.
    if any(
        one.says.is_only("date") and [one.name] == reading.get("claims", "date") for one in dates
    ):
        del reading.settings["claims"]["date"]
    dates = [one for one in dates if one.name not in reading.taken("claims")]
    dates = sorted(dates, key=lambda one: (one is not valued, keys.repeats([*key, one])))
    added: dict[str, object] = {"id": names, "repeated_ids": "add_up"}
    is_movement = any(one.says.has("movement") for one in amount)
    readings: dict[str, dict[str, object]] = {}
    if not varying:
        readings["copies: each counts once"] = {"id": names, "repeated_ids": "set_aside"}
    elif dates and not keys.repeats([*key, dates[0]]) and not dates[0].text.null_count:
        snapshots: dict[str, object] = {"id": names, "as_at": dates[0].name}
        if dates[0] is valued:
            return added if is_movement else snapshots
        readings[f"the claim's value on each {dates[0].name}"] = snapshots
    is_payment = bool(dates) and dates[0].says.has("paid", "movement")
    is_payment &= all(one.says.has("paid", "amount") for one in amount)
    is_to_date = any(one.says.has("total", "incurred", "reserve") for one in amount)
    if (is_movement or is_payment) and not is_to_date:
        return added
    readings |= {"payments on one claim, to add up": added, "claims of their own": {}}
    groups = keys.groups_by(key)
    row = int(np.argmax(groups != np.arange(groups.size)))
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
