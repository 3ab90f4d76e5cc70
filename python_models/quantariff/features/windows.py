"""The time that the claims file covers, as the book file's `experience` gives it."""

from collections.abc import Iterable
from functools import reduce
from operator import and_, or_

import ibis
import ibis.expr.types as ir
import numpy as np
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.experience import Experience
from quantariff.features.dates import as_day, day_number
from quantariff.features.triangles import Days


def counts_on(experience: Experience, days: Days) -> NDArray[np.bool_]:
    outside = [(as_day(a) <= days) & (days <= as_day(b)) for a, b in experience.left_out]
    return ~np.any([np.zeros(days.size, bool), *outside], axis=0)


def is_outside(book: Book, peril: ir.StringValue, date: ir.DateValue) -> ir.BooleanValue:
    """Whether a loss of this peril and day does not count."""
    day = day_number(date)
    own = [(peril == name, _is_left_out(book.experience_of(name), day)) for name in book.perils]
    is_set = any(listed.experience for listed in book.perils.values())
    return ibis.cases(*own, else_=False) if is_set else _is_left_out(book.experience, day)


def is_outside_all(book: Book, day: ir.IntegerValue) -> ir.BooleanValue:
    """Whether the day counts for no peril, and so earns nothing."""
    return reduce(and_, (_is_left_out(experience, day) for experience in _windows(book)))


def edges(book: Book) -> list[int]:
    """The days on which a stretch that is left out may begin, or has just ended."""
    stretches = (stretch for experience in _windows(book) for stretch in experience.left_out)
    return sorted({day for first, last in stretches for day in (as_day(first), as_day(last) + 1)})


def _windows(book: Book) -> Iterable[Experience]:
    return [book.experience_of(name) for name in book.perils] or [book.experience]


def _is_left_out(experience: Experience, day: ir.IntegerValue) -> ir.BooleanValue:
    within = [day.between(as_day(first), as_day(last)) for first, last in experience.left_out]
    return reduce(or_, within).fill_null(False) if within else ibis.literal(False)
