"""Proves a published warehouse by building it again."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import duckdb

from quantariff.builds.building import build_database, checked_book
from quantariff.builds.dbt_process import Step
from quantariff.builds.reuse import is_intact
from quantariff.errors import InputError
from quantariff.staging.identity import identify, stored_settings
from quantariff.warehouse.comparing import differing_marts, identity_changes, stored_identity
from quantariff.warehouse.reading import open_warehouse
from quantariff.warehouse.releases import current_release
from quantariff.warehouse.workspace import workspace


@dataclass(frozen=True)
class Verification:
    build_id: str
    changes: list[str]
    edited_files: list[str]
    differing_marts: list[str]

    @property
    def is_proved(self) -> bool:
        return not self.differing_marts and not self.edited_files


def verify(
    warehouse: Path | str = "warehouse",
    book_path: Path | str | None = None,
    on_step: Callable[[Step], None] = lambda step: None,
    on_change: Callable[[str], None] = lambda change: None,
) -> Verification:
    """Refit the published release from nothing and compare every mart, without publishing.

    The result's `is_proved` says whether they agree. `on_change` is first told of each input,
    setting or version that has changed.
    """
    warehouse = Path(warehouse)
    with open_warehouse(warehouse) as published:
        old = stored_identity(published)
    release = current_release(warehouse)
    book_path = book_path or (release.book_path() if release else None)
    if book_path is None:
        raise InputError(
            f"The book file behind {warehouse} is gone. Run `quantariff verify BOOK.yml`."
        )
    book = checked_book(Path(book_path))
    with workspace(warehouse) as scratch:
        changes = identity_changes(old, identify(book) | {"settings": stored_settings(book)})
        for change in changes:
            on_change(change)
        files = release.record.get("files", {}) if release else {}
        edited = [name for name in files if release and not is_intact(release, name)]
        database = build_database(
            Path(book_path).absolute(), scratch, on_step, book.resources.threads
        )
        with open_warehouse(warehouse) as published, duckdb.connect(database) as rebuilt:
            return Verification(
                old["build_id"], changes, edited, differing_marts(published, rebuilt)
            )
