"""A slot's candidates as rows of a table, and back again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import Any

import pyarrow as pa

from quantariff import registry
from quantariff.estimators import MeanBlend, QuantileBlend, storage
from quantariff.estimators.mean_blend import FrequencyBlend
from quantariff.fits.blending import BlendedFrequency, BlendedMean, BlendedQuantiles
from quantariff.fits.curves import CurveMean, CurveModel, LimitedMean
from quantariff.fits.distribution import CompoundMean, CompoundQuantiles, LossDistribution
from quantariff.fits.effects import effects, logged_factors
from quantariff.fits.grids import Grid, read_grids
from quantariff.fits.inputs import Risks, Rows, as_arrow
from quantariff.fits.selection import Candidate, Choice
from quantariff.fits.task import Estimator
from quantariff.libraries import load_for_predicting
from quantariff.losses.compounding import Compounder
from quantariff.losses.reconciling import Reconciler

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
)
STORED_COLUMNS = ["slot", "basis", "candidate", "model", "is_published", "blend_weight", "state"]
# The slot of the rows that tie each basis's curves to their means.
RECONCILIATION = "reconciliation"
DERIVED: dict[str, Callable[[LossDistribution], Estimator]] = {
    "mean_severity": CompoundMean,
    "severity": CompoundQuantiles,
    "tail": lambda _: None,
}
BLENDS: dict[str, tuple[Any, Any]] = {
    "frequency": (BlendedFrequency, FrequencyBlend),
    "mean_severity": (BlendedMean, MeanBlend),
    "severity": (BlendedQuantiles, QuantileBlend),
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
)


@dataclass(frozen=True)
class Stored:
    """One slot's estimators on one basis, in the order of their candidate numbers."""

    names: list[str]
    estimators: list[Estimator]
    index: int | None

    @property
    def published(self) -> Estimator:
        assert self.index is not None
        return self.estimators[self.index]


class StoredModels:
    """The models in some of the fitted tables. `grids` is needed only for curves."""

    def __init__(self, *fitted: Rows, grids: Rows | None = None) -> None:
        tables = [as_arrow(table).select(STORED_COLUMNS) for table in fitted]
        self._rows = [row for table in tables for row in table.to_pylist()]
        self._rows.sort(key=itemgetter("basis", "candidate"))
        self._grids = {} if grids is None else {one.basis: one for one in read_grids(grids)}
        load_for_predicting(row["model"] for row in self._rows)
        self._restored: dict[tuple[str, str], Stored] = {}

    def of(self, slot: str) -> dict[str, Stored]:
        """By basis."""
        return {basis: self._stored(slot, basis) for basis in self._bases(slot)}

    def grid(self, basis: str) -> Grid:
        return self._grids[basis]

    def curve(self, basis: str) -> CurveModel:
        """As it was fitted. `distribution` has it as published."""
        body, tail = (self._stored(slot, basis).published for slot in ("severity", "tail"))
        return CurveModel(self._grids[basis], body, tail)

    @cached_property
    def distribution(self) -> LossDistribution:
        """Format 1 has neither reconcilers nor a compounder, and so keeps its fitted totals."""
        derived = [row for row in self._rows if row["model"] == registry.COMPOUND and row["state"]]
        bases = ["per_claim"] if derived else self._bases("severity")
        return LossDistribution(
            next((stored.published for stored in self.of("frequency").values()), None),
            {basis: self._stored("mean_severity", basis).published for basis in bases},
            {basis: self.curve(basis) for basis in bases},
            {basis: stored.published for basis, stored in self.of(RECONCILIATION).items()},
            _compounder(derived[0]["state"]) if derived else None,
        )

    def _bases(self, slot: str) -> list[str]:
        return sorted({row["basis"] for row in self._rows if row["slot"] == slot})

    def _stored(self, slot: str, basis: str) -> Stored:
        if (key := (slot, basis)) not in self._restored:
            own = [row for row in self._rows if (row["slot"], row["basis"]) == key]
            self._restored[key] = self._restore(own)
        return self._restored[key]

    def _restore(self, rows: list[dict[str, Any]]) -> Stored:
        estimators: list[Estimator] = []
        for row in rows:
            entry, slot, state = {"name": row["model"]}, row["slot"], row["state"]
            if entry == registry.BLEND:
                members = estimators[: sum(other["blend_weight"] is not None for other in rows)]
                blended, weights = BLENDS[slot]
                estimators.append(blended(storage.from_json(weights, state), members))
            elif entry == registry.CURVE_MEAN:
                limited = state and storage.from_json(LimitedMean, state)
                estimators.append(CurveMean(self.curve(row["basis"]), limited))
            elif row["model"] == registry.COMPOUND:
                estimators.append(DERIVED[slot](self.distribution))
            elif slot == RECONCILIATION:
                estimators.append(storage.from_json(Reconciler, state))
            else:
                estimator_class = registry.estimator_class(slot, row["model"])
                estimators.append(storage.from_json(estimator_class, state))
        index = next((index for index, row in enumerate(rows) if row["is_published"]), None)
        return Stored([row["model"] for row in rows], estimators, index)


@lru_cache(maxsize=2)
def _compounder(state: str) -> Compounder:
    """One for all of a build's steps, since it keeps the FFTs that it has made."""
    return storage.from_json(Compounder, state)


def fitted_table(choices: list[Choice], risks: Risks) -> pa.Table:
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
        | _describe(candidate, logged_factors(candidate.estimator, risks.rules))
        for choice in choices
        for index, candidate in enumerate(choice.candidates)
    ]
    return pa.Table.from_pylist(rows, SCHEMA)


def _describe(candidate: Candidate, logged: set[str]) -> dict[str, Any]:
    estimator = candidate.estimator
    inference = getattr(estimator, "inference_", [])
    parameters = getattr(estimator, "parameters_", {})
    options = [f"{key}: {value}" for key, value in candidate.entry.items() if key != "name"]
    own_state = estimator.blend if candidate.entry == registry.BLEND else estimator
    if isinstance(estimator, CurveMean):
        own_state = estimator.limited
    coefficients = [record for fit in inference for record in fit.coefficients()]
    for record in coefficients:
        if record["factor"] in logged and record["level"] is None:
            record["level"] = "(log)"
    return {
        "model": candidate.name,
        "options": ", ".join(options) or None,
        "blend_weight": candidate.blend_weight,
        "note": getattr(estimator, "note_", None),
        "severity_basis": getattr(estimator, "severity_basis", None),
        "state": None if own_state is None else storage.to_json(own_state),
        "parameters": [{"parameter": name, "value": parameters[name]} for name in parameters],
        "coefficients": coefficients,
        "wald_tests": [record for fit in inference for record in fit.wald_tests()],
        "limited_means": sorted(candidate.limited_means.items()),
    }
