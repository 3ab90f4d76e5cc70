"""How long each policy was on cover: a column and its unit, a period, or both."""

from dataclasses import dataclass

import numpy as np

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.drafting.keys import is_row_index, owner
from quantariff.drafting.names import Name
from quantariff.drafting.periods import Period
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.reading import Candidate, Reading
from quantariff.features.dates import as_date
from quantariff.features.exposure_evidence import growth, is_piled_at_the_top, unit_of_a_year
from quantariff.readers.headers import time_unit
from quantariff.staging.settings import UNITS_IN_A_YEAR

NO_EXPOSURE = ("claim", "loss", "paid", "incurred", "premium", "history", "driver", "id", "index")
TIME = ("years", "months", "days", "length")
COVERED = ("earned", "insured", "policy", "vehicle", "total", "cover", "count", "number")
WORTH_A_QUESTION, SURE = 2.0, 4.0
# A column within this many years of the time between the dates measures that time.
SAME_LENGTH = 0.045
# A row with more claims than this is a cell of many policies.
CLAIMS_IN_A_CELL = 20


@dataclass(frozen=True)
class Exposure:
    column: str
    unit: str


def find_exposure(
    file: FileProfile, reading: Reading, counts: Numbers | None, period: Period | None
) -> Exposure | None:
    """`counts` are each row's claims, where they are known."""
    columns = [
        column
        for column in file.free(reading.taken("policies"), "number")
        if not (column.says.has(*NO_EXPOSURE, "deductible", "limit", "restated", "date", "amount"))
        and not is_row_index(column, file)
        and (owner(column) is None or "policies" in column.says.words)
    ]
    scored = [
        Candidate(column.name, column, _score(column, file, counts, period)) for column in columns
    ]
    likely = (option for option in scored if option.score >= WORTH_A_QUESTION)
    ranked = sorted(likely, key=lambda option: -option.score)
    if not ranked:
        return None
    first = file.numbers[ranked[0].label]
    options: list[Candidate[Profile | None]] = [ranked[0]]
    for option in ranked[1:]:
        if _is_multiple(file.numbers[option.label], first):
            reading.left_out[option.label] = "the exposure again"
        else:
            options.append(option)
    is_sure = ranked[0].score >= SURE
    if not is_sure:
        none = "none: the dates give it" if period else "none: every row is one year"
        options.append(Candidate(none, None, 2.9))
    chosen = reading.best("Which column is the exposure?", options, is_sure)
    for option in ranked:
        if option.value is not chosen and option.value.says.has("exposure"):
            reading.left_out[option.label] = "another exposure"
    return Exposure(chosen.name, _unit(chosen, file, reading, counts, period)) if chosen else None


def set_time_on_cover(
    file: FileProfile,
    reading: Reading,
    exposure: Exposure | None,
    period: Period | None,
    last_claim: float | None,
    needs_period: bool,
) -> None:
    """Sets the exposure, the period or both. `needs_period` if claims match rows by date."""
    years = None
    if exposure:
        years = file.numbers[exposure.column] / UNITS_IN_A_YEAR[exposure.unit]
    if period and not needs_period and not _describes_the_rows(period, years, reading):
        period = None
    valued = last_claim if period and np.isnan(period.last).any() else None
    if period and exposure and years is not None and (cut := _earned_until(period, years)):
        reading.left_out[exposure.column] = "the exposure so far, which the dates give"
        exposure, valued = None, cut
    if exposure:
        unit = None if exposure.unit == "years" else exposure.unit
        reading.set("policies", exposure=exposure.column, exposure_unit=unit)
    if not period:
        return
    reading.set("policies", start=period.start.name, end=period.end.name)
    reading.set("policies", end_is_exclusive=period.is_end_exclusive or None)
    if valued is None and np.isnan(period.last).any():
        valued = float(np.nanmax([period.first, np.minimum(period.last, np.nanmax(period.first))]))
        question = f"Some periods have no {period.end.name}. On which day was the file made?"
        reading.ask(question, {"the valuation_date above, which you may change": None})
    if valued is not None:
        reading.settings["valuation_date"] = str(as_date(int(valued)))


def _describes_the_rows(period: Period, years: Numbers | None, reading: Reading) -> bool:
    """Whether the dates are each row's cover, not a whole contract's beside one year's claims."""
    lengths = period.years
    if years is not None:
        is_same = np.mean(abs(years - lengths) < SAME_LENGTH) > 0.5
        return bool((np.nanmedian(lengths) <= 1.1 or is_same) and not np.isnan(lengths).any())
    if np.mean(lengths <= 1.1) > 0.9:
        return True
    question = (
        f"From {period.start.name} to {period.end.name} is {np.nanmedian(lengths):.1f} years on "
        "the median row, or is left open. Are a row's claims for all that time?"
    )
    return reading.ask(question, {"yes": True, "no: every row is one year": False})


