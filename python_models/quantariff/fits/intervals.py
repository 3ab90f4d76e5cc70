"""Conformal prediction intervals for a loss, when the book file asks for them."""

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators import storage
from quantariff.estimators.conformal import conformal_margin, widen
from quantariff.fits.inputs import Risks
from quantariff.fits.severity import fit_quantiles, single_losses
from quantariff.fits.store import NUMBER, TEXT
from quantariff.fits.task import naming_the_model

CALIBRATION_FOLD = 0
FITTED_SCHEMA = pa.schema(
    {"basis": TEXT, "coverage": NUMBER, "model": TEXT, "margin": NUMBER, "state": TEXT}
)
PREDICTED_SCHEMA = pa.schema(
    {"basis": TEXT, "risk_id": pa.int32(), "lower_bound": NUMBER, "upper_bound": NUMBER}
)


def fit(book: Book, risks: Risks, losses: DuckDBPyRelation) -> pa.Table:
    """A model of its own, because the guarantee needs rows that the fit has never seen."""
    if book.intervals is None:
        return FITTED_SCHEMA.empty_table()
    coverage, entry = book.intervals.coverage, book.intervals.model
    levels = [(1 - coverage) / 2, (1 + coverage) / 2]
    shared = {"levels": levels, "base_levels": risks.base_levels, "random_state": book.seed}
    rows = []
    for basis, sample in single_losses(risks, losses).items():
        is_calibration = sample["fold"] == CALIBRATION_FOLD
        calibration = sample.where(is_calibration)
        with naming_the_model(f"intervals: {entry['name']}"):
            model = fit_quantiles(
                registry.create("severity", entry, shared), sample.where(~is_calibration)
            )
            pairs = model.predict(calibration.X)
            margin = conformal_margin(pairs, calibration["amount"], coverage)
        rows.append(
            {
                "basis": basis,
                "coverage": coverage,
                "model": entry["name"],
                "margin": margin,
                "state": storage.to_json(model),
            }
        )
    return pa.Table.from_pylist(rows, FITTED_SCHEMA)


def predict(fitted: DuckDBPyRelation, risks: Risks) -> pa.Table:
    batches = []
    for row in fitted.order("basis").to_arrow_table().to_pylist():
        model = storage.from_json(registry.estimator_class("severity", row["model"]), row["state"])
        for risk_id, X in risks.batches():
            bounds = widen(model.predict(X), row["margin"]).T
            columns = [pa.repeat(row["basis"], X.num_rows), risk_id, *bounds]
            batches.append(pa.record_batch(columns, PREDICTED_SCHEMA))
    return pa.Table.from_batches(batches, PREDICTED_SCHEMA)
