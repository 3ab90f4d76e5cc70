"""Conformal prediction intervals for a loss, when the book file asks for them."""

from collections.abc import Callable
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyRelation
from numpy.typing import ArrayLike

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.quantiles.conformal import conformal_margin, widen
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import as_contract
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.fits.choosing.task import naming_the_model
from quantariff.fits.fitted.distribution import Severities
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks
from quantariff.fits.slots.severity import BODY, fit_quantiles, single_losses

CALIBRATION_FOLD = 0
FITTED_SCHEMA = pa.schema(
    {"basis": TEXT, "coverage": NUMBER, "model": TEXT, "margin": NUMBER, "state": TEXT}
)
PREDICTED_SCHEMA = pa.schema(
    {"basis": TEXT, "risk_id": pa.int32(), "lower_bound": NUMBER, "upper_bound": NUMBER}
)


def fit(
    book: Book, risks: Risks, losses: DuckDBPyRelation, published: StoredModels | None = None
) -> pa.Table:
    """Fits a separate model, because the guarantee needs rows that the fit has never seen.

    A derived total has no such model, and nor has a payment under terms. They take the
    `published` quantiles, widened on the calibration rows' amounts.
    """
    if book.intervals is None:
        return FITTED_SCHEMA.empty_table()
    coverage, entry = book.intervals.coverage, book.intervals.model
    levels = _levels(coverage)
    shared = {"levels": levels, "base_levels": risks.base_levels, "random_state": book.seed}
    rows = []
    for basis, sample in single_losses(risks, losses).items():
        is_calibration = sample["fold"] == CALIBRATION_FOLD
        calibration = sample.where(is_calibration)
        with naming_the_model(f"intervals: {entry['name']}"):
            if published and (book.has_cover or basis not in book.fitted_bases):
                row: dict[str, Any] = {"model": registry.COMPOUND}
                severities = _derived(published, basis, calibration.X, calibration["exposure"])
                pairs = severities.quantiles(levels)
            else:
                model = BODY.create(entry, shared)
                pairs = fit_quantiles(model, sample.where(~is_calibration)).predict(calibration.X)
                row = {"model": entry["name"], "state": storage.to_json(model)}
            margin = conformal_margin(pairs, calibration["amount"], coverage)
        rows.append(row | {"basis": basis, "coverage": coverage, "margin": margin})
    return pa.Table.from_pylist(rows, FITTED_SCHEMA)


def predict(
    fitted: DuckDBPyRelation, risks: Risks, published: StoredModels | None = None
) -> pa.Table:
    batches = []
    for row in fitted.order("basis").to_arrow_table().to_pylist():
        pairs = _predictor(row, published)
        for risk_id, X in risks.batches():
            bounds = widen(pairs(X), row["margin"]).T
            columns = [pa.repeat(row["basis"], X.num_rows), risk_id, *bounds]
            batches.append(pa.record_batch(columns, PREDICTED_SCHEMA))
    return pa.Table.from_batches(batches, PREDICTED_SCHEMA)


def _derived(
    models: StoredModels, basis: str, X: pa.Table, exposure: ArrayLike = 1.0
) -> Severities:
    distribution = models.distribution
    return distribution.claims(X) if basis == "per_claim" else distribution.row_totals(X, exposure)


def _levels(coverage: float) -> list[float]:
    return [(1 - coverage) / 2, (1 + coverage) / 2]


def _predictor(row: dict[str, Any], published: StoredModels | None) -> Callable[[pa.Table], Floats]:
    if published and row["model"] == registry.COMPOUND:
        return lambda X: _derived(published, row["basis"], X).quantiles(_levels(row["coverage"]))
    estimator_class = registry.estimator_class("severity", row["model"])
    return as_contract(storage.from_json(estimator_class, row["state"]), QuantileModel).predict
