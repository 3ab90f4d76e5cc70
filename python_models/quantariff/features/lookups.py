"""The factors that a mean looks up in separate tables: fixed scales, many levels and the map."""

import math
from dataclasses import dataclass
from typing import Self

from quantariff.estimators.shared.tables import Axis, Table
from quantariff.features.rules import CategoricalRule, NumericRule, Rule


@dataclass(frozen=True)
class Lookups:
    """The lookup tables' axes, which read each factor unpooled, under its `as_given` name."""

    fixed: list[Table]
    # A parent comes before its children.
    levels: list[list[Axis]]
    location: list[Axis] | None
    # Maps the name that an axis reads to its column of risk_features.
    columns: dict[str, str]
    # The inputs that the lookups replace, which the mean models do not see.
    replaced: set[str]

    @classmethod
    def of(cls, rules: list[Rule]) -> Self:
        levelled = {rule.name: rule for rule in rules if isinstance(rule, CategoricalRule)}
        mapped = [rule for rule in rules if isinstance(rule, NumericRule) and rule.grid]
        mapped = sorted(mapped, key=lambda rule: rule.is_latitude) if len(mapped) == 2 else []

        def depth(rule: CategoricalRule) -> int:
            return 1 + depth(levelled[rule.within]) if rule.within in levelled else 0

        def named_by(rule: CategoricalRule) -> list[CategoricalRule]:
            """The factors that identify a level: its parent too, if names recur across parents."""
            parent = levelled.get(rule.within or "")
            return [parent, rule] if parent and not rule.is_nested else [rule]

        fixed = [rule for rule in levelled.values() if rule.relativities]
        credible = sorted((rule for rule in levelled.values() if rule.is_credible), key=depth)
        read = [*fixed, *(key for rule in credible for key in named_by(rule))]
        replaced: list[Rule] = [*credible, *mapped]
        return cls(
            [_fixed_table(rule) for rule in fixed],
            [[_axis(key) for key in named_by(rule)] for rule in credible],
            [Axis(as_given(rule.name), cuts=rule.grid) for rule in mapped] or None,
            {as_given(rule.name): f"{rule.column}_level" for rule in read}
            | {as_given(rule.name): rule.column for rule in mapped},
            {name for rule in replaced for name in rule.input_names().values()},
        )


def as_given(name: str) -> str:
    """The name of the factor's unpooled column. It cannot clash, as no name starts with a space."""
    return f" {name}"


def factor_of(axis: Axis) -> str:
    return axis.name.removeprefix(" ")


def _axis(rule: CategoricalRule) -> Axis:
    return Axis(as_given(rule.name), sorted(rule.seen_levels))


def _fixed_table(rule: CategoricalRule) -> Table:
    scale = rule.relativities or {}
    axis = Axis(as_given(rule.name), list(scale), other=list(scale).index(rule.stand_in))
    return Table([axis], list(range(len(scale))), [math.log(value) for value in scale.values()])
