"""The models in the fitted tables, restored and ready to predict."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from importlib.util import find_spec
from operator import itemgetter
from typing import Any, Generic, overload

from quantariff import registry
from quantariff.common.aliases import keep_released_names
from quantariff.estimators import MeanBlend, QuantileBlend
from quantariff.estimators.means.blend import FrequencyBlend
from quantariff.estimators.means.contracts import FrequencyModel, MeanModel
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.contracts import AnyModel, BaseEstimator, Model, as_contract
from quantariff.estimators.tails.contracts import TailEstimator
from quantariff.fits.fitted.blending import Blended, BlendedFrequency, BlendedMean, BlendedQuantiles
from quantariff.fits.fitted.curves import CurveMean, CurveModel, LimitedMean
from quantariff.fits.fitted.distribution import CompoundMean, CompoundQuantiles, LossDistribution
from quantariff.fits.fitted.grids import Grid, read_grids
from quantariff.fits.rows.inputs import Rows, as_arrow
from quantariff.losses.compounding import Compounder
from quantariff.losses.format_2 import ShapeReconciler
from quantariff.losses.pieces import TailPieces
from quantariff.losses.reconciling import Reconciler

STORED_COLUMNS = ["slot", "basis", "candidate", "model", "is_published", "blend_weight", "state"]
# The slots of the rows that give a tail its pieces, and tie each basis's curves to their means.
PIECES, RECONCILIATION = "tail_pieces", "reconciliation"
PARTS: dict[str, Any] = {
    "pieces": TailPieces,
    "stretch_and_share": Reconciler,
    "tail_and_scale": ShapeReconciler,
}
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
        self._grids = {} if grids is None else {grid.basis: grid for grid in read_grids(grids)}
        self._restored: dict[tuple[str, str], Stored[Model]] = {}
        _load_libraries(self._rows)

    @overload
    def of(self, slot: str) -> dict[str, Stored[Model]]: ...
    @overload
    def of(self, slot: str, contract: type[AnyModel]) -> dict[str, Stored[AnyModel]]: ...
    def of(self, slot: str, contract: type[Any] = Model) -> dict[str, Stored[Any]]:
        """The slot's models, by basis."""
        return {basis: self._stored(slot, basis, contract) for basis in self._bases(slot)}

    @property
    def frequency(self) -> FrequencyModel | None:
        """The published frequency model. A claims-only book has none."""
        return next((fit.published for fit in self.of("frequency", FrequencyModel).values()), None)

    @property
    def bases(self) -> list[str]:
        """The bases on which curves are published."""
        return self._bases("severity")

    def grid(self, basis: str) -> Grid:
        return self._grids[basis]

    def curve(self, basis: str) -> CurveModel:
        """The curve as it was fitted. `distribution` has it as published."""
        body = self._stored("severity", basis, QuantileModel).published
        tail = self._stored("tail", basis, TailEstimator).published
        return CurveModel(self._grids[basis], body, tail, self.parts(PIECES).get(basis))

    def parts(self, slot: str) -> dict[str, Any]:
        """By basis, the one object of a slot that has no candidates to choose from."""
        rows = (row for row in self._rows if row["slot"] == slot)
        return {row["basis"]: storage.from_json(PARTS[row["model"]], row["state"]) for row in rows}

    @cached_property
    def distribution(self) -> LossDistribution:
        """Format 1 has neither reconcilers nor a compounder, and so keeps its fitted totals."""
        derived = [row for row in self._rows if row["model"] == registry.COMPOUND and row["state"]]
        bases = ["per_claim"] if derived else self._bases("severity")
        return LossDistribution(
            self.frequency,
            {basis: self._stored("mean_severity", basis, MeanModel).published for basis in bases},
            {basis: self.curve(basis) for basis in bases},
            self.parts(RECONCILIATION),
            restored_compounder(derived[0]["state"]) if derived else None,
        )

    def _bases(self, slot: str) -> list[str]:
        return sorted({row["basis"] for row in self._rows if row["slot"] == slot})

    def _stored(self, slot: str, basis: str, contract: type[AnyModel]) -> Stored[AnyModel]:
        if (key := (slot, basis)) not in self._restored:
            rows = [row for row in self._rows if (row["slot"], row["basis"]) == key]
            self._restored[key] = self._restore(rows)
        stored = self._restored[key]
        models = [as_contract(model, contract) for model in stored.estimators]
        return Stored(stored.names, models, stored.index)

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
    """Imports the models' libraries, before the threads that predict can race for them."""
    late = {
        library
        for row in rows
        for library in registry.libraries_of(row["slot"], row["model"], to_predict=True)
    }
    # A missing extra is named by the model that needs it.
    for library in filter(find_spec, sorted(late)):
        import_module(library)


@lru_cache(maxsize=2)
def restored_compounder(state: str) -> Compounder:
    """The compounder, shared by all of a build's steps since it keeps the FFTs it has made."""
    return storage.from_json(Compounder, state)


keep_released_names(__name__)
