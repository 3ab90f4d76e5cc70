"""An additive model's terms, of one column or two, with their coefficients in penalised groups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import CubicSpline, make_interp_spline

from quantariff.estimators.shared.base import Floats, chunks
from quantariff.estimators.shared.encoding import Column
from quantariff.estimators.shared.splines import natural_spline, spline_knots

MOST_STEPPED_VALUES = 256
ROWS_FOR_EACH_STEP = 20
MOST_CODES = 1024
PAIR_KNOTS = 6
FEW_ROWS = 1000
# What crossing two terms costs, and what each row adds to that, in the products of a dense matrix.
PRODUCTS_A_PAIR, PRODUCTS_A_COUNT = 2_000_000, 50
DENSE_ROWS = 4096
MOST_CODES_IN_A_PAIR = 48
Codes = NDArray[np.intp]


@dataclass(frozen=True)
class AdditiveTerm:
    """One column's effect, in groups: a slope, a spline's bends, and a step a level or value."""

    column: Column
    knots: list[float]
    stepped_values: list[float]
    # Piecewise linear, so that the effect can be flat over one stretch and climb over the next.
    is_straight: bool = False

    @classmethod
    def learn(cls, column: Column, table: pa.Table, knot_count: int, has_steps: bool) -> Self:
        if column.levels is not None:
            return cls(column, [], [])
        values = column.encode(table)
        knots, distinct = spline_knots(values, knot_count), np.unique(values)
        most_steps = min(MOST_STEPPED_VALUES, values.size / ROWS_FOR_EACH_STEP)
        is_stepped = has_steps and len(knots) < distinct.size <= most_steps
        return cls(column, knots if len(knots) > 1 else [], distinct.tolist() if is_stepped else [])

    @property
    def group_sizes(self) -> list[int]:
        steps = len(self.column.levels or self.stepped_values)
        return [size for size in (min(len(self.knots), 1), len(self.knots) - 2, steps) if size > 0]

    def basis(self, values: NDArray[Any]) -> sparse.csr_matrix:
        """One row for each value, as `column.encode` gives them. A new value takes no step."""
        steps = np.arange(len(self.column.levels)) if self.column.levels else self.stepped_values
        places = np.searchsorted(steps, values).clip(max=len(steps) - 1)
        hits = np.flatnonzero(np.take(steps, places) == values) if len(steps) else places[:0]
        shape = (values.size, len(steps))
        stepped = sparse.csr_matrix((np.ones(hits.size), (hits, places[hits])), shape)
        if not self.knots:
            return stepped
        if self.is_straight:
            lines = [np.interp(values, self.knots, curve) for curve in self.at_knots().T]
            smooth = np.column_stack(lines)
        else:
            smooth = natural_spline(self.knots, self.at_knots(), values)
        return sparse.hstack([sparse.csr_matrix(smooth), stepped], format="csr")

    def coded(self, table: pa.Table, most_codes: int | None) -> tuple[sparse.csr_matrix, Codes]:
        """The basis at the column's distinct values, and each row's index into those values."""
        values = self.column.encode(table)
        encoded = pa.array(values).dictionary_encode()
        distinct, codes = encoded.dictionary.to_numpy(), encoded.indices.to_numpy()
        if most_codes and self.knots and distinct.size > most_codes:
            edges = np.unique(distinct)[:: -(-distinct.size // most_codes)]
            codes = np.searchsorted(edges, distinct, side="right")[codes] - 1
            distinct = np.bincount(codes, values) / np.bincount(codes)
        return self.basis(distinct), codes.astype(np.intp)

    def at_knots(self) -> Floats:
        """A straight line, then curves whose coefficients are each a change of slope at a knot.

        A change is measured over the gap between knots, so the curve bends most freely where the
        rows are dense.
        """
        knots = np.array(self.knots)
        gaps = np.diff(knots)
        slopes = np.diff(np.identity(knots.size), axis=0) / gaps[:, None]
        bends = np.diff(slopes, axis=0) * (2 / (1 / gaps[1:] + 1 / gaps[:-1]))[:, None]
        return np.column_stack([(knots - knots.mean()) / knots.std(), np.linalg.pinv(bends)])


@dataclass(frozen=True)
class PairTerm:
    """An interaction: each group of one column times each of the other's."""

    first: AdditiveTerm
    second: AdditiveTerm

    @classmethod
    def learn(cls, first: Column, second: Column, table: pa.Table) -> Self:
        sides = (AdditiveTerm.learn(column, table, PAIR_KNOTS, False) for column in (first, second))
        return cls(*(replace(side, is_straight=True) for side in sides))

    @property
    def group_sizes(self) -> list[int]:
        return [a * b for a, b in product(self.first.group_sizes, self.second.group_sizes)]

    def coded(self, table: pa.Table, most_codes: int | None) -> tuple[sparse.csr_matrix, Codes]:
        most = most_codes and MOST_CODES_IN_A_PAIR
        (left, rows), (right, columns) = (
            side.coded(table, most) for side in (self.first, self.second)
        )
        distinct, codes = np.unique(rows * right.shape[0] + columns, return_inverse=True)
        spans = (pairwise(np.cumsum([0, *side.group_sizes])) for side in (self.first, self.second))
        picks = [pick for a, b in product(*spans) for pick in product(range(*a), range(*b))]
        rows, columns = np.divmod(distinct, right.shape[0])
        picked = np.array(picks, np.intp).reshape(-1, 2).T
        return left[rows][:, picked[0]].multiply(right[columns][:, picked[1]]).tocsr(), codes


