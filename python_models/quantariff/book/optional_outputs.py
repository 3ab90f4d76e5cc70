"""The book file's sections for outputs that are off unless it has them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from quantariff.book.model_choices import Candidate, checked_candidate
from quantariff.book.section import Probability, Section


class Expectiles(Section):
    alphas: list[Probability] | None = Field(default=None, min_length=1)


class Intervals(Section):
    coverage: Probability = 0.9
    model: Annotated[
        Candidate, BeforeValidator(lambda given: checked_candidate("severity", given))
    ] = Field(default={"name": "catboost"})


def switch(given: Any) -> Any:
    """`true` is the section with its defaults, and `false` is no section."""
    return {"true": {}, "false": None}.get(str(given).lower(), given)
