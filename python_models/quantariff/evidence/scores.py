"""Every candidate's holdout score, and that of every pairing of a frequency and a mean severity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Generic

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.estimators.means.contracts import FrequencyModel, MeanModel
from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.estimators.shared.contracts import AnyModel
from quantariff.evidence.ranking import Outcomes
from quantariff.fits import direct, frequency, mean_severity, severity
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.records import NUMBER, SCORES, TEXT
from quantariff.fits.store import StoredModels
from quantariff.fits.task import Task, compare

FIGURES = ("mse", "mae", "correlation", "lift", "rate_lift", "gini", "actual_over_expected")
TENTH = {"decile": pa.int32(), "volume": NUMBER, "actual": NUMBER, "expected": NUMBER}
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
        "figures": pa.struct(dict.fromkeys(FIGURES, NUMBER)),
        "deciles": pa.list_(pa.struct({"ranking": TEXT} | TENTH)),
        "double_lift": pa.list_(pa.struct(TENTH | {"published_expected": NUMBER})),
    }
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

    Every count and pairing is then carried to the terms as the published one is.
    """
    rows: list[dict[str, Any]] = []

    def score(task: Task[AnyModel], basis: str, sample: Sample) -> list[Entrant[AnyModel]]:
        entrants = _entrants(task, models, basis, sample)
        rows.extend(judge(task, basis, sample, entrants))
        return entrants

    for basis, sample in risks.for_means(losses).items():
        score(mean_severity.TASK, basis, sample)
    for basis, sample in risks.for_curves(losses).items():
        [body] = (one for one in score(severity.BODY, basis, sample) if one.is_published)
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
        cut = [_as_cut(models, one, sample, max_claim_count) for one in counts]
        rows += judge(frequency.TASK, frequency.BASIS, sample, cut)
        totals += _entrants(direct.TASK, models, frequency.BASIS, sample)
        rows += judge(direct.TASK, frequency.BASIS, sample, totals)
    return pa.Table.from_pylist(rows, SCHEMA)


def judge(
    task: Task[AnyModel], basis: str, sample: Sample, entrants: list[Entrant[AnyModel]]
) -> list[dict[str, Any]]:
    """Each against the published one."""
    published = [one.is_published for one in entrants].index(True)
    losses = [task.losses(one.estimator, sample, one.predictions) for one in entrants]
    scores = compare(losses, published)
    reference = outcomes(task, sample, entrants[published].predictions)

    def describe(index: int) -> dict[str, Any]:
        one = entrants[index]
        row: dict[str, Any] = {"slot": one.slot, "candidate": one.candidate, "model": one.model}
        row |= {"is_published": one.is_published, "basis": basis, "metric": task.metric}
        row |= {"holdout": scores[index]}
        if (own := outcomes(task, sample, one.predictions)) and reference:
            row |= {"figures": own.figures(), "deciles": own.deciles}
            row |= {"double_lift": [] if one.is_published else own.double_lift(reference)}
        return row | {"holdout_rows": losses[index].size}

    return side_by_side(describe, range(len(entrants)))


def outcomes(task: Task[Any], rows: Sample, predictions: Floats) -> Outcomes | None:
    """None for a model that does not predict a mean."""
    if task is mean_severity.TASK:
        claims = rows["weight"].astype(float)
        return Outcomes(rows["amount"] * claims, predictions, claims, claims)
    if task is frequency.TASK or task is direct.TASK:
        actual = rows["claim_count" if task is frequency.TASK else "claim_amount"].astype(float)
        return Outcomes(actual, predictions, rows["exposure"], np.ones(len(rows)))
    return None


def _entrants(
    task: Task[AnyModel], models: StoredModels, basis: str, sample: Sample
) -> list[Entrant[AnyModel]]:
    if (stored := models.of(task.slot, task.contract).get(basis)) is None:
        return []
    predictions = side_by_side(lambda one: task.predict(one, sample), stored.estimators)
    return [
        Entrant(task.slot, index + 1, name, index == stored.index, estimator, predictions[index])
        for index, (name, estimator) in enumerate(zip(stored.names, stored.estimators, strict=True))
    ]


def _carried(entrants: list[Entrant[AnyModel]], published: Floats) -> list[Entrant[AnyModel]]:
    [ratio] = (published / one.predictions for one in entrants if one.is_published)
    return [replace(one, predictions=one.predictions * ratio) for one in entrants]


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
            name, is_published = (
                f"{_label(count, counts)} x {_label(mean, means[basis])}",
                count.is_published,
            )
            is_published &= mean.is_published
            losses = rate * mean.predictions
            yield Entrant(PAIRING, number, name, is_published, mean.estimator, losses)


def _label(entrant: Entrant[AnyModel], slot: list[Entrant[AnyModel]]) -> str:
    """With its candidate number, where the slot has two models of that name."""
    is_repeated = sum(other.model == entrant.model for other in slot) > 1
    return f"{entrant.model} ({entrant.candidate})" if is_repeated else entrant.model
