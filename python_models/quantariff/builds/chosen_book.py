"""Which book a run of dbt builds."""

import os
from pathlib import Path

from quantariff.book import Book, load_book
from quantariff.builds.demo import write_demo_book
from quantariff.common.layout import BOOK_VARIABLE


def book_to_build() -> Book:
    """The book that the environment names, or else the demo book, written under dbt's target."""
    return load_book(os.environ.get(BOOK_VARIABLE) or write_demo_book(Path("target", "demo")))


def with_file_paths(book: Book) -> Book:
    """The settings in a warehouse name the files, but not their folders."""
    chosen = book_to_build()
    return book.model_copy(update={"policies": chosen.policies, "claims": chosen.claims})
