"""The holdout's tail shape, refitted over rising thresholds."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.estimators import FitError, GeneralizedParetoTail
from quantariff.estimators.tails.gpd import is_above
from quantariff.fits.choosing.records import NUMBER, TEXT

SHAPES_SCHEMA = pa.schema(
    {"basis": TEXT, "threshold_level": NUMBER, "excess_count": pa.int64(), "shape": NUMBER}
)
FEWEST_EXCESSES = 20
# Far above the published bound, so that the data can show when that bound binds.
UNBOUNDED_SHAPE = 5.0


def threshold_shapes(thresholds: DuckDBPyRelation) -> pa.Table:
    """A pooled generalised Pareto shape for each basis and threshold level with enough excesses."""
    table = thresholds.order("basis, threshold_level, amount, threshold").to_arrow_table()
    rows = []
    keys = table.group_by(["basis", "threshold_level"], use_threads=False).aggregate([])
    for key in keys.to_pylist():
        is_basis = pc.field("basis") == key["basis"]
        is_member = is_basis & (pc.field("threshold_level") == key["threshold_level"])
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
