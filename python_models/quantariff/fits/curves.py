"""Each risk's severity curve, from the stored models."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.estimators.base import Floats
from quantariff.fits.class_levels import ClassLevels
from quantariff.fits.grids import Grid, read_grids
from quantariff.fits.inputs import Risks
from quantariff.fits.severity import BODY, TAIL, predict_tail
from quantariff.fits.store import load
from quantariff.fits.task import Estimator

# Brings exp(log(1128.12)) back onto its point mass, and halves the size of the file.
SIGNIFICANT_DIGITS = 8


@dataclass(frozen=True)
class CurveModel:
    grid: Grid
    body: Estimator
    tail: Estimator
    classes: ClassLevels

    def predict(self, risk_id: pa.Array, X: pa.Table) -> pa.Table:
        grid, quantiles = self.grid, _round(self.body.predict_unsorted(X))
        had_crossing = (np.diff(quantiles, axis=1) < 0).any(axis=1)
        quantiles = self.classes.sort(quantiles, risk_id.to_numpy(), grid.fitted_levels)
        quantiles = np.minimum(quantiles, grid.max_amount)
        scale, shape = predict_tail(self.tail, X, *quantiles[:, grid.threshold_columns].T).T
        # No loss function estimates level 0; the smallest claim seen stands for it.
        knots = np.column_stack([np.minimum(quantiles[:, 0], grid.min_amount), quantiles])
        offsets = pa.array(np.arange(0, knots.size + 1, knots.shape[1], dtype=np.int32))
        return pa.table(
            {
                "basis": pa.repeat(grid.basis, X.num_rows),
                "risk_id": risk_id,
                "knots": pa.ListArray.from_arrays(offsets, knots.ravel()),
                "tail_scale": scale,
                "tail_shape": shape,
                "had_crossing": had_crossing,
            }
        )


def predict(
    fitted: DuckDBPyRelation, risks: Risks, grids: DuckDBPyRelation, classes: ClassLevels
) -> pa.Table:
    bodies, tails = load(fitted, BODY.slot), load(fitted, TAIL.slot)
    models = [
        CurveModel(grid, bodies[grid.basis].published, tails[grid.basis].published, classes)
        for grid in read_grids(grids)
    ]
    return pa.concat_tables(model.predict(*batch) for model in models for batch in risks.batches())


def _round(amounts: Floats) -> Floats:
    powers = 10.0 ** np.maximum(SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(amounts)), 0)
    return np.round(amounts * powers) / powers
