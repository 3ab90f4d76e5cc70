"""A slot's candidates as rows of a table, and back again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from importlib.util import find_spec
from operator import itemgetter
from typing import Any, Generic, overload

import pyarrow as pa

from quantariff import registry
from quantariff.estimators import MeanBlend, QuantileBlend
from quantariff.estimators.means.blend import FrequencyBlend
from quantariff.estimators.means.contracts import FrequencyModel, MeanModel
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.contracts import (
    AnyModel,
    BaseEstimator,
    Estimator,
    Model,
    as_contract,
)
from quantariff.estimators.tails.contracts import TailEstimator
from quantariff.fits.blending import Blended, BlendedFrequency, BlendedMean, BlendedQuantiles
from quantariff.fits.curves import CurveMean, CurveModel, LimitedMean
from quantariff.fits.distribution import CompoundMean, CompoundQuantiles, LossDistribution
from quantariff.fits.effects import effects, logged_factors
from quantariff.fits.grids import Grid, read_grids
from quantariff.fits.inputs import Risks, Rows, as_arrow
from quantariff.fits.selection import Candidate, Choice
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
# A derived total has no tail model of its own.
DERIVED: dict[str, Callable[[LossDistribution], Model]] = {
    "mean_severity": CompoundMean,
    "severity": CompoundQuantiles,
}
BLENDS: dict[str, tuple[Callable[..., Blended], type[BaseEstimator]]] = {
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
class Stored(Generic[AnyModel]):
    """One slot's estimators on one basis, in the order of their candidate numbers."""

    names: list[str]
    estimators: list[AnyModel]
    index: int | None

    @property
    def published(self) -> AnyModel:
        assert self.index is not None
        return self.estimators[self.index]


class StoredModels:
    """The models in some of the fitted tables. `grids` is needed only for curves."""

    def __init__(self, *fitted: Rows, grids: Rows | None = None) -> None:
        tables = [as_arrow(table).select(STORED_COLUMNS) for table in fitted]
        rows = [row for table in tables for row in table.to_pylist()]
        self._rows = [
            row
            for row in sorted(rows, key=itemgetter("basis", "candidate"))
            if row["model"] != registry.COMPOUND or row["slot"] in DERIVED
        ]
        self._grids = {} if grids is None else {one.basis: one for one in read_grids(grids)}
        self._restored: dict[tuple[str, str], Stored[Model]] = {}
        _load_libraries(self._rows)

    @overload
    def of(self, slot: str) -> dict[str, Stored[Model]]: ...
    @overload
    def of(self, slot: str, contract: type[AnyModel]) -> dict[str, Stored[AnyModel]]: ...
    def of(self, slot: str, contract: type[Any] = Model) -> dict[str, Stored[Any]]:
        """By basis."""
        return {basis: self._stored(slot, basis, contract) for basis in self._bases(slot)}

    @property
    def frequency(self) -> FrequencyModel | None:
        """The published one. A claims-only book has none."""
        return next((one.published for one in self.of("frequency", FrequencyModel).values()), None)

    def grid(self, basis: str) -> Grid:
        return self._grids[basis]

    def curve(self, basis: str) -> CurveModel:
        """As it was fitted. `distribution` has it as published."""
        body = self._stored("severity", basis, QuantileModel).published
        tail = self._stored("tail", basis, TailEstimator).published
        return CurveModel(self._grids[basis], body, tail)

    @cached_property
    def distribution(self) -> LossDistribution:
        """Format 1 has neither reconcilers nor a compounder, and so keeps its fitted totals."""
        derived = [row for row in self._rows if row["model"] == registry.COMPOUND and row["state"]]
        bases = ["per_claim"] if derived else self._bases("severity")
        reconcilers = {
            row["basis"]: storage.from_json(Reconciler, row["state"])
            for row in self._rows
            if row["slot"] == RECONCILIATION
        }
        return LossDistribution(
            self.frequency,
            {basis: self._stored("mean_severity", basis, MeanModel).published for basis in bases},
            {basis: self.curve(basis) for basis in bases},
            reconcilers,
            _compounder(derived[0]["state"]) if derived else None,
        )

    def _bases(self, slot: str) -> list[str]:
        return sorted({row["basis"] for row in self._rows if row["slot"] == slot})

    def _stored(self, slot: str, basis: str, contract: type[AnyModel]) -> Stored[AnyModel]:
        if (key := (slot, basis)) not in self._restored:
            own = [row for row in self._rows if (row["slot"], row["basis"]) == key]
            self._restored[key] = self._restore(own)
        found = self._restored[key]
        models = [as_contract(model, contract) for model in found.estimators]
        return Stored(found.names, models, found.index)

    def _restore(self, rows: list[dict[str, Any]]) -> Stored[Model]:
        estimators: list[Model] = []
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
            else:
                estimator_class = registry.estimator_class(slot, row["model"])
                estimators.append(storage.from_json(estimator_class, state))
        index = next((index for index, row in enumerate(rows) if row["is_published"]), None)
        return Stored([row["model"] for row in rows], estimators, index)


def _load_libraries(rows: list[dict[str, Any]]) -> None:
    """Before the threads that predict can race for them."""
    classes = (
        registry.estimator_class(row["slot"], row["model"])
        for row in rows
        if row["model"] in registry.ESTIMATORS.get(row["slot"], ())
    )
    late = {library for one in classes for library in one.libraries_to_predict}
    # A missing extra is named by the model that needs it.
    for library in filter(find_spec, sorted(late)):
        import_module(library)


@lru_cache(maxsize=2)
def _compounder(state: str) -> Compounder:
    """One for all of a build's steps, since it keeps the FFTs that it has made."""
    return storage.from_json(Compounder, state)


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
        | _describe(candidate, logged_factors(candidate.estimator, risks.rules))
        for choice in choices
        for index, candidate in enumerate(choice.candidates)
    ]
    return pa.Table.from_pylist(rows, SCHEMA)


def _describe(candidate: Candidate[Model], logged: set[str]) -> dict[str, Any]:
    estimator = candidate.estimator
    inference, parameters = estimator.inference_, estimator.parameters_
    options = [f"{key}: {value}" for key, value in candidate.entry.items() if key != "name"]
    coefficients = [record for fit in inference for record in fit.coefficients()]
    for record in coefficients:
        if record["factor"] in logged and record["level"] is None:
            record["level"] = "(log)"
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
        "coefficients": coefficients,
        "wald_tests": [record for fit in inference for record in fit.wald_tests()],
        "limited_means": sorted(candidate.limited_means.items()),
    }


def _state(model: Model) -> str | None:
    """Without the parts that other rows hold."""
    if isinstance(model, Blended):
        return storage.to_json(model.blend)
    if isinstance(model, CurveMean):
        return storage.to_json(model.limited) if model.limited else None
    return storage.to_json(as_contract(model, Estimator))
