"""Splits a book into the segments whose claims clearly develop at different speeds."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.terms import term_columns
from quantariff.estimators.shared.base import Floats
from quantariff.features.history import History, period_start
from quantariff.features.rules import MISSING_LEVEL

# A split must be this unlikely by chance, over all that are tried, and leave this many claims.
CHANCE, FEWEST_CLAIMS, MOST_SPLITS_DEEP = 1e-3, 150, 3
FEWEST_FOR_A_LEVEL, CUTS, MOST_LEVELS_NAMED = 20, np.arange(1, 10) / 10, 5
Columns = Mapping[str, Any] | History


@dataclass(frozen=True)
class Test:
    """Whether a factor is one of some levels, or under a number. It must be, or must not."""

    factor: str
    among: list[str] | float
    holds: bool = True

    def passed_by(self, values: pd.Series) -> NDArray[np.bool_]:
        if isinstance(self.among, list):
            return values.fillna(MISSING_LEVEL).isin(self.among).to_numpy() == self.holds
        return (values < self.among).to_numpy() == self.holds

    def __str__(self) -> str:
        if not isinstance(self.among, list):
            return f"{self.factor} is {'under' if self.holds else 'at least'} {self.among:.6g}"
        more = len(self.among) - MOST_LEVELS_NAMED
        named = " or ".join([*self.among[:MOST_LEVELS_NAMED], *[f"{more} more"] * (more > 0)])
        return f"{self.factor} is {'not ' * (not self.holds)}{named}"


@dataclass(frozen=True)
class Segment:
    tests: tuple[Test, ...] = ()

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(tuple(Test(**test) for test in json.loads(text)))

    def to_json(self) -> str:
        return json.dumps(list(map(asdict, self.tests)))

    def holds(self, rows: Columns, book: Book) -> NDArray[np.bool_]:
        column = _columns(book)
        values = (pd.Series(np.asarray(rows[column[test.factor]])) for test in self.tests)
        return np.all(list(map(Test.passed_by, self.tests, values)), axis=0)

    def __str__(self) -> str:
        return ", and ".join(map(str, self.tests))


def by_delay(history: History, book: Book) -> list[Segment]:
    """By how late a claim costs something, among those of its month, which have had as long."""
    claims, paid = history.where(history.is_first), history.where(history["amount"] > 0)
    known = pd.Series(np.where(claims["has_report"], claims["reported"], claims["valued"]))
    turned = pd.Series(paid["valued"]).groupby(paid["claim"]).min().reindex(claims["claim"])
    known = known.where((claims["amount"] > 0) | turned.isna().to_numpy(), turned.to_numpy())
    months = pd.Series(period_start(known.to_numpy(int), 1)).where(known > 0)
    ranks = months.groupby(period_start(claims.origin, 1)).rank(pct=True)
    return _segments(claims, ranks, [period_start(claims.origin, 1)], book)


def by_growth(history: History, book: Book) -> list[Segment]:
    """By how far a claim has grown, among those lost and first valued in the same months."""
    first, last = history.where(history.is_first), history.where(history["is_current"])
    amounts = pd.DataFrame({"first": first["amount"], "last": last["amount"]})
    amounts = np.log(amounts.where(amounts > 0))
    growth = (amounts["last"] - amounts["first"]).round(3).clip(-3, 3)
    alike = [period_start(first.origin, 1), period_start(first["valued"], 1)]
    return _segments(first, growth.where(first["valued"] < history["valued"].max()), alike, book)


def _columns(book: Book) -> dict[str, str]:
    """What may split a book. A control marks a time or a source, which a later book may lack."""
    terms = [term for term in term_columns(book) if term.kind in ("deductible", "limit")]
    factors = [each for each in factor_columns(book) if book.factors[each.name].control is None]
    return {each.name: each.column for each in terms} | {each.name: each.column for each in factors}


def _segments(claims: History, values: pd.Series, alike: list[Any], book: Book) -> list[Segment]:
    """The leaves of a tree on the values, less their mean in like claims. Empty if no split."""
    scores = (values - values.groupby(alike).transform("mean")).to_numpy()
    usable = {name: claims[column] for name, column in _columns(book).items()}
    factors = pd.DataFrame(usable, range(scores.size))

    def leaves(segment: Segment, rows: NDArray[np.bool_]) -> Iterator[Segment]:
        splits = [_best_split(factors[name][rows], scores[rows]) for name in factors]
        chance, test = min(splits, key=lambda split: split[0], default=(0.0, None))
        is_clear = chance + np.log(max(len(usable), 1)) < np.log(CHANCE)
        if not (test and is_clear and len(segment.tests) < MOST_SPLITS_DEEP):
            yield segment
            return
        for side in (test, replace(test, holds=False)):
            within = rows & side.passed_by(factors[test.factor])
            yield from leaves(Segment((*segment.tests, side)), within)

    return [leaf for leaf in leaves(Segment(), np.isfinite(scores)) if leaf.tests]


def _best_split(values: pd.Series, scores: Floats) -> tuple[float, Test | None]:
    """The log of the chance of so clear a split, with the search allowed for, and the split."""
    if scores.size < 2 * FEWEST_CLAIMS or scores.std() < 1e-9 or values.isna().all():
        return 0.0, None
    name, scores = str(values.name), (scores - scores.mean()) / scores.std()
    if pd.api.types.is_numeric_dtype(values):
        cuts = values.quantile(CUTS, interpolation="higher").unique()
        tests, freedom, tries = [Test(name, float(cut)) for cut in cuts], 1, cuts.size
    else:
        levels = pd.Series(scores).groupby(values.fillna(MISSING_LEVEL).to_numpy())
        common = list(levels.mean()[levels.size() >= FEWEST_FOR_A_LEVEL].sort_values().index)
        ends = np.unique(np.linspace(1, len(common), min(len(common), 20)).astype(int))
        # Rare and new levels go with the larger side, so the smaller is the one that is named.
        sides = ([common[:end], common[end:]] for end in ends[:-1])
        smaller = (min(side, key=lambda named: levels.size()[named].sum()) for side in sides)
        tests, freedom, tries = [Test(name, sorted(side)) for side in smaller], len(common) - 1, 1

    def squared_errors(test: Test) -> float:
        count = (inside := test.passed_by(values)).sum()
        is_enough = FEWEST_CLAIMS <= count <= scores.size - FEWEST_CLAIMS
        return scores[inside].sum() ** 2 / (count * (1 - count / scores.size)) if is_enough else 0

    if not (best := max(tests, key=squared_errors, default=None)):
        return 0.0, None
    # Far out, the chance itself is too small to compute.
    size = squared_errors(best)
    return max(stats.chi2.logsf(size, freedom), -size / 2) + np.log(tries), best
