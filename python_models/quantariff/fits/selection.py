"""Chooses among a slot's candidates, and keeps the outcome as rows of a table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from sklearn.base import clone

from quantariff import registry
from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.estimators import FitError, storage
from quantariff.estimators.base import Floats
from quantariff.estimators.inference import Inference
from quantariff.fits.inputs import Sample

Estimator = Any  # One of the registry's; each slot has its own methods.

COEFFICIENT = pa.struct(
    dict.fromkeys(("factor", "level", "base_level", "basis_function", "status"), pa.string())
    | dict.fromkeys(("quantile_level", "estimate", "std_error", "p_value"), pa.float64())
    | {"lower_bound": pa.float64(), "upper_bound": pa.float64(), "is_derived": pa.bool_()}
)
WALD_TEST = pa.struct(
    {"kind": pa.string(), "term": pa.string(), "degrees_of_freedom": pa.int32()}
    | dict.fromkeys(("quantile_level", "statistic", "p_value"), pa.float64())
)
FITTED_SCHEMA = pa.schema(
    {
        "slot": pa.string(),
        "basis": pa.string(),
        "candidate": pa.int32(),
        "model": pa.string(),
        "training_rows": pa.int64(),
        "loss_name": pa.string(),
        "cv_loss": pa.float64(),
        "is_published": pa.bool_(),
        "severity_basis": pa.string(),
        "state": pa.string(),
        "coefficients": pa.list_(COEFFICIENT),
        "wald_tests": pa.list_(WALD_TEST),
    }
)


@dataclass(frozen=True)
class Task:
    """How one slot's estimators are fitted and scored. A lower loss is better."""

    slot: str
    loss_name: str
    fit: Callable[[Estimator, Sample], Estimator]
    predict: Callable[[Estimator, Sample], Floats]
    loss: Callable[[Estimator, Sample, Floats], float]

    def out_of_fold(self, fitted: Estimator, sample: Sample) -> Floats:
        """Each row's prediction by a fit that left its fold out."""
        # An ensemble over the folds has them already.
        if hasattr(fitted, "out_of_fold_"):
            return fitted.out_of_fold_
        rows, predictions = [], []
        for others, held in sample.splits():
            rows.append(np.flatnonzero(held))
            predictions.append(self.predict(self.fit(clone(fitted), others), sample.where(held)))
        return np.concatenate(predictions)[np.argsort(np.concatenate(rows))]

    def cross_validate(self, fitted: Estimator, sample: Sample) -> float:
        return self.loss(fitted, sample, self.out_of_fold(fitted, sample))


@dataclass(frozen=True)
class Choice:
    estimator: Estimator
    rows: list[dict[str, Any]]


def choose(
    task: Task, book: Book, sample: Sample, basis: str | None, shared: dict[str, Any]
) -> Choice:
    """Fit the candidate with the least cross-validated loss. One named alone is just fitted."""
    candidates = [dict(candidate) for candidate in getattr(book.models, task.slot)]
    names = [candidate.pop("name") for candidate in candidates]
    shared = shared | {"random_state": book.seed}
    estimators, losses = [], []
    for name, options in zip(names, candidates, strict=True):
        with naming_the_model(f"models.{task.slot}: {name}"):
            estimator = task.fit(registry.create(task.slot, name, options, shared), sample)
            estimators.append(estimator)
            losses.append(task.cross_validate(estimator, sample) if len(names) > 1 else np.nan)
    best = int(np.argmin(np.nan_to_num(losses, nan=np.inf)))
    rows = [
        {
            "slot": task.slot,
            "basis": basis,
            "candidate": index + 1,
            "model": names[index],
            "training_rows": len(sample),
            "loss_name": task.loss_name,
            "cv_loss": losses[index] if np.isfinite(losses[index]) else None,
            "is_published": index == best,
            "severity_basis": getattr(estimator, "severity_basis", None),
            "state": storage.to_json(estimator),
            "coefficients": [row for fit in _inference(estimator) for row in fit.coefficients()],
            "wald_tests": [row for fit in _inference(estimator) for row in fit.wald_tests()],
        }
        for index, estimator in enumerate(estimators)
    ]
    return Choice(estimators[best], rows)


def fitted_table(choices: list[Choice]) -> pa.Table:
    return pa.Table.from_pylist([row for choice in choices for row in choice.rows], FITTED_SCHEMA)


def load_published(fitted: DuckDBPyRelation, slot: str) -> dict[str, Estimator]:
    """The slot's published estimators, by basis. Frequency has the one basis None."""
    rows = fitted.filter("is_published").order("basis").to_arrow_table().to_pylist()
    return {
        row["basis"]: storage.from_json(registry.estimator_class(slot, row["model"]), row["state"])
        for row in rows
        if row["slot"] == slot
    }


def _inference(estimator: Estimator) -> list[Inference]:
    return getattr(estimator, "inference_", [])


@contextmanager
def naming_the_model(model: str) -> Iterator[None]:
    try:
        yield
    except FitError as cause:
        raise InputError(f"{model} cannot be fitted. {cause}") from cause
