"""Learns each factor's rule from the training policies."""

import math
from dataclasses import dataclass

import ibis.expr.types as ir
import numpy as np

from quantariff.book import Book
from quantariff.book.factors import FactorColumn, factor_columns
from quantariff.book.schema import Factor
from quantariff.errors import InputError, suggest
from quantariff.features.engine import Engine
from quantariff.features.rules import (
    MISSING_LEVEL,
    POOLED_LEVEL,
    CategoricalRule,
    NumericRule,
    Rule,
)

BAND_COUNT = 10


@dataclass(frozen=True)
class Experience:
    exposure: float
    claims: int


@dataclass(frozen=True)
class Credibility:
    """Whether a group of policies can carry a coefficient of its own."""

    claim_rate: float
    fewest_claims: float

    def holds_for(self, group: Experience) -> bool:
        # Expected claims count too, or a large level would be pooled for having a good record.
        claims = max(group.claims, group.exposure * self.claim_rate)
        return group.claims > 0 and claims >= self.fewest_claims


def learn_rules(
    engine: Engine, training: ir.Table, book: Book, like: list[Rule] | None = None
) -> list[Rule]:
    """With `like`, only those factors, and a number keeps its scale and bands."""
    whole_book = _experience(engine, training, training.is_modelled)[True]
    claim_rate = whole_book.claims / whole_book.exposure
    credibility = Credibility(claim_rate, book.cleaning.min_level_claims)
    if like is not None:
        return [_relearned(engine, training, rule, book, credibility) for rule in like]
    return [
        _numeric_rule(engine, training, factor, book.factors[factor.name], credibility)
        if factor.kind == "numeric"
        else _categorical_rule(
            engine, training, factor, book.factors[factor.name].base, credibility
        )
        for factor in factor_columns(book)
    ]


def _relearned(
    engine: Engine, training: ir.Table, rule: Rule, book: Book, credibility: Credibility
) -> Rule:
    if isinstance(rule, NumericRule):
        marks = rule.marks_missing and _marks_missing(engine, training, rule.column, credibility)
        return rule.model_copy(update={"marks_missing": marks})
    [factor] = (one for one in factor_columns(book) if one.column == rule.column)
    own = _categorical_rule(engine, training, factor, None, credibility)
    if rule.base in own.own_levels:
        stand_in = rule.base if own.stand_in == own.base != POOLED_LEVEL else own.stand_in
        return own.model_copy(update={"base": rule.base, "stand_in": stand_in})
    return own


def _marks_missing(
    engine: Engine, training: ir.Table, column: str, credibility: Credibility
) -> bool:
    by_presence = _experience(engine, training, training[column].isnull())
    return len(by_presence) == 2 and all(map(credibility.holds_for, by_presence.values()))


def _experience(engine: Engine, training: ir.Table, key: ir.Value) -> dict[object, Experience]:
    groups = training.group_by(key.name("level")).aggregate(
        # Decimal, so that the sum does not depend on the order of rows.
        exposure=training.exposure.cast("decimal(38, 12)").sum(),
        claims=training.paid_claim_count.sum().cast("int32"),
    )
    rows = engine.fetch(groups).to_pylist()
    return {row["level"]: Experience(float(row["exposure"]), row["claims"]) for row in rows}


def _categorical_rule(
    engine: Engine,
    training: ir.Table,
    factor: FactorColumn,
    base: str | None,
    credibility: Credibility,
) -> CategoricalRule:
    found = _experience(engine, training, training[factor.column].fill_null(MISSING_LEVEL))
    levels = {str(level): found[level] for level in sorted(found, key=str)}
    if base is not None and (base not in levels or levels[base].claims == 0):
        with_claims = [level for level in levels if levels[level].claims > 0]
        raise InputError(
            f"factors.{factor.name}.base is {base!r}, but no training row with a claim has that "
            f"level. {suggest(base, with_claims)}"
        )
    own = [level for level in levels if level == base or credibility.holds_for(levels[level])]
    rare = sorted(levels.keys() - set(own))
    pool = Experience(
        sum(levels[level].exposure for level in rare), sum(levels[level].claims for level in rare)
    )
    base = base or max(own, key=lambda level: levels[level].exposure, default=POOLED_LEVEL)
    return CategoricalRule(
        column=factor.column,
        name=factor.name,
        base=base,
        own_levels=own,
        rare_levels=rare,
        stand_in=POOLED_LEVEL if credibility.holds_for(pool) else base,
    )


def _numeric_rule(
    engine: Engine,
    training: ir.Table,
    factor: FactorColumn,
    settings: Factor,
    credibility: Credibility,
) -> NumericRule:
    value = training[factor.column]
    present = training.filter(value.notnull())
    counted = present.group_by(factor.column).aggregate(policies=present.count())
    histogram = engine.fetch(counted.order_by(factor.column))
    values = histogram[factor.column].to_numpy()
    if values.size == 0:
        raise InputError(
            f"The factor {factor.name!r} is empty in every training row. Remove it from factors."
        )
    if settings.transform == "log" and values[0] <= 0:
        raise InputError(
            f"The factor {factor.name!r} has the value {values[0]:g}, which has no logarithm. "
            "Remove its transform, and give the GLM the option transform: auto."
        )
    bands = settings.bands
    cumulative = histogram["policies"].to_numpy().cumsum()

    def quantile(level: float) -> float:
        return float(values[np.searchsorted(cumulative, level * cumulative[-1])])

    if bands is None and values.size <= BAND_COUNT:
        bands = values[1:].tolist()
    elif bands is None:
        near_deciles = (
            _roundest(quantile((band - 0.25) / BAND_COUNT), quantile((band + 0.25) / BAND_COUNT))
            for band in range(1, BAND_COUNT)
        )
        bands = [cut for cut in near_deciles if cut > values[0]] or [float(values[1])]

    return NumericRule(
        column=factor.column,
        name=factor.name,
        low=values[0],
        high=values[-1],
        median=quantile(0.5),
        marks_missing=_marks_missing(engine, training, factor.column, credibility),
        # To the digits that a band's name shows, so that no two bands share a name.
        cuts=sorted({float(f"{cut:.15g}") for cut in bands}),
        is_whole=bool((values == values.round()).all()),
        is_logged=settings.transform == "log",
    )


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits from `low` to `high`."""
    if low == high:
        return low
    middle = (low + high) / 2
    coarsest = -math.ceil(math.log10(max(abs(low), abs(high)))) - 1
    rounded = (round(middle, digits) + 0.0 for digits in range(coarsest, coarsest + 18))
    return next((number for number in rounded if low <= number <= high), middle)
