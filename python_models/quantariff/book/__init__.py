"""The book file: which files to price, and how."""

from quantariff.book.loading import load_book
from quantariff.book.schema import Book

__all__ = ["Book", "load_book"]
