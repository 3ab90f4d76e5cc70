"""Learns each factor's rule from the training policies."""

from dataclasses import dataclass
from typing import Any

import ibis.expr.types as ir
import numpy as np
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.factors import FactorColumn, factor_columns
from quantariff.errors import InputError, suggest
from quantariff.estimators.shared.banding import round_cuts, roundest
from quantariff.estimators.shared.base import Floats
from quantariff.features.engine import Engine
from quantariff.features.rules import (
    MISSING_LEVEL,
    POOLED_LEVEL,
    CategoricalRule,
    NumericRule,
    Rule,
)

BAND_COUNT = 10
# A factor with more levels than this, or more rare ones, is priced by credibility.
MANY_LEVELS, MANY_RARE_LEVELS = 100, 20
LINES_ON_A_MAP = 32
IMPOSED = {"control", "is_credible", "within", "is_nested"}


@dataclass(frozen=True)
class Experience:
    exposure: float
    claims: int


@dataclass(frozen=True)
class Credibility:
    """Whether a group of policies has enough claims for a separate coefficient."""

    claim_rate: float
    fewest_claims: float

    def holds_for(self, group: Experience) -> bool:
        # Expected claims count too, or a large level would be pooled for having a good record.
        claims = max(group.claims, group.exposure * self.claim_rate)
        return group.claims > 0 and claims >= self.fewest_claims


def learn_rules(
    engine: Engine, training: ir.Table, book: Book, like: list[Rule] | None = None
) -> list[Rule]:
    """A rule for each factor. With `like`, only its factors, and numbers keep scale and bands."""
    whole_book = _experience(engine, training, training.is_modelled)[True]
    claim_rate = whole_book.claims / whole_book.exposure
    credibility = Credibility(claim_rate, book.cleaning.min_level_claims)
    if like is not None:
        return [_relearned(engine, training, rule, book, credibility) for rule in like]
    return [
        _numeric_rule(engine, training, factor, book, credibility)
        if factor.kind == "numeric"
        else _levels_rule(engine, training, factor, book, credibility)
        for factor in factor_columns(book)
    ]


def _levels_rule(
    engine: Engine, training: ir.Table, factor: FactorColumn, book: Book, credibility: Credibility
) -> CategoricalRule:
    """A categorical factor's rule, with the settings that the book file imposes."""
    settings, key = book.factors[factor.name], f"factors.{factor.name}"
    rule = _categorical_rule(engine, training, factor, settings.base, credibility)
    seen, changes = rule.seen_levels, dict[str, Any]()
    if scale := settings.relativities:
        for level in (level for level in seen if level not in scale):
            raise InputError(f"{key}.relativities has no figure for the level {level!r}. Add it.")
        base = rule.base if rule.base in scale else seen[0]
        changes = {"relativities": scale, "own_levels": list(scale), "rare_levels": []}
        changes |= {"base": base, "stand_in": base}
    elif settings.control is not None:
        if settings.control not in rule.own_levels:
            raise InputError(
                f"{key}.control is {settings.control!r}, but the training rows have too few claims "
                f"at that level to price it. {suggest(settings.control, rule.own_levels)}"
            )
        changes = {"control": settings.control}
    elif settings.within:
        [parent] = (other.column for other in factor_columns(book) if other.name == settings.within)
        count = engine.value(training.select(parent, factor.column).distinct().count())
        changes = {"is_credible": True, "within": settings.within, "is_nested": count == len(seen)}
    else:
        is_many = len(seen) > MANY_LEVELS or len(rule.rare_levels) > MANY_RARE_LEVELS
        is_usual = is_many and _may_be_credible(factor.name, book)
        changes = {
            "is_credible": is_usual if settings.credibility is None else settings.credibility
        }
    return rule.model_copy(update=changes)


