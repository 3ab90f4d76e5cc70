"""Judges the stored models on the holdout. Nothing here feeds a fit or a choice."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.estimators import FitError, GeneralizedParetoTail
from quantariff.estimators.gpd import is_above
from quantariff.fits import frequency, mean_severity, severity
from quantariff.fits.grids import read_grids
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.store import NUMBER, SCORES, TEXT, load
from quantariff.fits.task import Task, compare

SCORES_SCHEMA = pa.schema(
    {
        "slot": TEXT,
        "basis": TEXT,
        "candidate": pa.int32(),
        "holdout_rows": pa.int64(),
        "holdout": SCORES,
    }
)
SHAPES_SCHEMA = pa.schema(
    {"basis": TEXT, "threshold_level": NUMBER, "excess_count": pa.int64(), "shape": NUMBER}
)
FEWEST_EXCESSES = 20
# Far above the published bound, so that the data can show when that bound binds.
UNBOUNDED_SHAPE = 5.0


def holdout_scores(
    candidates: DuckDBPyRelation,
    risks: Risks,
    policies: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    grids: DuckDBPyRelation,
) -> pa.Table:
    singles, bodies = severity.single_losses(risks, losses), load(candidates, severity.BODY.slot)
    excesses = {}
    for grid in read_grids(grids):
        if sample := singles.get(grid.basis):
            knots = bodies[grid.basis].published.predict(sample.X)
            excesses[grid.basis] = severity.with_thresholds(
                sample, grid, knots[:, grid.threshold_columns]
            )
    rows = [
        *_score(frequency.TASK, candidates, {frequency.BASIS: frequency.sample(risks, policies)}),
        *_score(mean_severity.TASK, candidates, risks.samples_by_basis(losses)),
        *_score(severity.BODY, candidates, singles),
        *_score(severity.TAIL, candidates, excesses),
    ]
    return pa.Table.from_pylist(rows, SCORES_SCHEMA)


def threshold_shapes(thresholds: DuckDBPyRelation) -> pa.Table:
    """A pooled generalised Pareto shape for each basis and threshold level with enough excesses."""
    table = thresholds.order("basis, threshold_level, amount, threshold").to_arrow_table()
    rows = []
    for key in (
        table.group_by(["basis", "threshold_level"], use_threads=False).aggregate([]).to_pylist()
    ):
        is_member = (pc.field("basis") == key["basis"]) & (
            pc.field("threshold_level") == key["threshold_level"]
        )
        members = table.filter(is_member).select(["amount", "threshold", "is_capped"])
        amount, threshold, is_capped = (column.to_numpy() for column in members.columns)
        count, shape = int((is_above(amount, threshold) & ~is_capped).sum()), None
        if count >= FEWEST_EXCESSES:
            # A diagnostic that cannot be fitted stays null, and does not stop a tariff.
            with suppress(FitError):
                tail = GeneralizedParetoTail(UNBOUNDED_SHAPE)
                shape = tail.fit(np.zeros((amount.size, 1)), amount, threshold, is_capped).shape_
        rows.append(key | {"excess_count": count, "shape": shape})
    return pa.Table.from_pylist(rows, SHAPES_SCHEMA)


def _score(
    task: Task, candidates: DuckDBPyRelation, samples: dict[str, Sample]
) -> Iterator[dict[str, Any]]:
    for basis, stored in load(candidates, task.slot).items():
        if sample := samples.get(basis):
            losses = [
                task.losses(one, sample, task.predict(one, sample)) for one in stored.estimators
            ]
            for index, scores in enumerate(compare(losses, stored.index)):
                key = {"slot": task.slot, "basis": basis, "candidate": index + 1}
                yield key | {"holdout_rows": losses[index].size, "holdout": scores}