def _earned_until(period: Period, years: Numbers) -> float | None:
    """The day up to which exposure was earned, if the unfinished periods agree on that day."""
    is_short = (years > 0) & ~(years >= period.years - SAME_LENGTH)
    stops = (period.first + years * DAYS_IN_A_YEAR - 1)[is_short]
    if stops.size == 0 or np.isnan(day := np.round(np.median(stops))):
        return None
    is_cut = (period.first <= day) & ~(period.last <= day + 20)
    agreeing = np.sum(abs(stops - day) <= 4)
    return float(day) if agreeing > 0.7 * max(is_cut.sum(), stops.size) else None


def _name_score(name: Name) -> float:
    is_exact = name.is_only("exposure", "exp", "year", "month", "written", *TIME, *COVERED)
    if name.has("exposure"):
        return (4.5 if is_exact else 3.0) + 0.25 * name.has("total", "earned") - name.has("written")
    if not is_exact:
        return 1.0 * (name.has("exp", "days", "earned") or "exposed" in name.words)
    if name.has("years", "months", "days", "year") and name.has("earned", "insured", "policy"):
        return 2.5 + name.has("earned") - name.has("year")
    return 2.0 * name.has("exp", "earned", "insured", *TIME)


def _score(
    column: Profile, file: FileProfile, counts: Numbers | None, period: Period | None
) -> float:
    values, named = file.numbers[column.name], _name_score(column.says)
    if np.mean(values > 0) < 0.5 or (1900 < np.nanmedian(values) < 2100 and column.distinct < 50):
        return 0.0
    if column.distinct == 1 and not column.says.has("exposure"):
        is_a_year = values[0] in (1, 12, 365)
        return 0.0 if is_a_year else named + 2 * (column.says.has("years") and values[0] < 1)
    unit = unit_of_a_year(values)
    if period and _unit_by_dates(values, period) and (named or column.distinct > 2):
        return named + SURE
    # Dates already say how long each row is. Only a count of units on cover could add to that.
    if period and not column.says.has("exposure", "earned", "years"):
        return 0.0
    is_piled = unit and is_piled_at_the_top(values)
    score = named + (unit == "years") + 0.5 * (unit in ("months", "days")) + 0.5 * bool(is_piled)
    if counts is None:
        return score
    fit = growth(values, counts)
    # Only an exposure stays proportional to the claims over several orders of magnitude.
    is_cell = counts.max() > CLAIMS_IN_A_CELL and abs(fit.power - 1) < 0.25 > 2 * fit.error
    if fit.is_proportional and (named or unit or is_cell):
        score += 1.5 + (1.0 if is_cell else 0.5 * (fit.power > 0.7))
    return score - 1.5 * fit.is_flat


def _is_multiple(values: Numbers, other: Numbers) -> bool:
    scaled = values * np.nansum(other) / np.nansum(values)
    return bool(np.nanmean(abs(scaled - other)) <= 0.06 * np.nanmean(other))


def _unit_by_dates(values: Numbers, period: Period) -> str | None:
    lengths = period.years
    for unit, count in UNITS_IN_A_YEAR.items():
        if np.mean(abs(values / count - lengths) < np.minimum(SAME_LENGTH, lengths / 4)) > 0.5:
            return unit
    return None


def _unit(
    column: Profile,
    file: FileProfile,
    reading: Reading,
    counts: Numbers | None,
    period: Period | None,
) -> str:
    values, name = file.numbers[column.name], column.says
    ideas = {"years": ("years", "year"), "months": ("months", "month"), "days": ("days",)}
    # `policy_year_months` is in months.
    named = next((unit for unit, words in reversed(ideas.items()) if name.has(*words)), None)
    said = time_unit(file.units.get(column.name, "")) or (period and _unit_by_dates(values, period))
    usual = float(np.nanmedian(values[values > 0]))
    shape = unit_of_a_year(values)
    is_cell = counts is not None and counts.max() > CLAIMS_IN_A_CELL and not shape
    if said or (named and (shape in (None, "years", named) or is_cell)):
        return said or named or ""
    if (usual <= 2 and shape != "months") or is_cell:
        return "years"
    if shape == "days" and not named and np.mean(values >= 364) > 0.05:
        return "days"
    likeliest = shape or ("years" if usual < 5 else "months" if usual <= 36 else "days")
    units = sorted(UNITS_IN_A_YEAR, key=lambda unit: unit != likeliest)
    question = f"{column.name} is {usual:g} on the median row. What is its unit? Convert any other."
    return reading.ask(question, dict(zip(units, units, strict=True)))
