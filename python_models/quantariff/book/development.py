"""The book file's `development` section: how claim counts and amounts are taken to ultimate."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from quantariff.book.section import Section

CHAIN_LADDER = "chain_ladder"
LEAST_FACTOR, LARGEST_FACTOR = 0.1, 1000.0
OLDEST_AGE = 1200
FORMS = "none, chain_ladder, or factors to ultimate by age in months, such as {12: 1.4, 24: 1.1}"


def _method_or_factors(given: Any) -> Any:
    if given in ("none", CHAIN_LADDER):
        return given
    if isinstance(given, list):
        given = {12 * year: factor for year, factor in enumerate(given, start=1)}
    try:
        factors = {int(str(age)): float(factor) for age, factor in given.items()}
    except (AttributeError, TypeError, ValueError):
        factors = {}
    if not factors:
        raise ValueError(f"write {FORMS}.")
    for age, factor in factors.items():
        if not 1 <= age <= OLDEST_AGE:
            raise ValueError(f"{age} is not an age. Give whole months, from 1 to {OLDEST_AGE}.")
        if not LEAST_FACTOR <= factor <= LARGEST_FACTOR:
            raise ValueError(
                f"{factor:g} is outside {LEAST_FACTOR:g} to {LARGEST_FACTOR:g}. Give what is "
                "known at that age times this as the final figure, such as 1.25 for 80% known."
            )
    return dict(sorted(factors.items()))


Method = Annotated[
    Literal["none", "chain_ladder"] | dict[int, float], BeforeValidator(_method_or_factors)
]


class Development(Section):
    counts: Method = "none"
    amounts: Method = "none"

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        if given in ("none", CHAIN_LADDER):
            return {"counts": given, "amounts": given}
        if isinstance(given, cls) or (
            isinstance(given, dict) and not any(str(key).isdigit() for key in given)
        ):
            return given
        raise ValueError(f"write none or chain_ladder, or set counts and amounts to {FORMS}.")

    @property
    def is_on(self) -> bool:
        return (self.counts, self.amounts) != ("none", "none")