def _may_be_credible(name: str, book: Book) -> bool:
    """Whether to use credibility unasked: the models allow it, and nothing needs coefficients."""
    is_unable = any(entry["name"] in ("logit", "curve") for entry in book.named_models)
    is_paired = any(name in pair for pair in book.interactions)
    return not (is_unable or is_paired or book.cleaning.min_level_claims == 0)


def _relearned(
    engine: Engine, training: ir.Table, rule: Rule, book: Book, credibility: Credibility
) -> Rule:
    if isinstance(rule, NumericRule):
        marks = rule.marks_missing and _marks_missing(engine, training, rule.column, credibility)
        return rule.model_copy(update={"marks_missing": marks})
    if rule.relativities:
        return rule
    [factor] = (other for other in factor_columns(book) if other.column == rule.column)
    fresh = _categorical_rule(engine, training, factor, None, credibility)
    fresh = fresh.model_copy(update=rule.model_dump(include=IMPOSED))
    if rule.base in fresh.own_levels:
        stand_in = rule.base if fresh.stand_in == fresh.base != POOLED_LEVEL else fresh.stand_in
        return fresh.model_copy(update={"base": rule.base, "stand_in": stand_in})
    return fresh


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
    by_level = _experience(engine, training, training[factor.column].fill_null(MISSING_LEVEL))
    levels = {str(level): by_level[level] for level in sorted(by_level, key=str)}
    if base is not None and (base not in levels or levels[base].claims == 0):
        with_claims = [level for level in levels if levels[level].claims > 0]
        raise InputError(
            f"factors.{factor.name}.base is {base!r}, but no training row with a claim has that "
            f"level. {suggest(base, with_claims)}"
        )
    kept = [level for level in levels if level == base or credibility.holds_for(levels[level])]
    rare = sorted(levels.keys() - set(kept))
    pool = Experience(
        sum(levels[level].exposure for level in rare), sum(levels[level].claims for level in rare)
    )
    base = base or max(kept, key=lambda level: levels[level].exposure, default=POOLED_LEVEL)
    return CategoricalRule(
        column=factor.column,
        name=factor.name,
        base=base,
        own_levels=kept,
        rare_levels=rare,
        stand_in=POOLED_LEVEL if credibility.holds_for(pool) else base,
    )


def _numeric_rule(
    engine: Engine,
    training: ir.Table,
    factor: FactorColumn,
    book: Book,
    credibility: Credibility,
) -> NumericRule:
    value, settings = training[factor.column], book.factors[factor.name]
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
    control = None if settings.control is None else float(settings.control)
    if control is not None and not values[0] <= control <= values[-1]:
        raise InputError(
            f"factors.{factor.name}.control is {control:g}, but the training rows run from "
            f"{values[0]:g} to {values[-1]:g}. Hold it within those. To price a later date, "
            "see inflation."
        )
    bands = settings.bands
    cumulative = histogram["policies"].to_numpy().cumsum()

    def quantile(level: float) -> float:
        return float(values[np.searchsorted(cumulative, level * cumulative[-1])])

    if bands is None and values.size <= BAND_COUNT:
        bands = values[1:].tolist()
    elif bands is None:
        near_deciles = (
            roundest(quantile((band - 0.25) / BAND_COUNT), quantile((band + 0.25) / BAND_COUNT))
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
        control=control,
        grid=_grid(values, histogram["policies"].to_numpy(), quantile(0.005), quantile(0.995))
        if factor.name in book.coordinates
        else [],
        is_latitude=[factor.name] == book.coordinates[1:],
    )


def _grid(values: Floats, rows: NDArray[np.intp], low: float, high: float) -> list[float]:
    """Grid lines: evenly spaced, and more where policies are dense. Outliers do not widen it."""
    even, spare = np.linspace(low, high, LINES_ON_A_MAP), (high - low) / LINES_ON_A_MAP / 4
    lines = {roundest(line - spare, line + spare) for line in even.tolist()}
    return sorted(lines | set(round_cuts(values, rows, LINES_ON_A_MAP)))
