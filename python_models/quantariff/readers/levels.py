"""Finds the level that a quote means, where its file gave the value another type."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from functools import cached_property, lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.readers.dates import readings, without_times
from quantariff.readers.numbers import possible_values

ANSWERS = ({"y": 1, "n": 0}, {"yes": 1, "no": 0}, {"t": 1, "f": 0})


@lru_cache(maxsize=256)
def known_levels(levels: frozenset[str]) -> "KnownLevels":
    """Cached, since a service looks up the same levels for every quote."""
    return KnownLevels(levels)


class KnownLevels:
    def __init__(self, levels: frozenset[str]) -> None:
        self._levels = sorted(levels)
        self._array = pa.array(self._levels, pa.string())

    def as_known(self, text: pa.Array) -> pa.Array:
        """Respells values as known levels, 2 as `02` and true as `TRUE`, unless ambiguous."""
        is_new = pc.and_not(text.is_valid(), pc.is_in(text, self._array))
        new = text.filter(is_new).to_pylist()
        if not new:
            return text
        meant = []
        for value, meanings in zip(new, _meanings(new), strict=True):
            levels = set[str]().union(*(self._by_meaning.get(meaning, ()) for meaning in meanings))
            # A code that passed through floats reads "3.0", and is "3" even beside "03".
            if len(levels) > 1:
                levels &= {re.sub(r"\.0+$", "", value)}
            meant.append(levels.pop() if len(levels) == 1 else value)
        return pc.replace_with_mask(text, is_new, pa.array(meant, pa.string()))

    @cached_property
    def _by_meaning(self) -> dict[Hashable, set[str]]:
        levels = defaultdict[Hashable, set[str]](set)
        for level, meanings in zip(self._levels, _meanings(self._levels), strict=True):
            for meaning in meanings:
                levels[meaning].add(level)
        words = {level.lower() for level in self._levels}
        for answers in (pair for pair in ANSWERS if words == set(pair)):
            for level in self._levels:
                levels[Decimal(answers[level.lower()])].add(level)
        return levels


def _meanings(texts: Sequence[str]) -> list[set[Hashable]]:
    """The numbers and the dates that each text could stand for. True is 1."""
    values = pa.array(texts, pa.string())
    days = (readings(day).values() for day in without_times(values).to_pylist())
    meanings = zip(possible_values(values), days, strict=True)
    return [{*numbers, *dates} for numbers, dates in meanings]
