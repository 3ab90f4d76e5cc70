"""Checks the cells that hold terms and perils, in a book's files and in quotes alike."""

import re
from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book.terms import Kind as TermKind
from quantariff.common.limits import MOST_PERILS
from quantariff.errors import InputError, suggest
from quantariff.readers import Kind
from quantariff.readers.columns import Values, tidy_name

# Names the file, row and column of the value at this index.
Place = Callable[[int], str]
READ_AS: dict[TermKind, Kind] = {
    "covered": "text",
    "deductible": "number",
    "limit": "number",
    "peril": "text",
}
YES, NO = {"true", "t", "yes", "y", "x"}, {"false", "f", "no", "n", "-"}
AMOUNT = re.compile(r"[$£€]?\s?[.,]?\d[\d.,'\s]*[$£€]?")


def checked_terms(kind: TermKind, values: Values, place: Place) -> Values:
    """Refuses a term that cannot be used. A `covered` column comes back as true or false."""
    if kind == "covered":
        return _mapped(values, lambda text: _is_covered(text, values, place), pa.bool_())
    if kind == "deductible":
        refuse(pc.less(values, 0), values, place, "is negative. Give 0 or more; empty means 0.")
    if kind == "limit":
        fault = "is not above 0. Give the most that a claim pays; empty means no limit."
        refuse(pc.less_equal(values, 0), values, place, fault)
    return values


def checked_perils(values: Values, listed: Sequence[str], place: Place) -> Values:
    """The perils as the book file spells them, or else in one of the file's ways, ignoring case."""
    for row in _first(pc.is_null(values)):
        raise InputError(f"{place(row)}: the peril is empty. Fill it in, or remove the row.")
    names = {_folded(name): name for name in listed}

    def known(text: str) -> str:
        if listed and _folded(text) not in names:
            raise InputError(
                f"{place(_row_of(text, values))}: {text!r} is not one of the perils. Correct it, "
                f"or list it under perils. {suggest(text, listed)}"
            )
        return names[_folded(text)]

    if not listed:
        spellings = sorted(pc.unique(values).to_pylist(), reverse=True)
        names = {_folded(name): name for name in spellings}
    if len(names) > MOST_PERILS:
        raise InputError(
            f"{place(0)}: the column names {len(names):,} perils, and the limit is {MOST_PERILS}. "
            "Group them, or set claims.peril to another column."
        )
    return _mapped(values, known, pa.string())


def refuse(is_wrong: Values, values: Values, place: Place, fault: str) -> None:
    for row in _first(is_wrong):
        raise InputError(f"{place(row)}: {values[row].as_py():,.10g} {fault}")


def _is_covered(text: str | None, values: Values, place: Place) -> bool:
    if text is None or text.lower() in NO:
        return False
    if text.lower() in YES or AMOUNT.fullmatch(text):
        return text.lower() in YES or bool(re.search("[1-9]", text))
    raise InputError(
        f"{place(_row_of(text, values))}: {text[:60]!r} does not say whether the peril is covered. "
        "Write yes or no, true or false, or an amount, where 0 or an empty cell means no."
    )


def _mapped(values: Values, convert: Callable[..., object], to: pa.DataType) -> Values:
    distinct = pc.unique(values)
    converted = pa.array([convert(text) for text in distinct.to_pylist()], to)
    return converted.take(pc.index_in(values, distinct))


def _first(flags: Values) -> list[int]:
    row = pc.index(flags, True).as_py()
    return [row] if row >= 0 else []


def _row_of(text: str, values: Values) -> int:
    return pc.index(values, text).as_py()


def _folded(name: str) -> str:
    return tidy_name(name).casefold()
