"""Decides whether a column with no role may be a rating factor, and of which kind."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from quantariff.common.aliases import keep_released_names
from quantariff.common.limits import MOST_FACTORS, MOST_LEVELS
from quantariff.drafting.keys import is_row_index, owner
from quantariff.drafting.profiles import DATED, FileProfile, Numbers, Profile
from quantariff.drafting.reading import Reading
from quantariff.readers.dates import SERIALS

SPLITS = {"fold", "split", "holdout", "partition", "sample", "train", "test", "rand", "random"}
SPLIT_LEVELS = {"train", "training", "test", "valid", "validation", "holdout", "val"}
CODES = {"code", "zip", "postcode", "postal", "region", "area", "zone", "class", "group", "band"}
CODES |= {"territory", "type", "cat", "category", "make", "brand", "model", "state", "occupation"}
AFTER_A_CLAIM = ("paid", "incurred", "ultimate", "reserve", "recovery", "report", "valuation")
MOST_CATEGORY_CODES = 6
# Classes numbered from 1 to this are levels, whatever their name.
LONGEST_SCALE = 9
MOST_CODED_LEVELS = 2000
MANY_VALUES = 50


@dataclass(frozen=True)
class Verdict:
    """`kind` is None for a column that is left out."""

    kind: str | None
    reason: str


def set_factors(file: FileProfile, reading: Reading, section: str, outcomes: list[str]) -> None:
    """Chooses factors by names and values alone. A trial then finds any that leak the outcome."""
    factors = reading.settings["factors"] = {}
    reading.left_out |= dict.fromkeys(file.repeated_names, "two columns have this name")
    for column in file.free({*reading.taken(section), *reading.left_out}):
        verdict = screen(column, file, section == "claims", outcomes)
        is_new = column.name.lower() not in map(str.lower, factors)
        if verdict.kind and is_new and len(factors) < MOST_FACTORS:
            factors[column.name] = verdict.kind
            reading.notes["factors", column.name] = verdict.reason
        else:
            reason = "no room for it among the factors" if verdict.kind else verdict.reason
            reading.left_out[column.name] = reason


def screen(column: Profile, file: FileProfile, is_list: bool, outcomes: list[str]) -> Verdict:
    """Judges a column as a factor. `is_list` if rows are claims; `outcomes` name the amounts."""
    name, distinct, values = column.says, column.distinct, file.numbers.get(column.name)
    is_code = column.holds == "text" or column.has_leading_zeros
    is_whole = values is not None and not (np.nan_to_num(values) % 1).any()
    levels = set(pc.utf8_lower(column.coded.dictionary[:5]).to_pylist())
    left_out = {
        "it has one value at most": distinct + bool(column.text.null_count) < 2,
        "a date; to rate on one, add a column with an age or a year": column.holds == "date"
        or (is_whole and values is not None and _is_serial_date(column, values)),
        "a split of the rows; to hold one out, see holdout": levels <= SPLIT_LEVELS
        or {word for word in name.words if not word.isdigit()} - {"is", "cv"}
        in [{split} for split in SPLITS],
        "the year of the experience; to allow for it, list it with a control": values is not None
        and _is_calendar_year(column, values),
        "an id": _is_an_id(column, file),
        "nearly every row has its own value, like an id": distinct
        > max(file.row_count / 2, MANY_VALUES)
        and (is_code or (is_whole and values is not None and _is_numbering(column, values))),
        f"over {MOST_LEVELS:,} levels": is_code and distinct > MOST_LEVELS,
        "a premium, which is a price and not a risk": name.has("premium") and values is not None,
        "an exposure": name.has("exposure") and values is not None,
        "named like something known only after a claim": _is_an_outcome(column, is_list),
        "the amount again": values is not None
        and any(_restates(values, file.numbers[paid]) for paid in outcomes if paid in file.numbers),
    }
    for reason in (reason for reason, applies in left_out.items() if applies):
        return Verdict(None, reason)
    is_named_code = (
        not CODES.isdisjoint(name.words) or name.has("id") or column.words.endswith("cat")
    )
    # A year of make, or an area in square metres, is a quantity all the same.
    is_quantity = name.has("year", "driver", "size") or (
        "area" in name.words and distinct > MANY_VALUES
    )
    is_scale = values is not None and np.nanmax(values) <= LONGEST_SCALE and np.nanmin(values) == 1
    is_coded = (is_named_code or is_scale) and not is_quantity and distinct <= MOST_CODED_LEVELS
    if is_code or (is_whole and (distinct <= MOST_CATEGORY_CODES or is_coded)):
        return Verdict("categorical", f"{distinct:,} levels")
    assert values is not None
    return Verdict(
        "numeric", f"{distinct:,} values, from {np.nanmin(values):g} to {np.nanmax(values):g}"
    )


def _is_calendar_year(column: Profile, values: Numbers) -> bool:
    rest = set(column.says.without("year", "policy", "claim", "loss", "event", "id", ""))
    is_named = column.says.has("year") and rest <= {"cal", "calendar", "uw", "underwriting"}
    return bool(is_named and np.nanmin(values) > 1900)


def _is_an_id(column: Profile, file: FileProfile) -> bool:
    name, is_many = column.says, column.distinct > MANY_VALUES
    is_contact = not {"email", "phone"}.isdisjoint(name.words)
    # A commune's or a model's id is a level, which many rows share.
    is_specific = owner(column) != "other" or column.distinct > file.row_count / 20
    is_counted = name.words[:1] in (("num",), ("nb",)) or "of" in name.words
    is_named = owner(column) is not None and is_specific and (name.has("id") or not is_counted)
    return is_many and (is_named or is_contact or is_row_index(column, file))


def _is_numbering(column: Profile, values: Numbers) -> bool:
    """Whether whole numbers look like ids: they seldom repeat, and are spread too evenly."""
    known = values[~np.isnan(values)]
    if column.distinct < 0.98 * known.size:
        return False
    digits = np.log10(np.maximum(np.quantile(known, [0.02, 0.98]), 1)).astype(int)
    evenness = np.abs(np.sort(known - known.min()) / np.ptp(known) - np.linspace(0, 1, known.size))
    is_measured = column.says.has("size", "amount") or "tiv" in column.says.words
    is_long = digits[0] == digits[1] >= 6
    return not is_measured and bool(
        np.ptp(known) < 2 * known.size or evenness.max() < 0.08 or is_long
    )


def _is_serial_date(column: Profile, values: Numbers) -> bool:
    """Whether the values are dates as Excel, SAS or R numbers them, even if not named so."""
    low, high = np.nanmin(values), np.nanmax(values)
    is_named = column.says.has("date") or "dob" in column.says.words or "birth" in column.says.words
    is_recent = SERIALS.start + 3650 <= low and high < SERIALS.stop - 3650 and high - low < 7300
    is_dated = column.says.has(*DATED) and low > 7000 and high < SERIALS.stop
    return bool((is_named and high > 3000) or (is_recent and column.distinct > 20) or is_dated)


def _is_an_outcome(column: Profile, is_list: bool) -> bool:
    name, is_number = column.says, column.holds == "number"
    if name.has("history"):
        return False
    # How a policy is paid for is known beforehand, and so is a marital status.
    is_payment = name.has("paid") and (not is_number or name.has("count", "kind", "flag"))
    is_payment &= not name.has("claim", "loss")
    is_personal = name.words[-1:] == ("status",) and bool(name.label)
    if (name.has(*AFTER_A_CLAIM) and not is_payment) or (name.has("closed") and not is_personal):
        return not (name.label and not is_number and name.words[0] in ("open", "rep", "os"))
    if name.has("expense", "ratio") and is_number:
        return is_list or name.has("claim", "loss") or not name.label
    if not is_list:
        return name.has("claim", "loss") or ("fin" in name.words and is_number)
    is_money = name.has("amount", "loss", "restated") or (
        name.has("claim") and name.has("size", "total")
    )
    return (is_money and is_number and column.distinct > 20) or "fin" in name.words


def _restates(values: Numbers, amounts: Numbers) -> bool:
    """Whether each row is near one multiple of its amount, as after inflation or expenses."""
    rows = (values > 0) & (amounts > 0)
    if rows.sum() < 20 or np.mean((values > 0) == (amounts > 0)) < 0.99 or (amounts > 0).all():
        return False
    return bool(np.log(values[rows] / amounts[rows]).std() < np.log(amounts[rows]).std() / 3)


keep_released_names(__name__)
