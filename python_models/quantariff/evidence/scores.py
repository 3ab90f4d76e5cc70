"""Every candidate's holdout score, and that of every pairing of a frequency and a mean severity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.common.aliases import keep_released_names
from quantariff.estimators.means.contracts import FrequencyModel, MeanModel
from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.estimators.shared.contracts import AnyModel
from quantariff.fits.choosing.ranking import rankings
from quantariff.fits.choosing.records import RANKING, SCORES, TEXT
from quantariff.fits.choosing.task import Task, compare
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots import direct, frequency, mean_severity, severity

SCHEMA = pa.schema(
    {
        "slot": TEXT,
        "basis": TEXT,
        "candidate": pa.int32(),
        "model": TEXT,
        "is_published": pa.bool_(),
        "metric": TEXT,
        "holdout_rows": pa.int64(),
        "holdout": SCORES,
    }
    | RANKING
)
PAIRING = "pairing"


@dataclass(frozen=True)
class Entrant(Generic[AnyModel]):
    slot: str
    candidate: int
    model: str
    is_published: bool
    estimator: AnyModel
    predictions: Floats


def holdout_scores(
    models: StoredModels,
    risks: Risks,
    policies: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    max_claim_count: int | None = None,
    paid: pa.Table | None = None,
) -> pa.Table:
    """With cover, `paid` has each risk's published frequency and pure premium under its terms.

    Every candidate's counts and pairings are then scaled to the terms by the published one's ratio.
    """
    rows: list[dict[str, Any]] = []

    def score(task: Task[AnyModel], basis: str, sample: Sample) -> list[Entrant[AnyModel]]:
        entrants = _entrants(task, models, basis, sample)
        rows.extend(judge(task, basis, sample, entrants))
        return entrants

    for basis, sample in risks.for_means(losses).items():
        score(mean_severity.TASK, basis, sample)
    for basis, sample in risks.for_curves(losses).items():
        [body] = (fit for fit in score(severity.BODY, basis, sample) if fit.is_published)
        # A derived total has no tail model of its own to score.
        if body.model != registry.COMPOUND:
            grid = models.grid(basis)
            thresholds = body.predictions[:, grid.threshold_columns]
            score(severity.TAIL, basis, severity.with_thresholds(sample, grid, thresholds))
    sample = risks.policies(policies)
    if paid:
        is_paid = paid["frequency"].to_numpy()[sample["risk_id"]] > 0
        sample = sample.with_columns(exposure=sample["years"]).where(is_paid)
    if sample and models.of(frequency.TASK.slot):
        counts = _entrants(frequency.TASK, models, frequency.BASIS, sample)
        totals = [*_pairings(models, counts, sample)]
        if paid:
            counts = _carried(counts, paid["frequency"].to_numpy()[sample["risk_id"]])
            totals = _carried(totals, paid["pure_premium"].to_numpy()[sample["risk_id"]])
        cut = [_as_cut(models, entrant, sample, max_claim_count) for entrant in counts]
        rows += judge(frequency.TASK, frequency.BASIS, sample, cut)
        totals += _entrants(direct.TASK, models, frequency.BASIS, sample)
        rows += judge(direct.TASK, frequency.BASIS, sample, totals)
    return pa.Table.from_pylist(rows, SCHEMA)


def judge(
    task: Task[AnyModel], basis: str, sample: Sample, entrants: list[Entrant[AnyModel]]
) -> list[dict[str, Any]]:
    """A row of scores for each entrant, with its gap to the published entrant."""
    published = [entrant.is_published for entrant in entrants].index(True)
    losses = [task.losses(entrant.estimator, sample, entrant.predictions) for entrant in entrants]
    scores = compare(losses, published)
    ranked = rankings(task.outcomes, sample, [each.predictions for each in entrants], published)

    def describe(index: int) -> dict[str, Any]:
        entrant = entrants[index]
        row: dict[str, Any] = {"slot": entrant.slot, "basis": basis, "metric": task.metric}
        row |= {"candidate": entrant.candidate, "model": entrant.model}
        row |= {"is_published": entrant.is_published, "holdout": scores[index]}
        return row | ranked[index] | {"holdout_rows": losses[index].size}

    return list(map(describe, range(len(entrants))))


def _entrants(
    task: Task[AnyModel], models: StoredModels, basis: str, sample: Sample
) -> list[Entrant[AnyModel]]:
    if (stored := models.of(task.slot, task.contract).get(basis)) is None:
        return []
    predictions = side_by_side(lambda model: task.predict(model, sample), stored.estimators)
    return [
        Entrant(task.slot, index + 1, name, index == stored.index, estimator, predictions[index])
        for index, (name, estimator) in enumerate(zip(stored.names, stored.estimators, strict=True))
    ]


def _carried(entrants: list[Entrant[AnyModel]], published: Floats) -> list[Entrant[AnyModel]]:
    [ratio] = (published / entrant.predictions for entrant in entrants if entrant.is_published)
    return [replace(entrant, predictions=entrant.predictions * ratio) for entrant in entrants]


def _as_cut(
    models: StoredModels, count: Entrant[FrequencyModel], rows: Sample, most: int | None
) -> Entrant[FrequencyModel]:
    """The holdout's counts are cut, so they are scored against the cut counts that are expected."""
    if most is None:
        return count
    counts = models.distribution.law.counts(count.predictions, rows["exposure"])
    return replace(count, predictions=counts.limited_mean(most) / rows["exposure"])


def _pairings(
    models: StoredModels, counts: list[Entrant[FrequencyModel]], sample: Sample
) -> Iterator[Entrant[MeanModel]]:
    # Where totals are derived, a logit too is paired as the Poisson rate that it is scored as.
    is_derived = models.distribution.compounder is not None
    bases = ["per_claim" if is_derived else count.estimator.severity_basis for count in counts]
    means = {basis: _entrants(mean_severity.TASK, models, basis, sample) for basis in set(bases)}
    number = 0
    for count, basis in zip(counts, bases, strict=True):
        rate = count.predictions if basis == "per_claim" else count.estimator.predict(sample.X)
        for mean in means[basis]:
            number += 1
            name = f"{_label(count, counts)} x {_label(mean, means[basis])}"
            is_published = count.is_published & mean.is_published
            losses = rate * mean.predictions
            yield Entrant(PAIRING, number, name, is_published, mean.estimator, losses)


def _label(entrant: Entrant[AnyModel], slot: list[Entrant[AnyModel]]) -> str:
    """The model's name, with its candidate number where the slot has two of that name."""
    is_repeated = sum(other.model == entrant.model for other in slot) > 1
    return f"{entrant.model} ({entrant.candidate})" if is_repeated else entrant.model


keep_released_names(__name__)
