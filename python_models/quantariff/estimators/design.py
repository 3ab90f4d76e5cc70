"""The sparse design matrix that linear models share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from scipy import sparse

from quantariff.estimators.base import FitError, Floats
from quantariff.estimators.encoding import Column, learn_columns

# A term is redundant when earlier ones leave less than this share of its sum of squares.
REDUNDANT_BELOW = 1e-9


@dataclass(frozen=True)
class Term:
    """One column of the matrix: a level's indicator, or a standardised number."""

    factor: str
    level: str | None = None
    centre: float = 0.0
    spread: float = 1.0


@dataclass(frozen=True)
class Design:
    """An intercept, then one column a term. Base levels and unseen levels have no term."""

    columns: list[Column]
    terms: list[Term]
    redundant_terms: list[Term]

    @classmethod
    def learn(cls, table: pa.Table, weight: Floats, base_levels: Mapping[str, str] | None) -> Self:
        """Choose terms of full rank: one that earlier terms already span is left out."""
        columns = learn_columns(table)
        terms = [
            term
            for column in columns
            for term in _terms(column, table, weight, (base_levels or {}).get(column.name))
        ]
        is_kept = _independent(cls(columns, terms, []).matrix(table))[1:]
        return cls(
            columns,
            [term for term, kept in zip(terms, is_kept, strict=True) if kept],
            [term for term, kept in zip(terms, is_kept, strict=True) if not kept],
        )

    def matrix(self, table: pa.Table) -> sparse.csc_matrix:
        rows = table.num_rows
        blocks = [sparse.csc_matrix(np.ones((rows, 1)))]
        for column in self.columns:
            terms = [term for term in self.terms if term.factor == column.name]
            if terms and column.levels is None:
                standardised = (column.encode(table) - terms[0].centre) / terms[0].spread
                blocks.append(sparse.csc_matrix(standardised[:, None]))
            elif terms:
                codes = Column(column.name, [str(term.level) for term in terms]).encode(table)
                hits = np.flatnonzero(codes >= 0)
                entries = (np.ones(hits.size), (hits, codes[hits]))
                blocks.append(sparse.csc_matrix(entries, shape=(rows, len(terms))))
        return sparse.hstack(blocks, format="csc")

    def to_natural_units(self, solution: Floats) -> tuple[float, Floats]:
        """The intercept and slopes on the columns as given, from those on `matrix`."""
        slopes = solution[1:] / [term.spread for term in self.terms]
        return float(solution[0] - slopes @ [term.centre for term in self.terms]), slopes

    def linear_predictor(self, table: pa.Table, intercept: float, slopes: Floats) -> Floats:
        at_centre = intercept + slopes @ [term.centre for term in self.terms]
        per_spread = slopes * [term.spread for term in self.terms]
        return self.matrix(table) @ np.r_[at_centre, per_spread]


def _terms(column: Column, table: pa.Table, weight: Floats, base: str | None) -> list[Term]:
    values = column.encode(table)
    if column.levels is None:
        if np.ptp(values) == 0:
            return []
        return [Term(column.name, centre=float(values.mean()), spread=float(values.std()))]
    if base is None:
        base = column.levels[np.bincount(values, weight).argmax()]
    if base not in column.levels:
        raise FitError(f"No row has {base!r}, the base level of {column.name!r}. Choose another.")
    return [Term(column.name, level) for level in column.levels if level != base]


def _independent(matrix: sparse.csc_matrix) -> list[bool]:
    """Cholesky in column order. LAPACK's pivoted one would drop by size, not by order."""
    gram = (matrix.T @ matrix).toarray()
    factor = np.zeros_like(gram)
    for index in range(len(gram)):
        remainder = gram[index:, index] - factor[index:, :index] @ factor[index, :index]
        if remainder[0] > REDUNDANT_BELOW * gram[index, index]:
            factor[index:, index] = remainder / np.sqrt(remainder[0])
    return (factor.diagonal() > 0).tolist()
