"""A slot's candidates as rows of a fitted table. `store` reads them back."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from quantariff.estimators.means.contracts import FrequencyModel
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.contracts import Estimator, Model, as_contract
from quantariff.fits.choosing.cells import SIDES
from quantariff.fits.choosing.effects import effects, logged_factors
from quantariff.fits.choosing.selection import Candidate, Choice
from quantariff.fits.fitted.blending import Blended
from quantariff.fits.fitted.curves import CurveMean
from quantariff.fits.rows.inputs import Risks

TEXT, NUMBER = pa.string(), pa.float64()
SCORES = pa.struct(dict.fromkeys(("score", "score_std_error", "gap", "gap_std_error"), NUMBER))
COEFFICIENT = pa.struct(
    dict.fromkeys(("factor", "level", "base_level", "basis_function", "status"), TEXT)
    | dict.fromkeys(("quantile_level", "estimate", "std_error", "p_value"), NUMBER)
    | {"lower_bound": NUMBER, "upper_bound": NUMBER, "is_derived": pa.bool_()}
)
WALD_TEST = pa.struct(
    {"kind": TEXT, "term": TEXT, "degrees_of_freedom": pa.int32()}
    | dict.fromkeys(("quantile_level", "statistic", "p_value"), NUMBER)
)
EFFECT = pa.struct(
    dict.fromkeys(("factor", "kind", "level", "link"), TEXT)
    | dict.fromkeys(("value", "base_value", "min_value", "max_value", "shift"), NUMBER)
    | {"is_base": pa.bool_(), "log_relativity": NUMBER, "margin": NUMBER}
    | SIDES
)
FIGURES = ("mse", "mae", "correlation", "lift", "rate_lift", "gini", "actual_over_expected")
TENTH = {"decile": pa.int32(), "volume": NUMBER, "actual": NUMBER, "expected": NUMBER}
RANKING = {
    "figures": pa.struct(dict.fromkeys(FIGURES, NUMBER)),
    "deciles": pa.list_(pa.struct({"ranking": TEXT} | TENTH)),
    "double_lift": pa.list_(pa.struct(TENTH | {"published_expected": NUMBER})),
}
SCHEMA = pa.schema(
    {
        "slot": TEXT,
        "basis": TEXT,
        "candidate": pa.int32(),
        "model": TEXT,
        "options": TEXT,
        "is_published": pa.bool_(),
        "blend_weight": NUMBER,
        "training_rows": pa.int64(),
        "metric": TEXT,
        "cross_validation": SCORES,
        "note": TEXT,
        "severity_basis": TEXT,
        "state": TEXT,
        "parameters": pa.list_(pa.struct({"parameter": TEXT, "value": NUMBER})),
        "effects": pa.list_(EFFECT),
        "coefficients": pa.list_(COEFFICIENT),
        "wald_tests": pa.list_(WALD_TEST),
        "limited_means": pa.list_(pa.struct({"draw": NUMBER, "mean": NUMBER})),
    }
    | RANKING
)


def fitted_table(choices: Sequence[Choice[Any]], risks: Risks) -> pa.Table:
    rows = [
        {
            "slot": choice.task.slot,
            "basis": choice.basis,
            "candidate": index + 1,
            "is_published": index == choice.index and choice.task.is_published,
            "training_rows": choice.training_rows,
            "metric": choice.task.metric,
            "cross_validation": choice.scores[index],
            "effects": effects(candidate.estimator, risks.rules),
        }
        | (choice.rankings[index] if choice.rankings else {})
        | _describe(candidate, logged_factors(candidate.estimator, risks.rules))
        for choice in choices
        for index, candidate in enumerate(choice.candidates)
    ]
    return pa.Table.from_pylist(rows, SCHEMA)


def part_row(
    slot: str, basis: str, model: str, state: str | None, parameters: Mapping[str, float]
) -> dict[str, Any]:
    """A row for a part of the distribution that was not chosen among candidates."""
    return {
        "slot": slot,
        "basis": basis,
        "candidate": 1,
        "model": model,
        "is_published": True,
        "state": state,
        "parameters": [{"parameter": name, "value": value} for name, value in parameters.items()],
    }


def _describe(candidate: Candidate[Model], logged: set[str]) -> dict[str, Any]:
    estimator = candidate.estimator
    inference, parameters = estimator.inference_, estimator.parameters_
    options = [f"{key}: {value}" for key, value in candidate.entry.items() if key != "name"]
    return {
        "model": candidate.name,
        "options": ", ".join(options) or None,
        "blend_weight": candidate.blend_weight,
        "note": estimator.note_,
        "severity_basis": estimator.severity_basis
        if isinstance(estimator, FrequencyModel)
        else None,
        "state": _state(estimator),
        "parameters": [{"parameter": name, "value": parameters[name]} for name in parameters],
        "coefficients": [record for fit in inference for record in fit.coefficients(logged)],
        "wald_tests": [record for fit in inference for record in fit.wald_tests()],
        "limited_means": sorted(candidate.limited_means.items()),
    }


def _state(model: Model) -> str | None:
    """The model as JSON, without the parts that other rows hold."""
    if isinstance(model, Blended):
        return storage.to_json(model.blend)
    if isinstance(model, CurveMean):
        return storage.to_json(model.limited) if model.limited else None
    return storage.to_json(as_contract(model, Estimator))
