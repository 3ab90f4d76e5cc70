"""The book file's `experience` and `events` sections: which time and which claims are ordinary."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from quantariff.book.portfolio import Date
from quantariff.book.section import Section

AUTO, LARGEST_LOAD = "auto", 100


def _stretches(given: Any) -> Any:
    if not isinstance(given, list) or any(
        not isinstance(pair, list | tuple) or len(pair) != 2 for pair in given
    ):
        raise ValueError(
            "give each stretch's first and last day, as in [[2023-01-01, 2023-12-31]]."
        )
    return given


def _load(given: Any) -> Any:
    try:
        is_valid = given == AUTO or 0 <= float(given) <= LARGEST_LOAD
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise ValueError(f"give a share of the other claims' cost, such as 0.05, or write {AUTO}.")
    return given


Load = Annotated[float | Literal["auto"], BeforeValidator(_load)]


class Experience(Section):
    start: Date | None = None
    end: Date | None = None
    exclude: Annotated[list[tuple[Date, Date]], BeforeValidator(_stretches)] = Field(default=[])
    gaps: Literal["stop", "keep"] = "stop"

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        for first, last in [(self.start, self.end), *self.exclude]:
            if first and last and last < first:
                raise ValueError(f"{first} to {last} ends before it starts. Swap the days.")
        return self

    @property
    def left_out(self) -> list[tuple[datetime.date, datetime.date]]:
        """The first and last day of each stretch that does not count."""
        day = datetime.timedelta(1)
        before = [(datetime.date.min, self.start - day)] if self.start else []
        after = [(self.end + day, datetime.date.max)] if self.end else []
        return [*before, *self.exclude, *after]


class Events(Section):
    find: bool = True
    load: Load = "auto"
