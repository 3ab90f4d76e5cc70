"""Reads and cleans a later book as the published one was, by the build's own first steps."""

from pathlib import Path

import duckdb
import yaml

from quantariff.book import Book, load_book
from quantariff.book.terms import TermColumn, Terms, terms_by_peril, usual_terms
from quantariff.builds.building import checked_book
from quantariff.builds.dbt_process import run_dbt
from quantariff.common.layout import DATABASE_NAME, project_folder
from quantariff.errors import InputError
from quantariff.monitoring.developing import Developed, Pattern, borrowed_keys, develop

# These say where the later claims are, and how to value them. The rest is the published book's.
LATER_KEYS = {
    "name",
    "policies",
    "claims",
    "amounts",
    "perils",
    "valuation_date",
    "inflation",
    "experience",
    "events",
    "resources",
}


def cleaned(
    path: Path, published: Book, pattern: Pattern, scratch: Path
) -> tuple[Book, Developed, Path]:
    """The later book as it was read and developed, and a database of its features.

    It may lack the controls.
    """
    later = load_book(path)
    _require_the_same_cover(later, published, path)
    settings = later.model_dump(mode="json", include=LATER_KEYS, exclude_defaults=True)
    for peril in settings.get("perils", {}).values():
        peril.update(factors=None, models=None)
    # A young book's empty months are for the comparison to judge.
    settings["experience"] = settings.get("experience", {}) | {"gaps": "keep"}
    factors = published.factors
    kinds = {name: factor.kind for name, factor in factors.items() if factor.control is None}
    settings |= {"factors": kinds, "cleaning": published.cleaning.model_dump(), "holdout": "none"}
    borrowed = borrowed_keys(later, pattern.factors)
    settings["development"] = later.development.model_dump() | dict.fromkeys(borrowed, "none")
    book_file = scratch / "later.yml"
    book_file.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    book = checked_book(book_file)
    arguments = ["run", "--fail-fast", "--no-write-json", "--select", "+policy_exposures"]
    run_dbt(arguments, project_folder(), book_file, scratch)
    with duckdb.connect(scratch / DATABASE_NAME) as source:
        book = book.model_copy(update={"development": later.development})
        return *develop(source, book, pattern, borrowed), scratch / DATABASE_NAME


def _require_the_same_cover(later: Book, published: Book, path: Path) -> None:
    if later.is_claims_only:
        raise InputError(f"{path} has claims alone, and so nothing to price. Add its policies.")

    def shape(terms: Terms) -> list[object]:
        values = vars(terms).values()
        return [term.column if isinstance(term, TermColumn) else term for term in values]

    def cover(book: Book) -> list[object]:
        by_peril = {name: shape(terms) for name, terms in terms_by_peril(book).items()}
        return [book.has_perils, by_peril or shape(usual_terms(book))]

    if cover(later) != cover(published):
        raise InputError(
            f"{path} differs from the published book in its perils, deductibles or limits. Copy "
            "those keys from the published book's file, in the same order."
        )
