"""A slot's candidates as rows of a table, and back again."""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.estimators import QuantileBlend, storage
from quantariff.fits.blending import BlendedQuantiles
from quantariff.fits.selection import Candidate, Choice
from quantariff.fits.task import Estimator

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
SCHEMA = pa.schema(
    {
        "slot": TEXT,
        "basis": TEXT,
        "candidate": pa.int32(),
        "model": TEXT,
        "is_published": pa.bool_(),
        "blend_weight": NUMBER,
        "training_rows": pa.int64(),
        "metric": TEXT,
        "cross_validation": SCORES,
        "note": TEXT,
        "severity_basis": TEXT,
        "state": TEXT,
        "coefficients": pa.list_(COEFFICIENT),
        "wald_tests": pa.list_(WALD_TEST),
    }
)


@dataclass(frozen=True)
class Stored:
    """One slot's estimators on one basis, in the order of their candidate numbers."""

    estimators: list[Estimator]
    index: int

    @property
    def published(self) -> Estimator:
        return self.estimators[self.index]


def fitted_table(choices: list[Choice]) -> pa.Table:
    rows = [
        {
            "slot": choice.task.slot,
            "basis": choice.basis,
            "candidate": index + 1,
            "is_published": index == choice.index,
            "training_rows": choice.training_rows,
            "metric": choice.task.metric,
            "cross_validation": choice.scores[index],
        }
        | _describe(candidate)
        for choice in choices
        for index, candidate in enumerate(choice.candidates)
    ]
    return pa.Table.from_pylist(rows, SCHEMA)


def load(fitted: DuckDBPyRelation, slot: str) -> dict[str, Stored]:
    """By basis."""
    columns = fitted.select(
        "slot", "basis", "candidate", "model", "is_published", "blend_weight", "state"
    )
    rows = columns.filter(f"slot = '{slot}'").order("basis, candidate").to_arrow_table().to_pylist()
    return {basis: _restore(list(group)) for basis, group in groupby(rows, itemgetter("basis"))}


def _describe(candidate: Candidate) -> dict[str, Any]:
    estimator = candidate.estimator
    inference = getattr(estimator, "inference_", [])
    is_blend = isinstance(estimator, BlendedQuantiles)
    return {
        "model": candidate.name,
        "blend_weight": candidate.blend_weight,
        "note": getattr(estimator, "note_", None),
        "severity_basis": getattr(estimator, "severity_basis", None),
        "state": storage.to_json(estimator.blend if is_blend else estimator),
        "coefficients": [record for fit in inference for record in fit.coefficients()],
        "wald_tests": [record for fit in inference for record in fit.wald_tests()],
    }


def _restore(rows: list[dict[str, Any]]) -> Stored:
    estimators: list[Estimator] = []
    for row in rows:
        if row["model"] == registry.BLEND["name"]:
            members = estimators[: sum(other["blend_weight"] is not None for other in rows)]
            estimators.append(
                BlendedQuantiles(storage.from_json(QuantileBlend, row["state"]), members)
            )
        else:
            estimator_class = registry.estimator_class(row["slot"], row["model"])
            estimators.append(storage.from_json(estimator_class, row["state"]))
    return Stored(estimators, [row["is_published"] for row in rows].index(True))
