"""Refuses a book file that asks for too much work.

These checks are not part of `Book`, so a stored warehouse opens whatever its book asked for.
"""

from typing import Any

from quantariff.book.schema import Book
from quantariff.common.limits import LARGEST_OPTIONS, LONGEST_LIST, LONGEST_LISTS


def check_lists(value: Any, place: str = "") -> None:
    """Raises ValueError. It runs before validation, which is slow on a very long list."""
    if isinstance(value, dict):
        for key, item in value.items():
            check_lists(item, f"{place}.{key}" if place else str(key))
    elif isinstance(value, list):
        limit = LONGEST_LISTS.get(place.rpartition(".")[2], LONGEST_LIST)
        if len(value) > limit:
            raise ValueError(
                f"{place} has {len(value):,} entries. The limit is {limit:,}, so list fewer."
            )
        for number, item in enumerate(value, start=1):
            check_lists(item, f"{place}[{number}]")


def check_model_options(book: Book) -> None:
    """Raises ValueError."""
    for model in book.named_models:
        for option, limit in LARGEST_OPTIONS.items():
            if model.get(option, 0) > limit:
                raise ValueError(
                    f"{model['name']}'s option {option} is {model[option]:,}. The limit is "
                    f"{limit:,}, so lower it."
                )