class _Effect:
    """A term times its coefficients, with no basis to build for each prediction."""

    def __init__(self, term: AdditiveTerm, coefficients: Floats) -> None:
        self._column, self._knots = term.column, term.knots
        smooth, steps = np.split(coefficients, [max(len(term.knots) - 1, 0)])
        self._stepped, self._steps = np.array([*term.stepped_values, np.inf]), np.append(steps, 0)
        if term.knots:
            at_knots = term.at_knots() @ smooth
            self._curve = (
                make_interp_spline(term.knots, at_knots, k=1)
                if term.is_straight
                else CubicSpline(term.knots, at_knots, bc_type="natural")
            )

    def at(self, table: pa.Table) -> Floats:
        values = self._column.encode(table)
        if self._column.levels is not None:
            return self._steps[values]
        if values.size < FEW_ROWS:
            return self._of_numbers(values)
        coded = pa.array(values).dictionary_encode()
        return self._of_numbers(coded.dictionary.to_numpy())[coded.indices.to_numpy()]

    def _of_numbers(self, values: Floats) -> Floats:
        places = self._stepped.searchsorted(values)
        steps = self._steps[np.where(self._stepped[places] == values, places, -1)]
        if not self._knots:
            return steps
        return steps + self._curve(np.minimum(np.maximum(values, self._knots[0]), self._knots[-1]))


@dataclass(frozen=True)
class _PairEffect:
    term: PairTerm
    coefficients: Floats

    def at(self, table: pa.Table) -> Floats:
        basis, codes = self.term.coded(table, None)
        return (basis @ self.coefficients)[codes]


@dataclass(frozen=True)
class AdditiveModel:
    """Terms and their coefficients, of which the first is the intercept."""

    terms: list[AdditiveTerm | PairTerm]
    coefficients: list[float]

    def log_mean(self, table: pa.Table) -> Floats:
        return sum(
            (effect.at(table) for effect in self._effects),
            np.full(table.num_rows, self.coefficients[0]),
        )

    @cached_property
    def _effects(self) -> list["_Effect | _PairEffect"]:
        ends = np.cumsum([1, *(sum(term.group_sizes) for term in self.terms)])
        blocks = np.split(np.array(self.coefficients), ends)[1:-1]
        return [
            _PairEffect(term, block) if isinstance(term, PairTerm) else _Effect(term, block)
            for term, block in zip(self.terms, blocks, strict=True)
        ]

    def matrix(self, table: pa.Table) -> sparse.csr_matrix:
        rows = CodedRows.of(self.terms, table)
        blocks = [basis[codes] for basis, codes in zip(rows.bases, rows.codes, strict=True)]
        return sparse.hstack(blocks, "csr")

    def pairs(self) -> list[tuple[str, ...]]:
        paired = (term for term in self.terms if isinstance(term, PairTerm))
        return [(term.first.column.name, term.second.column.name) for term in paired]

    def knots(self) -> dict[str, list[float]]:
        """Each column's knots, gathered from every term that uses the column."""
        by_column: dict[str, list[float]] = {}
        for term in self.terms:
            for side in [term.first, term.second] if isinstance(term, PairTerm) else [term]:
                by_column.setdefault(side.column.name, []).extend(side.knots)
        return by_column


