"""Finds the segments with few claims, and refits their high quantiles robustly."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators import WassersteinQuantiles
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import side_by_side, single_threaded
from quantariff.fits.choosing.task import naming_the_model
from quantariff.fits.rows.inputs import Risks
from quantariff.fits.slots.severity import fit_quantiles
from quantariff.losses.all_perils import AllPerils
from quantariff.losses.payments import Payments

FITTED_SCHEMA = pa.schema(
    {
        "segment_id": pa.int32(),
        "alphas": pa.list_(pa.float64()),
        "radii": pa.list_(pa.float64()),
        "intercept_corrections": pa.list_(pa.float64()),
        "state": pa.string(),
    }
)
PREDICTED_SCHEMA = pa.schema(
    {"risk_id": pa.int32(), "alpha": pa.float64(), "robust_quantile": pa.float64()}
)


@single_threaded
def fit(book: Book, risks: Risks, losses: DuckDBPyRelation, segments: DuckDBPyRelation) -> pa.Table:
    """`losses` has a row for each claim and thin segment that it is in."""
    settings = book.thin_segments
    claims = risks.sample(losses)

    def fitted(segment: dict[str, Any]) -> dict[str, Any]:
        model = WassersteinQuantiles(
            settings.alphas,
            base_levels=risks.base_levels,
            random_state=book.seed,
            scaling="auto",
            **settings.options,
        )
        with naming_the_model(f"thin_segments: {segment['segment']} {segment['level']!r}"):
            fit_quantiles(model, claims.where(claims["segment_id"] == segment["segment_id"]))
        return {
            "segment_id": segment["segment_id"],
            "alphas": settings.alphas,
            "radii": model.radius_,
            "intercept_corrections": model.intercept_correction_,
            "state": storage.to_json(model),
        }

    thin = segments.filter("is_thin").order("segment_id").to_arrow_table().to_pylist()
    return pa.Table.from_pylist(side_by_side(fitted, thin), FITTED_SCHEMA)


def predict(fitted: DuckDBPyRelation, risks: Risks, thinnest: DuckDBPyRelation) -> pa.Table:
    """Each risk's quantiles from the fit on its thinnest segment, where that one has a fit."""
    assigned = thinnest.select("risk_id", "segment_id").order("risk_id").to_arrow_table()
    risk_ids, segment_ids = (column.to_numpy() for column in assigned.columns)
    batches = []
    for segment_id, state in fitted.select("segment_id", "state").order("segment_id").fetchall():
        model = storage.from_json(WassersteinQuantiles, state)
        members = risk_ids[segment_ids == segment_id]
        quantiles = model.predict(risks.X.take(members))
        columns = [np.repeat(members, len(model.levels)), np.tile(model.levels, members.size)]
        batches.append(pa.record_batch([*columns, quantiles.ravel()], PREDICTED_SCHEMA))
    return pa.Table.from_batches(batches, PREDICTED_SCHEMA)


def as_payments(robust: pa.Table, perils: dict[str, Payments], alphas: list[float]) -> pa.Table:
    """Each peril's losses are scaled to meet their robust quantile, and then paid and mixed."""
    ids = np.unique(robust["risk_id"].to_numpy())

    def at(alpha: float) -> pa.Table:
        scaled = []
        for name, payments in perils.items():
            at_alpha = robust.filter((pc.field("peril") == name) & (pc.field("alpha") == alpha))
            rows = np.searchsorted(payments.risk_id, at_alpha["risk_id"].to_numpy())
            usual = payments.losses[rows].amount_exceeded_with(np.full((rows.size, 1), 1 - alpha))
            ratio = np.ones(len(payments))
            ratio[rows] = at_alpha["robust_quantile"].to_numpy() / usual[:, 0]
            scaled.append(payments.scaled(loss=ratio))
        quantiles = [batch.quantile(alpha) for batch in AllPerils.in_chunks(scaled, ids, 16_384)]
        # Never quite 0, which stands for a risk that has no cover.
        columns = [ids, np.full(ids.size, alpha), np.concatenate(quantiles).clip(min=1e-9)]
        return pa.table(columns, schema=PREDICTED_SCHEMA)

    return pa.concat_tables(
        [PREDICTED_SCHEMA.empty_table(), *side_by_side(at, alphas if ids.size else [])]
    )
