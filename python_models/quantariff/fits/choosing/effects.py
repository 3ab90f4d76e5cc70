"""A linear or additive model's relativities, each against one base risk."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pyarrow as pa

from quantariff.estimators.means.contracts import MeanEstimator, RatedModel
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import Model
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.scales import Scale
from quantariff.estimators.shared.tables import Axis, TableProduct
from quantariff.features.lookups import Lookups
from quantariff.features.rules import (
    MISSING_LEVEL,
    POOLED_LEVEL,
    CategoricalRule,
    NumericRule,
    Rule,
)
from quantariff.fits.choosing.cells import Record, cell, cells_in, places_on
from quantariff.fits.rows.inputs import NO_FACTOR

BASE_RATE = "(base)"
MOST_CURVE_POINTS = 200
# An effect's labels, and the inputs in which it differs from the base risk.
Probe = tuple[Record, Record]


def effects(model: Model, rules: list[Rule]) -> list[Record]:
    """A record for each relativity. Empty unless the model multiplies effects of 1 or 2 factors."""
    if not isinstance(model, RatedModel):
        return []
    replaced, scales = Lookups.of(rules).replaced, TableProduct()
    scales = model.scales_ if isinstance(model, MeanEstimator) else scales
    rules = [rule for rule in rules if rule.input_names() and rule.name not in replaced]
    base = {name: value for rule in rules for name, value in _base_inputs(rule).items()}
    base_row = pa.Table.from_pylist([base or {NO_FACTOR: 0.0}])

    def describe(records: list[Record], rows: pa.Table, against: pa.Table | None) -> list[Record]:
        logs = model.contrasts(rows, against)
        return [
            record
            | {"link": model.link, "log_relativity": estimate}
            | {"margin": margin if np.isfinite(margin) else None}
            for record, estimate, margin in zip(records, logs.estimate, logs.margin, strict=True)
        ]

    described = describe([{"factor": BASE_RATE, "kind": "base_rate"}], base_row, None)
    described[0]["log_relativity"] += scales.log_base
    probes = [
        ({"factor": rule.name} | labels, base | change)
        for rule in rules
        for labels, change in _probes(rule, model.cuts_in(rule.name))
    ]
    rows = pa.Table.from_pylist([inputs for _, inputs in probes])
    probed = describe([record for record, _ in probes], rows, base_row) if probes else []
    for rule in rules:
        factor_effects = [record for record in probed if record["factor"] == rule.name]
        if isinstance(rule, NumericRule) and (slope := _slope(_design(model), rule)):
            record, ends, steps = slope
            low, high = (pa.Table.from_pylist([base | {rule.name: end}]) for end in ends)
            [whole] = describe([record], high, low)
            per_step = {
                key: whole[key] and whole[key] / steps for key in ("log_relativity", "margin")
            }
            factor_effects.insert(1, whole | per_step)
        described += factor_effects
    further = [*_interactions(model, rules, base), *_looked_up(scales)]
    return described + [record | {"link": model.link} for record in further]


def _interactions(model: RatedModel, rules: list[Rule], base: Record) -> Iterator[Record]:
    """What each cell adds to its two factors' main effects, which is nothing at either's base."""
    by_input = {name: rule for rule in rules for name in rule.input_names().values()}

    def logs(changes: list[Record]) -> Floats:
        return model.contrasts(pa.Table.from_pylist([base | change for change in changes])).estimate

    for pair in model.pairs():
        sides = [_side(name, by_input[name], model.cuts_in(*pair)) for name in pair]
        first, second = (logs([change for _, change in side]) for side in sides)
        cells = list(product(*sides))
        added = logs([a | b for (_, a), (_, b) in cells]) - np.add.outer(first, second).ravel()
        for ((a, _), (b, _)), log in zip(cells, added + logs([{}]), strict=True):
            yield cell([a, b]) | {"kind": "interaction", "log_relativity": round(log, 12)}


def _side(name: str, rule: Rule, cuts: dict[str, list[float]] | None) -> list[Probe]:
    """One factor's levels or bands. A smooth effect is given at points, where lower is upper."""
    factor = {"factor": rule.name}
    if isinstance(rule, CategoricalRule):
        return [(factor | {"level": change[name]}, change) for _, change in _probes(rule, None)]
    if name != rule.name:
        return [(factor | {"level": MISSING_LEVEL}, {name: 1.0})]
    if cuts is None:
        return [
            (factor | {"level": f"{x:.15g}", "lower": x, "upper": x}, {name: rule.input_of(x)})
            for x in _points(rule)
        ]
    edges = [float(f"{np.exp(cut):.12g}") for cut in cuts[name]] if rule.is_logged else cuts[name]
    inputs = ({name: value} for value in Axis(name, cuts=cuts[name]).examples().to_pylist())
    return list(zip(places_on(Axis(name, cuts=edges), rule.is_whole), inputs, strict=True))


