"""A book file whose keys have been checked against each other."""

from typing import Self

from pydantic import model_validator

from quantariff.book.control_rules import check_control
from quantariff.book.cover_rules import check_cover
from quantariff.book.factor_settings import Factor
from quantariff.book.keys import (
    DEFAULT_HOLDOUT_FRACTION,
    DEFAULT_SCENARIOS,
    BookKeys,
    Cleaning,
    Curve,
    Holdout,
    Layer,
    Limits,
    Scenario,
)
from quantariff.book.portfolio_rules import check_portfolio
from quantariff.book.section import as_list, require_distinct
from quantariff.book.time_rules import check_time
from quantariff.common.limits import MOST_FACTORS
from quantariff.errors import suggest

__all__ = [
    "CHARGED",
    "DEFAULT_HOLDOUT_FRACTION",
    "DEFAULT_SCENARIOS",
    "Book",
    "Cleaning",
    "Curve",
    "Factor",
    "Holdout",
    "Layer",
    "Limits",
    "Scenario",
]

# The scenario name under which the marts list the premium that was charged.
CHARGED = "(charged)"


class Book(BookKeys):
    """The settings of a book file. Keys that contradict each other are refused."""

    @model_validator(mode="after")
    def _files_fit_together(self) -> Self:
        policies, claims = self.policies, self.claims
        if claims is None and (policies is None or not (policies.claim_amount or self.perils)):
            raise ValueError(
                "there are no claim amounts to fit. Add a claims section, or policies with a "
                "claim_amount column."
            )
        id_counts = (
            (len(policies.id or []), len(claims.policy_id or [])) if policies and claims else None
        )
        if id_counts and not id_counts[0] == id_counts[1] > 0:
            raise ValueError(
                "claims cannot be matched to policies. Set policies.id and claims.policy_id, "
                "to the same number of columns."
            )
        for section, file in (("policies", policies), ("claims", claims)):
            if file and file.repeated_ids != "stop" and not file.id:
                raise ValueError(f"{section}.repeated_ids has no id to read. Set {section}.id.")
        check_time(self)
        check_portfolio(self)
        if self.holdout.after is not None and not self.has_policy_dates:
            section = "claims" if self.is_claims_only else "policies"
            raise ValueError(f"holdout.after needs a date. Set {section}.date to its column.")
        check_cover(self)
        return self

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        if len(self.factors) > MOST_FACTORS:
            raise ValueError(f"there are {len(self.factors)} factors. The limit is {MOST_FACTORS}.")
        scenarios = [CHARGED, *(scenario.name for scenario in self.scenarios or [])]
        require_distinct(scenarios, "the scenario")
        require_distinct((layer.name for layer in self.layers), "the layer")
        require_distinct((name.lower() for name in self.factors), "ignoring case, the factor")
        for segment in self.segments or []:
            if segment not in self.factors:
                fix = suggest(segment, self.factors) if self.factors else "Add it under factors."
                raise ValueError(f"the segment {segment!r} is not a factor. {fix}")
        numeric = [name for name, factor in self.factors.items() if factor.kind == "numeric"]
        for name in (name for entry in self.named_models for name in entry.get("monotone") or {}):
            if name not in numeric:
                fix = suggest(name, numeric) if numeric else "Remove it."
                raise ValueError(f"monotone names {name!r}, which is not a numeric factor. {fix}")
        outcomes = {
            name.lower()
            for section in self.cover_sections
            for name in (*as_list(section.claim_amount), section.claim_count)
            if name
        }
        for name in self.factors:
            if name.lower() in outcomes:
                raise ValueError(
                    f"the factor {name!r} is the outcome being predicted. Remove it from factors."
                )
        check_control(self)
        return self
