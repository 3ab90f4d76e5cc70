"""The book file's `thin_segments` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from quantariff.book.model_choices import checked_candidate
from quantariff.book.section import Probability, Section

WDRQR_OPTIONS = ("radius", "order", "move_response")


class ThinSegments(Section):
    min_claims: int = Field(default=50, ge=10, lt=2**31)
    max_claims: int = Field(default=2000, ge=0, lt=2**31)
    alphas: Annotated[
        list[Probability], Field(min_length=1), AfterValidator(lambda given: sorted(set(given)))
    ] = Field(default=[0.95, 0.99, 0.995])
    combine: Literal["larger", "credibility"] = "larger"
    credibility_claims: float = Field(default=200, gt=0)
    # The WDRQR estimator sets the types and defaults of these.
    radius: Any = None
    order: Any = None
    move_response: Any = None

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(WDRQR_OPTIONS), exclude_none=True)

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        return {"max_claims": 0} if given == "none" else given

    @field_validator(*WDRQR_OPTIONS)
    @classmethod
    def _check_option(cls, given: Any, info: ValidationInfo) -> Any:
        key = str(info.field_name)
        return checked_candidate("severity", {"name": "wdrqr", key: given})[key]

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if 0 < self.max_claims < self.min_claims:
            raise ValueError(f"max_claims is below min_claims, {self.min_claims}. Change one.")
        return self
