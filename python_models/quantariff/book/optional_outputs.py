"""The book file's `expectiles`, `intervals` and `sensitivity`, which are off by default."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PositiveInt

from quantariff.book.model_choices import Candidate, checked_candidate
from quantariff.book.section import Amount, Probability, Section, as_list


class Expectiles(Section):
    alphas: list[Probability] | None = Field(default=None, min_length=1)


class Intervals(Section):
    coverage: Probability = 0.9
    model: Annotated[
        Candidate, BeforeValidator(lambda given: checked_candidate("severity", given))
    ] = Field(default={"name": "catboost"})


def _caps(given: Any) -> Any:
    return [None if cap == "none" else cap for cap in as_list(given)]


class Sensitivity(Section):
    max_claim_count: Annotated[list[PositiveInt | None], BeforeValidator(_caps)] = Field(default=[])
    claim_cap: Annotated[list[Amount | None], BeforeValidator(_caps)] = Field(default=[])


def switch(given: Any) -> Any:
    """`true` is the section with its defaults, and `false` is no section."""
    return {"true": {}, "false": None}.get(str(given).lower(), given)
