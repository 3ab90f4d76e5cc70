"""Loads the libraries that a book needs before any thread can race for them.

The libraries look for each other among the loaded modules. The look-up fails on a library that a
second thread is still loading.
"""

import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pkgutil import walk_packages

from duckdb import DuckDBPyRelation

from quantariff import evidence, features, fits, losses, registry
from quantariff.book import Book, load_book
from quantariff.book.terms import total_columns
from quantariff.common.aliases import keep_released_names
from quantariff.common.layout import BOOK_VARIABLE
from quantariff.estimators.tails.eqrn import FEWEST_EXCESSES
from quantariff.fits.fitted.grids import DEFAULT_TAIL_START
from quantariff.readers.formats import matching_files

LARGE_FILE_BYTES = 2_000_000
# Ibis and DuckDB import these two late. The rest are what dbt's Python models call.
ALWAYS = (
    "ibis.backends.sql.compilers",
    "pyarrow.dataset",
    "quantariff.builds.chosen_book",
    "quantariff.builds.keeping",
    "quantariff.staging.matching",
    "quantariff.staging.settings",
    "quantariff.staging.sources",
    *(
        module.name
        for package in (features, fits, losses, evidence)
        for module in walk_packages(package.__path__, f"{package.__name__}.")
    ),
)


def most_claims(book: Book, policies: DuckDBPyRelation, claims: DuckDBPyRelation) -> float:
    """The most claims that any model could be fitted on, counted from the raw tables."""
    totals = [("claim_count", "claim_amount"), *total_columns(book).values()]
    counts = (f"if({amount} > 0, greatest({count}, 1), 0)" for count, amount in totals)
    [(in_totals,)] = policies.aggregate(f"sum({' + '.join(counts)})").fetchall()
    return len(claims) + (in_totals or 0)


def load_ahead() -> None:
    """Loads the libraries while dbt starts, but not the tail's network, which may not be needed."""
    if path := os.environ.get(BOOK_VARIABLE):
        load_for_fitting(load_book(path), claims=0)


@contextmanager
def loading_meanwhile(book: Book) -> Iterator[None]:
    """Loads every library while a large file is read, which leaves a core free and uses none."""
    paths = matching_files(book.risk_file.path)
    with ThreadPoolExecutor(1) as beside:
        if sum(path.stat().st_size for path in paths) > LARGE_FILE_BYTES:
            beside.submit(load_for_fitting, book)
        yield


def load_for_fitting(book: Book, claims: float = math.inf) -> list[str]:
    """Imports and lists the modules that fits need. No model has more claims than `claims`."""
    named = book.models_by_slot
    for slot, members in registry.BLEND_MEMBERS.items():
        named[slot] += members if registry.BLEND in named[slot] else []
    # With a margin, since thresholds that are fitted pass more claims or fewer than their level.
    if 2 * claims * (1 - (book.curve.tail_start or DEFAULT_TAIL_START)) < FEWEST_EXCESSES:
        named["tail"] = []
    late = {
        library
        for slot, entries in named.items()
        for entry in entries
        for library in registry.libraries_of(slot, entry["name"])
    }
    modules = [*ALWAYS, *sorted(late)]
    for module in modules:
        import_module(module)
    return modules


keep_released_names(__name__)
