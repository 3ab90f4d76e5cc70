"""The policies' dates, and the dates and repeats of the claims."""

from dataclasses import dataclass

import numpy as np

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.drafting import keys
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.reading import Reading
from quantariff.readers.dates import YEAR_OR_MONTH

ABOUT_A_YEAR = 400
NOT_COVER = ("claim", "loss", "event", "report", "valuation", "driver", "closed", "history")


@dataclass(frozen=True)
class Period:
    start: Profile
    end: Profile
    first: Numbers
    last: Numbers

    @property
    def is_end_exclusive(self) -> bool:
        """Whether most periods end on the day of the month on which they began."""
        known = ~np.isnan(self.first + self.last)
        days = [ends[known].astype("datetime64[D]") for ends in (self.first, self.last)]
        of_month = [(one - one.astype("datetime64[M]")).astype(int) for one in days]
        same = np.mean((of_month[0] == of_month[1]) & (days[0] < days[1]))
        after = days[1] + 1
        return bool(
            same > max(0.2, np.mean(of_month[0] == (after - after.astype("M8[M]")).astype(int)))
        )

    @property
    def years(self) -> Numbers:
        return (self.last - self.first + (not self.is_end_exclusive)) / DAYS_IN_A_YEAR


def find_period(file: FileProfile) -> Period | None:
    """Of several pairs of dates, the one that is named so and lasts a year at most."""
    dated = [one for one in file.free((), "date") if one.name in file.days]
    dated = [one for one in dated if not one.says.has(*NOT_COVER) and "birth" not in one.words]
    found = []
    for start, end in ((a, b) for a in dated for b in dated if a is not b):
        first, last = file.days[start.name], file.days[end.name]
        days = (last - first)[~np.isnan(last - first)]
        if days.size < file.row_count / 5 or np.mean(days >= -1) < 0.95 or not np.median(days):
            continue
        is_yearly = np.mean(days <= ABOUT_A_YEAR) > 0.95
        score = 2 * start.says.has("start") + 2 * end.says.has("end") + 2.5 * is_yearly
        # Dates that lie exactly a year apart need no names.
        score += 2 * (np.mean(abs(days - 365) <= 1) > 0.3) + days.size / file.row_count
        if score > 4 and not start.says.has("end") and not end.says.has("start"):
            found.append((score, start.name, end.name))
    if not found:
        return None
    _, start_name, end_name = max(found)
    return Period(file[start_name], file[end_name], file.days[start_name], file.days[end_name])


def calendar_column(file: FileProfile, key: list[Profile]) -> Profile | None:
    """The year or the month that each of a policy's rows stands for."""
    found = [
        (keys.repeats([*key, column]), column.name)
        for column in file.free([one.name for one in key])
        if column.says.has("year", "month", "length") and column.distinct <= 240
        if not column.says.has("vehicle", "driver") and not column.text.null_count
        if all(map(YEAR_OR_MONTH.fullmatch, column.coded.dictionary.to_pylist()))
    ]
    return file[min(found)[1]] if found and min(found)[0] < keys.repeats(key) / 2 else None


def policy_date(file: FileProfile, taken: frozenset[str]) -> str | None:
    dated = [one for one in file.free(taken, "date") if not one.says.has(*NOT_COVER)]
    named = [one for one in dated if one.says.has("start") or one.says.is_only("date", "policy")]
    return min((one.name for one in named), key=len, default=None)


def claim_dates(file: FileProfile, taken: frozenset[str]) -> dict[str, str]:
    """`date` and `report_date`, where the file has them."""
    dated = [one for one in file.free(taken, "date") if one.name in file.days]
    others = (
        "report",
        "valuation",
        "closed",
        "paid",
        "movement",
        "start",
        "end",
        "policy",
        "driver",
    )
    losses = [
        (one.says.has("event", "loss"), one.distinct, one.name)
        for one in dated
        if not one.says.has(*others) and (one.says.has("event", "loss") or not one.says.label)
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
            return reading.ask(f"{question} {fix}", {"each row is a claim": None})
        by = " and ".join(one.name for one in key)
        readings = {f"rows with the same {by} are one claim": key, "each row is a claim": []}
        key = reading.ask(f"{question} What is a row?", readings) if keys.repeats(key) else []
    if not key or any(one.text.null_count for one in key):
        return None
    names, repeated = [one.name for one in key], keys.repeats(key)
    if not repeated:
        return reading.set("claims", id=names)
    return reading.set("claims", **_meaning_of_repeats(file, reading, key, valued))


def _meaning_of_repeats(
    file: FileProfile, reading: Reading, key: list[Profile], valued: Profile | None
) -> dict[str, object]:
    names, groups = [one.name for one in key], keys.groups_by(key)
    varying = [one for one in file.columns if not keys.is_constant_within(one, groups)]
    varying = [one for one in varying if not keys.is_row_index(one, file)]
    amount = [file[name] for name in reading.get("claims", "amount") if name in file.numbers]
    perils = [file[name] for name in reading.get("claims", "peril")]
    if perils and keys.repeats([*key, *perils]) < keys.repeats(key):
        key, names = [*key, *perils], [*names, perils[0].name]
        if not keys.repeats(key):
            return {"id": names}
    dates = [one for one in varying if one.holds == "date" or one is valued]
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
    example = key[-1 - len(perils) if names[-1] in (one.name for one in perils) else -1]
    row = int(np.argmax(groups != np.arange(groups.size)))
    question = (
        f"{keys.repeats(key):,} rows repeat a claim's {example.name}, such as "
        f"{example.text[row].as_py()!r}. What are they?"
    )
    return reading.ask(question, readings)


def is_valuation(column: Profile) -> bool:
    values = column.coded.dictionary
    is_dated = column.holds == "date" or all(map(YEAR_OR_MONTH.fullmatch, values[:50].to_pylist()))
    return column.says.has("valuation") and column.distinct > 1 and is_dated
