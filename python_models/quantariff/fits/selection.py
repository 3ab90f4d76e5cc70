"""Fits a slot's candidates, and chooses among them on the training rows alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.base import Floats
from quantariff.fits.blending import BlendedQuantiles
from quantariff.fits.inputs import Sample
from quantariff.fits.task import Estimator, Task, compare, naming_the_model


@dataclass
class Candidate:
    name: str
    estimator: Estimator
    out_of_fold: Floats | None = None
    blend_weight: float | None = None


@dataclass(frozen=True)
class Choice:
    task: Task
    basis: str
    training_rows: int
    candidates: list[Candidate]
    scores: list[dict[str, float | None]]
    index: int

    @property
    def published(self) -> Candidate:
        return self.candidates[self.index]


def choose(task: Task, book: Book, sample: Sample, basis: str, shared: dict[str, Any]) -> Choice:
    """Publish the listed model with the least cross-validated loss. One alone is just fitted."""
    listed = getattr(book.models, task.slot)
    # A blend's members come first, and are fitted once even if they are listed too.
    members = [{"name": name} for name in registry.BLEND_MEMBERS if registry.BLEND in listed]
    entries = members + [entry for entry in listed if entry not in members]

    candidates: list[Candidate] = []
    for entry in entries:
        name = entry["name"]
        with naming_the_model(f"models.{task.slot}: {name}"):
            if entry == registry.BLEND:
                estimator = _blend(candidates[: len(members)], sample)
            else:
                unfitted = registry.create(task.slot, entry, shared | {"random_state": book.seed})
                estimator = task.fit(unfitted, sample)
            out_of_fold = task.out_of_fold(estimator, sample) if len(entries) > 1 else None
        candidates.append(Candidate(name, estimator, out_of_fold))

    losses = [
        np.empty(0)
        if one.out_of_fold is None
        else task.losses(one.estimator, sample, one.out_of_fold)
        for one in candidates
    ]
    # Rounded, so that of two models that predict alike the one listed first is published.
    best = min(map(entries.index, listed), key=lambda index: float(f"{losses[index].sum():.9e}"))
    return Choice(task, basis, len(sample), candidates, compare(losses, best), best)


def _blend(members: list[Candidate], sample: Sample) -> BlendedQuantiles:
    out_of_fold = [np.asarray(member.out_of_fold) for member in members]
    blended = BlendedQuantiles.of([member.estimator for member in members], out_of_fold, sample)
    for member, weight in zip(members, blended.blend.weights_.tolist(), strict=True):
        member.blend_weight = weight
    return blended
