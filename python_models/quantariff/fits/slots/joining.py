"""Fits what joins the models into one distribution: the reconcilers and the compounder."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import single_threaded
from quantariff.fits.choosing.records import SCHEMA, part_row
from quantariff.fits.fitted.distribution import LossDistribution
from quantariff.fits.fitted.store import RECONCILIATION, StoredModels
from quantariff.fits.rows.inputs import Risks
from quantariff.fits.slots import mean_severity, severity
from quantariff.losses.compounding import Compounder
from quantariff.losses.reconciling import Reconciler
from quantariff.losses.yearly import levels_to_compound

MOST_CURVES_FOR_PROTOTYPES = 30_000


@single_threaded
def fit(
    book: Book,
    risks: Risks,
    losses: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    models: StoredModels,
) -> pa.Table:
    """`losses` are those that the curves were fitted on. The rows are laid out as candidates."""
    distribution, rows, reconcilers = models.distribution, [], {}
    for basis, sample in risks.samples_by_basis(losses).items() if book.is_reconciled else ():
        curves = distribution.curves[basis].predict(sample.X)[0]
        means = np.minimum(distribution.means[basis].predict(sample.X), curves.highest_mean)
        has_pieces = distribution.curves[basis].pieces is not None
        censored_at = sample["censored_at"] if book.has_cover and has_pieces else None
        fitted = Reconciler().fit(curves, sample["amount"], means, censored_at)
        reconcilers[basis] = fitted
        moves = {"tail_stretch": fitted.stretches_[-1], "body_share": fitted.body_share_}
        moves |= {"freak_share": fitted.freak_share_}
        moves |= {"large_from": fitted.large_from_} if fitted.body_share_ < 1 else {}
        state = storage.to_json(fitted)
        rows.append(part_row(RECONCILIATION, basis, "stretch_and_share", state, moves))

    # With cover, it is the payments that are compounded.
    if book.is_compound and not book.has_cover:
        X = risks.X.take(drawn_risks(policies))
        compounder = fit_compounder(replace(distribution, reconcilers=reconcilers), X)
        name, size = registry.COMPOUND, {"prototypes": float(len(compounder.prototypes_))}
        for task in (mean_severity.TASK, severity.BODY, severity.TAIL):
            stored = (storage.to_json(compounder), size) if task is severity.BODY else (None, {})
            rows.append(part_row(task.slot, "per_policy", name, *stored) | {"metric": task.metric})
    return pa.Table.from_pylist(rows, SCHEMA)


def drawn_risks(policies: DuckDBPyRelation) -> NDArray[np.int_]:
    drawn = (
        policies.select("draw, risk_id").distinct().order("draw").limit(MOST_CURVES_FOR_PROTOTYPES)
    )
    ids = drawn.to_arrow_table()["risk_id"].to_numpy()
    return ids[np.sort(np.unique(ids, return_index=True)[1])]


def fit_compounder(distribution: LossDistribution, X: pa.Table) -> Compounder:
    claims = distribution.claims(X).curves
    compounder = Compounder(levels_to_compound(claims), distribution.law.dispersion)
    return compounder.fit(claims, distribution.counts(X))