@dataclass(frozen=True)
class CodedRows:
    """A design matrix, held as each term's distinct rows and a code into them for every row.

    Products then cost a few counts over the rows, however many coefficients there are.
    """

    bases: list[sparse.csr_matrix]
    codes: list[Codes]

    @classmethod
    def of(
        cls,
        terms: Sequence[AdditiveTerm | PairTerm],
        table: pa.Table,
        most_codes: int | None = None,
    ) -> Self:
        """With `most_codes`, neighbouring numbers share a code, which bounds the cost of `gram`."""
        rows = cls([sparse.csr_matrix(np.ones((1, 1)))], [np.zeros(table.num_rows, np.intp)])
        for term in terms:
            basis, codes = term.coded(table, most_codes)
            rows.bases.append(basis)
            rows.codes.append(codes)
        return rows

    def times(self, coefficients: Floats) -> Floats:
        total = np.zeros(self.codes[0].size)
        for basis, codes, span in zip(self.bases, self.codes, self._slices(), strict=True):
            total += (basis @ coefficients[span])[codes]
        return total

    def transposed_times(self, values: Floats) -> Floats:
        pairs = zip(self._transposed, self.codes, strict=True)
        return np.concatenate([b @ np.bincount(codes, values, b.shape[1]) for b, codes in pairs])

    def gram(self, weight: Floats) -> Floats:
        slices = self._slices()
        gram = np.zeros((slices[-1].stop,) * 2)
        crossings = len(slices) ** 2 / 2
        if weight.size * gram.size < crossings * (PRODUCTS_A_PAIR + PRODUCTS_A_COUNT * weight.size):
            return self._dense_gram(weight)
        for i, (basis, span) in enumerate(zip(self.bases, slices, strict=True)):
            totals = np.bincount(self.codes[i], weight, basis.shape[0])
            gram[span, span] = (self._transposed[i] @ (basis.toarray() * totals[:, None])).T
        for i, j in combinations(range(len(slices)), 2):
            shape = (self.bases[i].shape[0], self.bases[j].shape[0])
            pairs = self.codes[i] * shape[1] + self.codes[j]
            crossed = np.bincount(pairs, weight, shape[0] * shape[1]).reshape(shape)
            gram[slices[j], slices[i]] = self._transposed[j] @ (self._transposed[i] @ crossed).T
            gram[slices[i], slices[j]] = gram[slices[j], slices[i]].T
        return gram

    def _dense_gram(self, weight: Floats) -> Floats:
        """Quicker with many terms and few rows. A weight is negative only by rounding."""
        bases, gram = [basis.toarray() for basis in self.bases], 0.0
        for rows in chunks(max(weight.size, 1), DENSE_ROWS):
            terms = zip(bases, self.codes, strict=True)
            matrix = np.hstack([basis[codes[rows]] for basis, codes in terms])
            matrix *= np.sqrt(weight[rows].clip(min=0))[:, None]
            gram = gram + matrix.T @ matrix
        return np.asarray(gram)

    def take(self, rows: NDArray[np.bool_]) -> Self:
        chosen = np.flatnonzero(rows)
        return replace(self, codes=[codes[chosen] for codes in self.codes])

    @cached_property
    def _transposed(self) -> list[sparse.csc_matrix]:
        """Cached, since with few rows transposing the bases takes longer than multiplying."""
        return [basis.T for basis in self.bases]

    def _slices(self) -> list[slice]:
        ends = np.cumsum([basis.shape[1] for basis in self.bases])
        return [slice(end - b.shape[1], end) for b, end in zip(self.bases, ends, strict=True)]
