"""The book file's `tariff` section: which premium is published as tables, and what is added."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from quantariff.book.section import Section, Text


def _share_or_auto(given: Any) -> str:
    with suppress(TypeError, ValueError):
        if given == "auto" or 0 <= float(given) < 2:
            return given if given == "auto" else str(float(given))
    raise ValueError("give a share of the tariff premium such as 0.08 for 8%, or write auto.")


class Expenses(Section):
    """`fixed` is for one year of cover. The others are shares of the commercial premium."""

    fixed: float = Field(default=0, ge=0)
    commission: float = Field(default=0, ge=0)
    profit: float = 0

    @model_validator(mode="after")
    def _leave_something_for_claims(self) -> Self:
        if not (self.commission + self.profit < 1 and self.profit > -1):
            raise ValueError(
                "commission and profit are shares of the premium, and must add up to under 1. "
                "Write 15% as 0.15."
            )
        return self


class TariffSection(Section):
    scenario: Text | None = None
    expenses: Expenses = Expenses()
    large_loss_load: Annotated[str | None, BeforeValidator(_share_or_auto)] = None
    minimum_premium: float = Field(default=0, ge=0)
    max_change: float | None = Field(default=None, ge=0, le=1)
