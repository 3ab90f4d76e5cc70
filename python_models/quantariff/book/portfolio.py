"""The book file's `inflation`, `portfolio` and `rate_changes` sections."""

import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_core import PydanticCustomError

from quantariff.book.section import Probability, Section

ESTIMATE, ALL_ROWS = "estimate", "all"
# Bounded, so that 5 is refused and not read as 500% a year.
RATE_RANGE = (-0.5, 1)


def _iso_date(given: Any) -> Any:
    # Left to pydantic, `2024` would be read as seconds since 1970.
    try:
        return datetime.date.fromisoformat(given) if isinstance(given, str) else given
    except ValueError:
        raise ValueError(f"{given!r} is not a date. Write it as 2024-01-31.") from None


def _rate(given: Any) -> Any:
    if given == ESTIMATE:
        return given
    try:
        rate = float(given)
    except (TypeError, ValueError):
        raise ValueError(f"give a yearly rate such as 0.05, or write {ESTIMATE}.") from None
    if not RATE_RANGE[0] < rate < RATE_RANGE[1]:
        bounds = dict(zip(("low", "high"), RATE_RANGE, strict=True))
        raise PydanticCustomError(
            "rate", "Input should be above {low} and below {high}, such as 0.05 for 5%", bounds
        )
    return rate


def _date_or_all(given: Any) -> str:
    try:
        return given if given == ALL_ROWS else datetime.date.fromisoformat(str(given)).isoformat()
    except ValueError:
        raise ValueError(f"give a date such as 2025-12-31, or write {ALL_ROWS}.") from None


def _change(value: float) -> float:
    if not -1 < value < 1:
        raise ValueError(f"{value:g} would be a change of {value:+.0%}. Write +5% as 0.05.")
    return value


Date = Annotated[datetime.date, BeforeValidator(_iso_date)]
Rate = Annotated[float | Literal["estimate"], BeforeValidator(_rate)]


class RateChange(Section):
    date: Date
    change: Annotated[float, AfterValidator(_change)]


def _one_a_day(changes: list[RateChange]) -> list[RateChange]:
    for day, following in pairwise(sorted(change.date for change in changes)):
        if day == following:
            raise ValueError(f"{day} is listed twice. Give each day's whole change once.")
    return changes


Changes = Annotated[list[RateChange], AfterValidator(_one_a_day)]


class Inflation(Section):
    rate: Rate
    frequency: Rate = 0.0
    to: Date
    steps: Changes = Field(default_factory=list)


class PerilInflation(Section):
    rate: Rate | None = None
    frequency: Rate | None = None
    steps: Changes | None = None


class Portfolio(Section):
    in_force: Annotated[str | None, BeforeValidator(_date_or_all)] = None
    years: float | None = Field(default=None, ge=0.01, le=1000)
    frequency_shock: float = Field(default=0, ge=0, le=1)
    risk_adjustment_level: Annotated[Probability, Field(le=0.9999)] = 0.75
