"""Each factor's rule: what the models and the rollups see in place of its raw value.

A rule is plain data, stored in the warehouse. `risk_features` applies the rules to any table
with the factor columns, so the book's policies and new quotes are treated alike.
"""

import json
import math
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import Literal

import ibis
import ibis.expr.types as ir
import pyarrow as pa
from pydantic import BaseModel, TypeAdapter

MISSING_LEVEL = "(missing)"
POOLED_LEVEL = "(other)"
MOST_LISTED_LEVELS = 100
OBSERVED_RISK = "observed_risk_id"
FLAGS = ("has_missing_factor", "has_pooled_level", "has_unseen_level", "is_outside_training_range")


class CategoricalRule(BaseModel):
    kind: Literal["categorical"] = "categorical"
    column: str
    name: str
    base: str
    own_levels: list[str]
    rare_levels: list[str]
    # Where rare and unseen levels go: the pool, or the base when the pool is itself too thin.
    stand_in: str
    control: str | None = None
    # Fixed relativities. Where they are given, no model is fitted on the factor.
    relativities: dict[str, float] | None = None
    # If true, the mean models give every level a shrunk relativity, and only the curves pool.
    is_credible: bool = False
    within: str | None = None
    # Whether each level lies within a single level of its parent.
    is_nested: bool = True

    @property
    def seen_levels(self) -> list[str]:
        return self.own_levels + self.rare_levels

    @property
    def unpooled_column(self) -> str:
        """The level that the models are given, before any pooling."""
        return f"{self.column}_level" if self.control is None else f"{self.column}_held"

    def input_names(self) -> dict[str, str]:
        return {} if self.relativities else {f"{self.column}_input": self.name}

    def inputs(self, value: ir.StringValue) -> list[ir.Value]:
        level = self.label(value)
        pooled = _is_one_of(level, self.own_levels).ifelse(level, self.stand_in)
        return [] if self.relativities else [pooled]

    def label(self, value: ir.StringValue) -> ir.StringValue:
        return value.fill_null(MISSING_LEVEL)

    def flags(self, value: ir.StringValue) -> dict[str, ir.BooleanValue]:
        level = self.label(value)
        return {
            "has_pooled_level": _is_one_of(level, [] if self.is_credible else self.rare_levels),
            "has_unseen_level": ~_is_one_of(level, self.seen_levels),
        }


class NumericRule(BaseModel):
    kind: Literal["numeric"] = "numeric"
    column: str
    name: str
    low: float
    high: float
    median: float
    marks_missing: bool
    cuts: list[float]
    is_whole: bool
    is_logged: bool = False
    control: float | None = None
    # For a coordinate of `location`, the lines of the map.
    grid: list[float] = []
    is_latitude: bool = False

    def input_names(self) -> dict[str, str]:
        names = {f"{self.column}_input": self.name}
        if self.marks_missing:
            names[f"{self.column}_is_missing"] = f"{self.name} {MISSING_LEVEL}"
        return names

    def inputs(self, value: ir.FloatingValue) -> list[ir.Value]:
        # Held to the training range, so that one wild value cannot send a linear model's price off.
        number = value.fill_null(exact(self.median)).clip(exact(self.low), exact(self.high))
        number = number.ln() if self.is_logged else number
        return [number, value.isnull().cast("float64")] if self.marks_missing else [number]

    def input_of(self, value: float) -> float:
        """What the models see of a value within the range."""
        return math.log(value) if self.is_logged else value

    def label(self, value: ir.FloatingValue) -> ir.StringValue:
        *lower_bands, top_band = self.band_names()
        below = [
            (value < exact(cut), name) for cut, name in zip(self.cuts, lower_bands, strict=True)
        ]
        return ibis.cases((value.isnull(), MISSING_LEVEL), *below, else_=top_band)

    def flags(self, value: ir.FloatingValue) -> dict[str, ir.BooleanValue]:
        is_inside = value.between(exact(self.low), exact(self.high))
        return {"is_outside_training_range": ~is_inside.fill_null(True)}

    def band_names(self) -> list[str]:
        return band_names(self.cuts, self.is_whole)