def _looked_up(scales: TableProduct) -> Iterator[Record]:
    """A fixed scale is as it was given, and credibility's relativities are against 1."""
    for table in scales.tables:
        kind = {"kind": "level" if len(table.axes) == 1 else "interaction"}
        records = cells_in(table)
        if len(table.axes) == 1:
            records = [{key: record[key] for key in ("factor", "level")} for record in records]
            if table.axes[0].other < 0:
                yield records[0] | kind | {"level": POOLED_LEVEL, "log_relativity": 0.0}
        for record, log in zip(records, table.logs, strict=True):
            yield record | kind | {"log_relativity": log}


def logged_factors(model: Model, rules: list[Rule]) -> set[str]:
    """The factors whose coefficients are per unit of a logarithm."""
    numeric, design = (rule for rule in rules if isinstance(rule, NumericRule)), _design(model)
    return {r.name for r in numeric if r.is_logged or _scale(design, r).shift is not None}


def _design(model: Model) -> Design | None:
    """The model's design, or None if the model reports no coefficients."""
    return model.inference_[0].design if model.inference_ else None


def _scale(design: Design | None, rule: NumericRule) -> Scale:
    columns = design.columns if design else []
    scales = (column.scale for column in columns if column.name == rule.name and column.scale)
    return next(scales, Scale(rule.input_of(rule.low), rule.input_of(rule.high)))


def _slope(
    design: Design | None, rule: NumericRule
) -> tuple[Record, tuple[float, float], float] | None:
    """A straight effect's labels, the inputs at its ends, and the units or doublings between."""
    scale = _scale(design, rule)
    if design is None or rule.name in design.knots or (rule.is_logged and scale.shift is not None):
        return None
    ends = (scale.low, scale.high)
    low, high = np.exp(ends) if rule.is_logged else ends
    shift = 0.0 if rule.is_logged else scale.shift
    steps = high - low if shift is None else np.log2((high + shift) / (low + shift))
    record = {
        "factor": rule.name,
        "kind": "per_unit" if shift is None else "per_doubling",
        "base_value": float(np.clip(rule.median, low, high)),
        "min_value": low,
        "max_value": high,
        "shift": shift,
    }
    return record, ends, steps or 1.0


def _base_inputs(rule: Rule) -> Record:
    if isinstance(rule, CategoricalRule):
        return {rule.name: rule.base}
    return dict.fromkeys(rule.input_names().values(), 0.0) | {rule.name: rule.input_of(rule.median)}


def _probes(rule: Rule, cuts: dict[str, list[float]] | None) -> list[Probe]:
    if isinstance(rule, CategoricalRule):
        return [
            ({"kind": "level", "level": level, "is_base": level == rule.base}, {rule.name: level})
            for level in dict.fromkeys([*rule.own_levels, rule.stand_in])
        ]
    span = {"base_value": rule.median, "min_value": rule.low, "max_value": rule.high}
    missing = dict.fromkeys(list(rule.input_names().values())[1:], 1.0)
    probes: list[Probe] = [({"kind": "missing", "level": MISSING_LEVEL}, missing)]
    if cuts is not None:
        bands = _side(rule.name, rule, cuts)
        return probes + [(cell([band]) | {"kind": "band"} | span, change) for band, change in bands]
    return probes + [
        ({"kind": "curve", "value": value} | span, {rule.name: rule.input_of(value)})
        for value in _points(rule)
    ]


def _points(rule: NumericRule) -> list[float]:
    if rule.is_whole and rule.high - rule.low <= MOST_CURVE_POINTS:
        return np.arange(rule.low, rule.high + 1).tolist()
    # Each band gets ten points, so the points are densest where the policies are.
    edges = sorted({rule.low, rule.median, rule.high, *np.clip(rule.cuts, rule.low, rule.high)})
    places = np.arange(10 * (len(edges) - 1) + 1) / 10
    return np.unique(np.interp(places, np.arange(len(edges)), edges)).tolist()
