"""How one slot's estimators are fitted, asked for predictions and scored."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Unpack

import numpy as np
from sklearn.base import clone

from quantariff import registry
from quantariff.errors import InputError
from quantariff.estimators.shared.base import FitError, Floats
from quantariff.estimators.shared.contracts import AnyModel, Estimator, Model, as_contract
from quantariff.fits.choosing.ranking import OutcomesOf
from quantariff.fits.rows.inputs import Sample

__all__ = ["Estimator", "Task", "compare", "naming_the_model"]


class Fit(Protocol[AnyModel]):
    """Fits the model on the columns of the sample that its slot needs."""

    def __call__(
        self, model: AnyModel, rows: Sample, /, **earlier: Unpack[registry.EarlierFits]
    ) -> AnyModel: ...


@dataclass(frozen=True)
class Task(Generic[AnyModel]):
    slot: str
    metric: str
    fit: Fit[AnyModel]
    predict: Callable[[AnyModel, Sample], Floats]
    # Each scored row's loss, from the predictions. Lower is better.
    losses: Callable[[AnyModel, Sample, Floats], Floats]
    # Makes a blend from the members, their out-of-fold predictions and their training rows.
    blend: Callable[[list[AnyModel], Floats, Sample], AnyModel] | None = None
    rows_for_blend: Callable[[Sample], Sample] = lambda rows: rows
    is_published: bool = True
    # Sets a mean's predictions beside what happened.
    outcomes: OutcomesOf | None = None
    # The interface of the slot's models, whether they were fitted, blended or derived.
    contract: type[AnyModel] = Model  # type: ignore[assignment]

    def create(self, entry: Mapping[str, Any], shared: Mapping[str, Any]) -> AnyModel:
        return as_contract(registry.create(self.slot, entry, shared), self.contract)

    def out_of_fold(self, fitted: AnyModel, sample: Sample) -> Floats:
        """Each row's prediction by a fit that left its fold out."""
        # An ensemble over the folds has them already.
        if fitted.out_of_fold_ is not None:
            return fitted.out_of_fold_
        return sample.by_fold(
            lambda held: self.predict(
                self.fit(clone(fitted), sample.where(~held)), sample.where(held)
            )
        )


def compare(losses: list[Floats], published: int) -> list[dict[str, float | None]]:
    """Each model's mean loss, and its paired gap to the published one, with standard errors."""

    def summary(name: str, values: Floats) -> dict[str, float | None]:
        if values.size < 2:
            return {}
        error = values.std(ddof=1) / np.sqrt(values.size)
        return {name: float(values.mean()), f"{name}_std_error": float(error)}

    return [summary("score", loss) | summary("gap", loss - losses[published]) for loss in losses]


@contextmanager
def naming_the_model(model: str) -> Iterator[None]:
    try:
        yield
    except FitError as cause:
        raise InputError(f"{model} cannot be fitted. {cause}") from cause
