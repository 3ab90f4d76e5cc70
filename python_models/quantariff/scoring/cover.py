"""A quote's terms and covers, and what a warehouse holds for pricing them."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.terms import TermColumn, term_columns, terms_by_peril, usual_terms
from quantariff.errors import InputError
from quantariff.features.perils import Peril
from quantariff.readers.columns import Values
from quantariff.staging.terms import checked_terms

FLAGS = ("has_simple_peril", "is_limit_above_data")


def peril_column(name: str) -> str:
    return f"pure_premium_{name}"


def quoted_terms(
    book: Book, perils: list[Peril], values: list[pa.Array], row: Callable[[int], str]
) -> dict[str, Values]:
    """The terms by internal column. Raises InputError if one is faulty or cannot be priced."""

    def place(term: TermColumn) -> Callable[[int], str]:
        return lambda index: f"{row(index)}, column {term.name!r}"

    checked = {
        term.column: checked_terms(term.kind, quoted, place(term))
        for term, quoted in zip(term_columns(book), values, strict=True)
    }
    for peril in perils:
        terms = terms_by_peril(book).get(peril.name, usual_terms(book))
        if isinstance(term := terms.deductible, TermColumn):
            deductible, lowest = checked[term.column].fill_null(0.0), peril.smallest_deductible
            is_low = pc.less(deductible, lowest)
            is_low = pc.and_(is_low, checked[terms.covered.column]) if terms.covered else is_low
            if (index := pc.index(is_low, True).as_py()) >= 0:
                raise InputError(
                    f"{place(term)(index)}: the deductible {deductible[index].as_py():,.10g} is "
                    f"below any in the data{f' for {peril.name}' if book.has_perils else ''}, "
                    f"which show no such losses. Quote {lowest:,.10g} or more."
                )
    return checked