def band_names(cuts: list[float], is_whole: bool) -> list[str]:
    """Each band's name, in words, because a spreadsheet would turn `1-2` into a date."""

    def name(start: float, end: float) -> str:
        if not (is_whole and start.is_integer() and end.is_integer()):
            return f"{start:.15g} to under {end:.15g}"
        return f"{start:.15g}" if end == start + 1 else f"{start:.15g} to {end - 1:.15g}"

    if not cuts:
        return ["any"]
    between = [name(start, end) for start, end in pairwise(cuts)]
    return [f"under {cuts[0]:.15g}", *between, f"{cuts[-1]:.15g} and over"]


Rule = CategoricalRule | NumericRule
_RULE: TypeAdapter[Rule] = TypeAdapter(Rule)


def risk_features(policies: ir.Table, rules: list[Rule]) -> ir.Table:
    """For each `risk_id`, every factor's raw value, rollup level and model inputs, then flags.

    A control's inputs are held at its value, but for the risks that are only observed.
    """
    risks = with_observed_risks(policies)
    risks = risks.select("risk_id", "is_observed", *(rule.column for rule in rules)).distinct()
    columns: dict[str, ir.Value] = {}
    flags: dict[str, list[ir.BooleanValue]] = {name: [] for name in FLAGS}
    for rule in rules:
        value = risks[rule.column]
        columns |= {rule.column: value, f"{rule.column}_level": rule.label(value)}
        if rule.control is not None:
            held = rule.control if isinstance(rule.control, str) else exact(rule.control)
            value = columns[f"{rule.column}_held"] = risks.is_observed.ifelse(value, held)
            if isinstance(rule, CategoricalRule):
                columns[rule.unpooled_column] = rule.label(value)
        columns |= dict(zip(rule.input_names(), rule.inputs(value), strict=True))
        for name, flag in (rule.flags(value) | {"has_missing_factor": value.isnull()}).items():
            flags[name].append(flag)
    columns |= {name: _any(raised) for name, raised in flags.items()}
    return risks.select("risk_id", **columns)


def with_observed_risks(policies: ir.Table) -> ir.Table:
    """With a control, each policy is two risks: one that is priced, and one as it was observed."""
    priced = policies.mutate(is_observed=False)
    if OBSERVED_RISK not in policies.columns:
        return priced
    return priced.union(policies.mutate(risk_id=policies[OBSERVED_RISK], is_observed=True))


def rules_to_table(rules: list[Rule]) -> pa.Table:
    return pa.table(
        {
            "position": pa.array(range(1, len(rules) + 1), pa.int32()),
            "factor": pa.array([rule.name for rule in rules], pa.string()),
            "rule": pa.array([rule.model_dump_json() for rule in rules], pa.string()),
        }
    )


def rules_from_table(table: pa.Table) -> list[Rule]:
    return list(map(rule_from_json, table.sort_by("position")["rule"].to_pylist()))


def rule_from_json(text: str) -> Rule:
    return _RULE.validate_json(text)


def exact(number: float) -> ir.FloatingValue:
    # DuckDB reads a bare 0.1 as a decimal, whose conversion can miss the double by a digit.
    return ibis.literal(repr(number)).cast("float64")


def _is_one_of(level: ir.StringValue, levels: list[str]) -> ir.BooleanValue:
    if len(levels) <= MOST_LISTED_LEVELS:
        return level.isin(levels) if levels else ibis.literal(False)
    # As one text, since Ibis and DuckDB each take seconds over thousands of literals.
    listed = from_json(json.dumps(levels), '["VARCHAR"]').unnest().name("level")
    return level.isin(listed.as_table().level)


@ibis.udf.scalar.builtin
def from_json(text: str, structure: str) -> list[str]:
    """DuckDB's built-in function. Ibis reads only the signature."""
    return json.loads(text)


def _any(flags: list[ir.BooleanValue]) -> ir.BooleanValue:
    """The flags' `or`, as a balanced tree: a long chain overflows the SQL compiler's stack."""
    if len(flags) <= 2:
        return reduce(or_, flags) if flags else ibis.literal(False)
    return _any(flags[: len(flags) // 2]) | _any(flags[len(flags) // 2 :])
