"""Fits a slot's candidates, and chooses among them on the training rows alone."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, Unpack

import numpy as np

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.gam import GAM
from quantariff.estimators.shared.base import FitError, Floats, side_by_side, single_threaded
from quantariff.estimators.shared.contracts import AnyModel, as_contract
from quantariff.fits.choosing.ranking import rankings
from quantariff.fits.choosing.task import Task, compare, naming_the_model
from quantariff.fits.fitted.blending import Blended
from quantariff.fits.rows.inputs import Sample


@dataclass
class Candidate(Generic[AnyModel]):
    entry: dict[str, Any]
    estimator: AnyModel
    out_of_fold: Floats | None = None
    blend_weight: float | None = None
    # Of a quantile model: its curves' limited means out of fold, by each policy's draw.
    limited_means: dict[float, float] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.entry["name"]


@dataclass(frozen=True)
class Choice(Generic[AnyModel]):
    task: Task[AnyModel]
    basis: str
    training_rows: int
    candidates: list[Candidate[AnyModel]]
    scores: list[dict[str, float | None]]
    index: int
    # In a book with no holdout, each candidate's figures and lifts out of fold.
    rankings: list[dict[str, Any]] = field(default_factory=list)

    @property
    def published(self) -> Candidate[AnyModel]:
        return self.candidates[self.index]


@single_threaded
def choose(
    task: Task[AnyModel],
    book: Book,
    sample: Sample,
    basis: str,
    shared: dict[str, Any],
    curve_mean: Callable[[bool], Candidate[AnyModel]] | None = None,
    further_members: Sequence[Candidate[AnyModel]] = (),
) -> Choice[AnyModel]:
    """Publishes the listed model of least cross-validated loss. A lone model is just fitted.

    `further_members` were fitted elsewhere, and join the blend's members.
    """
    listed, shared = getattr(book.models, task.slot), shared | {"random_state": book.seed}
    is_ranked = task.outcomes is not None and book.holdout.fraction == 0
    is_compared = len(listed) > 1 or registry.BLEND in listed

    def fitted(
        entry: dict[str, Any], rows: Sample, **earlier: Unpack[registry.EarlierFits]
    ) -> Candidate[AnyModel]:
        with naming_the_model(f"models.{task.slot}: {entry['name']}"):
            if entry == registry.CURVE_MEAN and curve_mean:
                return curve_mean(is_compared)
            estimator = task.fit(task.create(entry, shared), rows, **earlier)
            out_of_fold = task.out_of_fold(estimator, rows) if is_compared else None
        if is_ranked and not is_compared:
            # It is only evidence, so a fold that cannot be fitted stops nothing.
            with suppress(FitError):
                out_of_fold = task.out_of_fold(estimator, rows)
        return Candidate(entry, estimator, out_of_fold)

    members: list[Candidate[AnyModel]] = []
    member_rows = sample
    if registry.BLEND in listed:
        member_rows = task.rows_for_blend(sample)
        *starters, last = registry.BLEND_MEMBERS[task.slot]
        if member_rows is sample:
            # A GLM that is listed by name serves as the member too, on the scale that it names.
            plain = [{"name": entry["name"]} for entry in starters]
            starters = [a if a in listed else b for a, b in zip(plain, starters, strict=True)]
        members = side_by_side(lambda entry: fitted(entry, member_rows), starters)
        gam = next((fit.estimator for fit in members if isinstance(fit.estimator, GAM)), None)
        if not book.has_perils or _claims(task, sample) >= registry.FEWEST_CLAIMS_TO_BOOST_A_PERIL:
            members.append(fitted(last | _tree_limit(task, sample), member_rows, gam=gam))
        members += further_members

    candidates, eligible = list(members), []
    # A member that is listed too is fitted once, unless the blend changed its rows.
    reusable = [member.entry for member in members] if member_rows is sample else []
    for entry in listed:
        if entry not in reusable:
            is_blend = entry == registry.BLEND
            added = _blend(task, members, member_rows) if is_blend else fitted(entry, sample)
            candidates.append(added)
        eligible.append(reusable.index(entry) if entry in reusable else len(candidates) - 1)

    losses = [
        np.empty(0)
        if candidate.out_of_fold is None
        else task.losses(candidate.estimator, sample, candidate.out_of_fold)
        for candidate in candidates
    ]
    # Rounded, so that of two models that predict alike the one listed first is published.
    best = min(eligible, key=lambda index: float(f"{losses[index].sum():.9e}"))
    left_out = [each.out_of_fold for each in candidates if each.out_of_fold is not None]
    ranked = rankings(task.outcomes, sample, left_out, best) if is_ranked and left_out else []
    return Choice(task, basis, len(sample), candidates, compare(losses, best), best, ranked)


def _claims(task: Task[AnyModel], rows: Sample) -> int:
    return int(np.count_nonzero(rows["claim_count"])) if task.slot == "frequency" else len(rows)


def _tree_limit(task: Task[AnyModel], rows: Sample) -> dict[str, int]:
    trees = max(registry.TREE_BUDGETS[task.slot] // _claims(task, rows), registry.FEWEST_TREES)
    return {"iterations": trees} if trees < registry.MOST_TREES else {}


def _blend(
    task: Task[AnyModel], members: list[Candidate[AnyModel]], rows: Sample
) -> Candidate[AnyModel]:
    assert task.blend is not None
    out_of_fold = np.array([member.out_of_fold for member in members])
    blended = task.blend([member.estimator for member in members], out_of_fold, rows)
    weights = as_contract(blended, Blended).blend.weights_.tolist()
    for member, weight in zip(members, weights, strict=True):
        member.blend_weight = weight
    return Candidate(registry.BLEND, blended, blended.out_of_fold_)
