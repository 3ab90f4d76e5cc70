"""The book file's settings for a rating factor, and its `location` section."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from quantariff.book.section import Amount, Section, Text

KEYS_BY_KIND = {
    "numeric": ("bands", "transform", "monotone"),
    "categorical": ("base", "relativities", "within", "credibility"),
}


class Factor(Section):
    kind: Literal["categorical", "numeric"]
    base: Text | None = None
    bands: list[float] | None = Field(default=None, min_length=1)
    transform: Literal["log"] | None = None
    # Skips the checks that stop a factor which looks like the outcome or the exposure.
    trusted: bool = False
    control: Text | None = None
    relativities: dict[Text, Amount] | None = Field(default=None, min_length=1)
    monotone: Literal["increasing", "decreasing"] | None = None
    within: Text | None = None
    # By default, a factor with many levels is priced by credibility.
    credibility: bool | None = None

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Factor) else {"kind": given}

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for key in KEYS_BY_KIND["categorical" if self.kind == "numeric" else "numeric"]:
            if getattr(self, key) is not None:
                raise ValueError(f"a {self.kind} factor has no {key}. Remove it, or change kind.")
        return self

    @model_validator(mode="after")
    def _has_a_single_pricing_method(self) -> Self:
        shrunk = "within" if self.within else "credibility"
        ways = [key for key in ("control", "relativities", shrunk) if getattr(self, key)]
        if self.within and self.credibility is False:
            ways.append("credibility: false")
        if len(ways) > 1:
            raise ValueError(f"{ways[0]} and {ways[1]} cannot both hold. Remove one.")
        if self.kind == "numeric" and self.control and not _is_a_number(self.control):
            raise ValueError(f"control is {self.control!r}. Give the number to hold it at.")
        return self


class Location(Section):
    longitude: Text
    latitude: Text


def _is_a_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
