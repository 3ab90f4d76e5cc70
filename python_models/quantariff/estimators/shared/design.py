"""The sparse design matrix that linear models share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np
import pyarrow as pa
from scipy import sparse

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.encoding import (
    Column,
    Pairs,
    checked_pairs,
    learn_columns,
    pair_name,
)
from quantariff.estimators.shared.scales import Transform
from quantariff.estimators.shared.splines import natural_spline, spline_knots

# A term is redundant when earlier ones leave less than this share of its sum of squares.
REDUNDANT_BELOW = 1e-9
# For a small matrix, setting up a sparse product takes longer than the dense one.
DENSE_UP_TO_PRODUCTS = 1e8
ROWS_FOR_EACH_KNOT = 10
ROWS_FOR_AN_INTERACTION = 10


@dataclass(frozen=True)
class Term:
    """One column of the matrix: a level's indicator, a standardised number or a spline's knot.

    An interaction is the product of two `parts`.
    """

    factor: str
    level: str | None = None
    centre: float = 0.0
    spread: float = 1.0
    knot: int | None = None
    parts: tuple["Term", ...] = ()


@dataclass(frozen=True)
class Design:
    """An intercept, then one column a term.

    Base levels and unseen levels have no term. Nor have `thin_terms`, which had too few rows, or
    `redundant_terms`, which earlier terms already span.
    """

    columns: list[Column]
    base_levels: dict[str, str]
    terms: list[Term]
    thin_terms: list[Term]
    redundant_terms: list[Term]
    knots: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def learn(
        cls,
        table: pa.Table,
        base_levels: Mapping[str, str] | None = None,
        weight: Floats | None = None,
        fewest_rows: int = 1,
        transform: Transform = "none",
    ) -> Self:
        """A base level that is not given, or has too few rows, is the one with most weight."""
        design = cls(learn_columns(table, transform), {}, [], [], [])
        for column in design.columns:
            values = column.encode(table)
            if column.levels is None:
                design.terms.append(_standardised(column, table))
                continue
            rows = dict(zip(column.levels, np.bincount(values), strict=True))
            base = (base_levels or {}).get(column.name)
            if base is None or rows.get(base, 0) < fewest_rows:
                base = column.levels[np.bincount(values, weight).argmax()]
            design.base_levels[column.name] = base
            for level in column.levels:
                if level != base:
                    kind = design.terms if rows[level] >= fewest_rows else design.thin_terms
                    kind.append(Term(column.name, level))
        return design

    @classmethod
    def of_every_level(cls, table: pa.Table) -> Self:
        """A design with no base level, for a model that shrinks each level towards the whole."""
        design = cls.learn(table, transform="auto")
        terms = [*design.terms, *(Term(*base) for base in design.base_levels.items())]
        order = table.column_names
        return replace(
            design, base_levels={}, terms=sorted(terms, key=lambda t: order.index(t.factor))
        )

    def with_splines(self, table: pa.Table, guide: pa.Table, degrees_of_freedom: int) -> Self:
        """A spline in place of each number, its knots spread over the rows of `guide`."""
        knots, terms, bases = {}, [], dict(self.base_levels)
        count = min(degrees_of_freedom + 1, guide.num_rows // ROWS_FOR_EACH_KNOT)
        for column in self.columns:
            block = [term for term in self.terms if term.factor == column.name]
            inner = [] if column.levels else spline_knots(column.encode(guide), max(count, 2))[1:-1]
            if inner:
                values = column.encode(table)
                knots[column.name] = [float(values.min()), *inner, float(values.max())]
                bases[column.name], *labels = (f"at {knot:.15g}" for knot in knots[column.name])
                block = [Term(column.name, label, knot=i + 1) for i, label in enumerate(labels)]
            terms += block
        return replace(self, base_levels=bases, terms=terms, knots=knots)

    def with_interactions(self, table: pa.Table, guide: pa.Table, pairs: Pairs | None) -> Self:
        """Adds interactions, linear in any number. Only terms that `guide` identifies are kept."""
        if not (paired := checked_pairs(self.columns, pairs)):
            return self

        def parts(column: Column) -> list[Term]:
            if column.levels is None:
                return [_standardised(column, table)]
            return [term for term in self.terms if term.factor == column.name]

        terms, bases = [], dict(self.base_levels)
        for first, second in paired:
            name = pair_name(first.name, second.name)
            bases[name] = pair_name(*(bases.get(c.name) for c in (first, second) if c.levels))
            terms += [
                Term(
                    name, pair_name(a.level, b.level) or None, 0, a.spread * b.spread, None, (a, b)
                )
                for a, b in product(parts(first), parts(second))
            ]
        matrix = replace(self, terms=self.terms + terms).matrix(guide)
        is_kept = independent_columns(matrix) & (matrix.getnnz(axis=0) >= ROWS_FOR_AN_INTERACTION)
        judged = list(zip(terms, is_kept[1 + len(self.terms) :], strict=True))
        return replace(
            self,
            base_levels=bases,
            terms=self.terms + [term for term, keep in judged if keep],
            thin_terms=self.thin_terms + [term for term, keep in judged if not keep],
        )

    def pairs(self) -> list[tuple[str, ...]]:
        named = (tuple(part.factor for part in term.parts) for term in self.terms if term.parts)
        return list(dict.fromkeys(named))

    def of_full_rank(self, table: pa.Table) -> Self:
        is_kept = independent_columns(self.matrix(table))[1:]
        kept = [term for term, keep in zip(self.terms, is_kept, strict=True) if keep]
        redundant = [term for term, keep in zip(self.terms, is_kept, strict=True) if not keep]
        return replace(self, terms=kept, redundant_terms=redundant)

    def matrix(self, table: pa.Table) -> sparse.csc_matrix:
        return self.rows(table).tocsc()

    def rows(self, table: pa.Table) -> sparse.csr_matrix:
        """The matrix, stored by row."""
        count, width = table.num_rows, 1
        # For each row, its entries and their places. Those that are 0 are dropped at the end.
        entries, places = [np.ones(count)], [np.zeros(count, np.int32)]
        for column, terms in self._plain_terms:
            values = column.encode(table)
            if knots := self.knots.get(column.name):
                at_knots = np.identity(len(knots))[:, [term.knot or 0 for term in terms]]
                entries += list(natural_spline(knots, at_knots, values).T)
                places += [np.full(count, width + i, np.int32) for i in range(len(terms))]
            elif column.levels is None:
                entries.append((values - terms[0].centre) / terms[0].spread)
                places.append(np.full(count, width, np.int32))
            else:
                entries.append((values >= 0).astype(float))
                places.append(width + np.maximum(values, 0))
            width += len(terms)
        parts = (np.array(part).T.ravel() for part in (entries, places))
        plain = sparse.csr_matrix((*parts, len(entries) * np.arange(count + 1)), (count, width))
        plain.eliminate_zeros()
        products = self._products(table)
        return sparse.hstack([plain, *products], format="csr") if products else plain

    def to_natural_units(self) -> sparse.csr_matrix:
        """Maps coefficients on `matrix` to those on the columns as given, intercept first."""
        return self._affine(
            [-t.centre / t.spread for t in self.terms], [1 / t.spread for t in self.terms]
        )

    def from_natural_units(self) -> sparse.csr_matrix:
        return self._affine([t.centre for t in self.terms], [t.spread for t in self.terms])

    def linear_predictor(
        self, table: pa.Table, intercept: Floats | float, slopes: Floats
    ) -> Floats:
        """Each row's predictor, for one fit or for several: an intercept and slopes for each."""
        natural = np.concatenate([np.asarray(intercept)[..., None], slopes], axis=-1)
        return self.rows(table) @ (self._from_natural_units @ natural.T)

    @cached_property
    def _from_natural_units(self) -> sparse.csr_matrix:
        return self.from_natural_units()

    @cached_property
    def _plain_terms(self) -> list[tuple[Column, list[Term]]]:
        """Each column that has main-effect terms, cut down to their levels, with those terms."""
        by_column = []
        for column in self.columns:
            if terms := [t for t in self.terms if t.factor == column.name and not t.parts]:
                levels = None if column.levels is None else [str(term.level) for term in terms]
                by_column.append((replace(column, levels=levels), terms))
        return by_column

    def _products(self, table: pa.Table) -> list[sparse.csc_matrix]:
        products, blocks = [term.parts for term in self.terms if term.parts], {}
        for part in dict.fromkeys(part for parts in products for part in parts):
            blocks[part] = replace(self, terms=[part], knots={}).matrix(table)[:, 1]
        return [blocks[first].multiply(blocks[second]) for first, second in products]

    def _affine(self, into_intercept: list[float], scale: list[float]) -> sparse.csr_matrix:
        others = np.arange(1, len(scale) + 1)
        places = (np.r_[0, 0 * others, others], np.r_[0, others, others])
        transform = sparse.csr_matrix((np.r_[1.0, into_intercept, scale], places))
        # A stored 0 would carry a level's NaN variance into the intercept's.
        transform.eliminate_zeros()
        return transform


def _standardised(column: Column, table: pa.Table) -> Term:
    values = column.encode(table)
    centre, spread = (values.mean(), values.std()) if np.ptp(values) else (values[0], 1)
    return Term(column.name, None, float(centre), float(spread))


def independent_columns(matrix: sparse.csc_matrix) -> list[bool]:
    """Which columns the earlier ones do not span. LAPACK's pivoted Cholesky would drop by size."""
    gram = (matrix.T @ matrix).toarray()
    factor = np.zeros_like(gram)
    for index in range(len(gram)):
        remainder = gram[index:, index] - factor[index:, :index] @ factor[index, :index]
        if remainder[0] > REDUNDANT_BELOW * gram[index, index]:
            factor[index:, index] = remainder / np.sqrt(remainder[0])
    return (factor.diagonal() > 0).tolist()


def weighted_gram(matrix: sparse.csc_matrix, weight: Floats) -> Floats:
    """X'WX."""
    if matrix.shape[0] * matrix.shape[1] ** 2 <= DENSE_UP_TO_PRODUCTS:
        dense = matrix.toarray()
        return dense.T @ (dense * weight[:, None])
    return (matrix.T @ matrix.multiply(weight[:, None])).toarray()
