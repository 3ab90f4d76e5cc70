"""The two-stage method: each risk class's own tau_i becomes a knot of the per-policy curves."""

from collections.abc import Sequence

import numpy as np
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.estimators.base import Floats
from quantariff.registry import BLEND, estimator_class


class ClassLevels:
    """Empty unless the book names, alone, a model that is fitted at these levels."""

    def __init__(self, book: Book, levels: DuckDBPyRelation) -> None:
        first, *others = book.models.severity
        is_alone = not others and first != BLEND
        is_two_stage = is_alone and estimator_class("severity", first["name"]).fits_class_levels
        self._by_risk: dict[int, list[float]] = {}
        for risk_id, tau_i in levels.select("risk_id", "tau_i").fetchall() if is_two_stage else []:
            self._by_risk.setdefault(risk_id, []).append(tau_i)
        self.levels = np.unique([level for own in self._by_risk.values() for level in own])

    def sort(
        self, quantiles: Floats, risk_ids: NDArray[np.int32], levels: Sequence[float]
    ) -> Floats:
        """Remove crossing, but leave each class the value that was fitted at its own level."""
        ordered = np.sort(quantiles, axis=1)
        for row in np.flatnonzero(np.isin(risk_ids, list(self._by_risk))):
            is_own = np.isin(levels, self._by_risk[risk_ids[row]])
            pinned = np.full(len(levels), np.nan)
            pinned[is_own] = np.sort(quantiles[row, is_own])
            floor, ceiling = np.fmax.accumulate(pinned), np.fmin.accumulate(pinned[::-1])[::-1]
            ordered[row] = np.fmin(np.fmax(ordered[row], floor), ceiling)
        return ordered
