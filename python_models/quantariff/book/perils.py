"""The book file's `perils` section."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, field_validator, model_validator

from quantariff.book.experience import Experience, Load
from quantariff.book.model_choices import Candidate, Models
from quantariff.book.portfolio import PerilInflation
from quantariff.book.section import Deductible, Limit, Section, Text, as_list

# The peril's name in a book that names no perils.
ONLY_PERIL = "all"


class Peril(Section):
    """A key that is left out takes the book's value."""

    covered: Text | None = None
    deductible: Deductible | None = None
    limit: Limit | None = None
    factors: Annotated[list[Text], BeforeValidator(as_list)] | None = None
    # Holds only the slots that the peril names.
    models: dict[str, list[Candidate]] | None = None
    claim_count: Text | None = None
    claim_amount: Text | None = None
    inflation: PerilInflation | None = None
    experience: Experience | None = None
    event_load: Load | None = None

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        return {} if given is None else given

    @field_validator("models", mode="before")
    @classmethod
    def _check_models(cls, given: Any) -> dict[str, list[Candidate]]:
        checked = dict(Models.model_validate(given))
        return {slot: checked[slot] for slot in given} if isinstance(given, dict) else checked

    @model_validator(mode="after")
    def _a_count_has_its_total(self) -> Self:
        if self.claim_count and not self.claim_amount:
            raise ValueError("claim_count needs its total. Set claim_amount beside it.")
        return self


def by_name(given: Any) -> Any:
    """A list of names stands for perils with no settings of their own."""
    is_names = isinstance(given, list) and all(isinstance(name, str) for name in given)
    return dict.fromkeys(given) if is_names else given
