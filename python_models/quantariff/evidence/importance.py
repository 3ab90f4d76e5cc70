"""How much the published means' holdout deviance rises when one factor is shuffled."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.estimators.shared.contracts import AnyModel
from quantariff.features.lookups import as_given
from quantariff.features.rules import Rule
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.fits.choosing.task import Task
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots import frequency, mean_severity

SCHEMA = pa.schema(
    dict.fromkeys(("slot", "basis", "model", "factor"), TEXT)
    | dict.fromkeys(("deviance", "deviance_rise", "std_error"), NUMBER)
)
MOST_CLAIM_FREE_ROWS = 25_000


def factor_importance(
    models: StoredModels, risks: Risks, policies: DuckDBPyRelation, losses: DuckDBPyRelation
) -> pa.Table:
    rows: list[dict[str, Any]] = []
    if (sample := risks.policies(policies)) and models.of(frequency.TASK.slot):
        # Policies without a claim say little each, so a weighted sample stands for them.
        has_claim = sample["claim_count"] > 0
        stride = int((~has_claim).sum()) // MOST_CLAIM_FREE_ROWS + 1
        is_kept = has_claim | ((~has_claim).cumsum() % stride == 0)
        kept, weight = sample.where(is_kept), np.where(has_claim, 1.0, stride)[is_kept]
        rows += _rises(frequency.TASK, models, frequency.BASIS, kept, weight, risks.rules)
    for basis, claims in risks.for_means(losses).items():
        rows += _rises(mean_severity.TASK, models, basis, claims, np.ones(len(claims)), risks.rules)
    return pa.Table.from_pylist(rows, SCHEMA)


def _rises(
    task: Task[AnyModel],
    models: StoredModels,
    basis: str,
    rows: Sample,
    weight: Floats,
    rules: list[Rule],
) -> Iterator[dict[str, Any]]:
    stored, share = models.of(task.slot, task.contract)[basis], weight / weight.sum()
    donors = rows.X.take(np.random.default_rng(0).choice(len(rows), len(rows), p=share))

    def losses(rule: Rule | None) -> Floats:
        X = rows.X
        names = [*rule.input_names().values(), as_given(rule.name)] if rule else []
        for name in filter(X.column_names.__contains__, names):
            X = X.set_column(X.column_names.index(name), name, donors[name])
        shuffled = Sample(X, rows.outcomes)
        return task.losses(stored.published, rows, task.predict(stored.published, shuffled))

    intact, *by_factor = side_by_side(losses, [None, *rules])
    for rule, shuffled in zip(rules, by_factor, strict=True):
        rise = (share * (shuffled - intact)).sum()
        yield {
            "slot": task.slot,
            "basis": basis,
            "model": stored.names[stored.index or 0],
            "factor": rule.name,
            "deviance": (share * intact).sum(),
            "deviance_rise": rise,
            "std_error": np.sqrt(((share * (shuffled - intact - rise)) ** 2).sum()),
        }
