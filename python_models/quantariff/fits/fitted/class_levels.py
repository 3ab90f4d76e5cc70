"""The two-stage method: each risk class's own tau_i becomes a knot of the per-policy curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.shared.base import Floats, inputs_of
from quantariff.fits.rows.inputs import Risks

# A class's model inputs under "inputs", by which a quote finds it, and its tau_i under "levels".
RiskClass = dict[str, Any]


def risk_classes(book: Book, risks: Risks, levels: DuckDBPyRelation) -> list[RiskClass]:
    """Each risk's class. Empty unless the book's only model is one fitted at these levels."""
    if not book.has_class_levels:
        return []
    rows = levels.aggregate("risk_id, list(tau_i order by tau_i)").order("risk_id").fetchall()
    X = inputs_of(risks.X)
    return [{"inputs": X.slice(risk, 1).to_pylist()[0], "levels": taus} for risk, taus in rows]


def sort_around_class_levels(
    quantiles: Floats, X: pa.Table, levels: Sequence[float], classes: list[RiskClass]
) -> Floats:
    """Remove crossing, but leave each class the value that was fitted at its own level."""
    ordered = np.sort(quantiles, axis=1)
    for risk_class in classes:
        matches = [pc.equal(X[name], value) for name, value in risk_class["inputs"].items()]
        rows, is_pinned = np.logical_and.reduce(matches), np.isin(levels, risk_class["levels"])
        pinned = np.full((rows.sum(), len(levels)), np.nan)
        pinned[:, is_pinned] = np.sort(quantiles[rows][:, is_pinned])
        floor = np.fmax.accumulate(pinned, axis=1)
        ceiling = np.fmin.accumulate(pinned[:, ::-1], axis=1)[:, ::-1]
        ordered[rows] = np.fmin(np.fmax(ordered[rows], floor), ceiling)
    return ordered
