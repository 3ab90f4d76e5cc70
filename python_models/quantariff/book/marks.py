"""Marks on the book file's keys. A key without one changes the fits, and only Python reads it."""

from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel

Mark = TypeVar("Mark")


@dataclass(frozen=True)
class InSql:
    """The key is a column of `staging.book_settings`."""


@dataclass(frozen=True)
class NoRefit:
    """No fit reads the key. `rebuilds` is the dbt selector for all that does."""

    rebuilds: str | None = None


@dataclass(frozen=True)
class MovesNoNumber:
    """The key says where or how a build runs, and is no part of its identity."""


def marked(section: type[BaseModel], kind: type[Mark]) -> dict[str, Mark]:
    """The section's keys that have such a mark."""
    fields = section.model_fields
    return {key: one for key in fields for one in fields[key].metadata if isinstance(one, kind)}
