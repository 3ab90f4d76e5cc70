"""Decides how much of the current release a build can keep."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from quantariff.book import Book
from quantariff.builds.dbt_process import project_lineage
from quantariff.builds.lineage import ROOT, SKIPPED, Node, name_in, node_keys
from quantariff.common.aliases import keep_released_names
from quantariff.common.layout import DATABASE_NAME, project_folder
from quantariff.staging.identity import hash_file, hash_text, settings_of
from quantariff.staging.settings import settings_table
from quantariff.warehouse.releases import Release

# It sets the limits on memory and threads.
ALWAYS_REBUILT = [ROOT]
# Starts the label of a key of the book file. These only name what changed, for the user.
SETTING = "setting book."


@dataclass(frozen=True)
class Reuse:
    """A release whose fits all hold. `stale` has the key, by label, of each node that does not."""

    release: Release
    changed_settings: list[str]
    stale: dict[str, str] = field(default_factory=dict)

    @property
    def selection(self) -> list[str]:
        nodes = (label for label in self.stale if not label.startswith(SETTING))
        return sorted({*ALWAYS_REBUILT, *map(name_in, nodes)} - set(skipped(self.stale)))


def reuse_keys(
    book: Book, identity: Mapping[str, Any], nodes: Mapping[str, Node] | None = None
) -> dict[str, str]:
    """By label, the key of each dbt node and a hash of each setting."""
    nodes = nodes or project_lineage(project_folder())
    keys = node_keys(nodes, settings_table(book, identity), identity.get("versions", ""))
    settings = settings_of(book).items()
    return keys | {SETTING + key: hash_text(repr(value))[:16] for key, value in settings}


def plan_reuse(release: Release | None, keys: dict[str, str]) -> Reuse | None:
    """None where a fit may have changed, or where the release has a model that is now gone."""
    earlier = release.record.get("reuse_keys") if release else None
    if release is None or not isinstance(earlier, dict) or earlier.keys() - keys.keys():
        return None
    stale = {label: key for label, key in keys.items() if earlier.get(label) != key}
    if any(" fits." in label for label in stale):
        return None
    return Reuse(release, [name_in(label) for label in stale if label.startswith(SETTING)], stale)


def skipped(keys: Mapping[str, str]) -> list[str]:
    return [name_in(label) for label, key in keys.items() if key.startswith(SKIPPED)]


def dbt_selectors(nodes: Mapping[str, Node], keys: dict[str, str], kept: Reuse | None) -> list[str]:
    """The flags that make dbt run what is stale and not skipped. They name few nodes, since dbt
    searches the whole graph for each name.
    """
    flags = []
    if kept:
        stale = set(kept.selection) - {ROOT}
        firsts = sorted(name for name in stale if stale.isdisjoint(nodes[name].refs))
        flags += ["--select", ROOT, *(f"{name}+" for name in firsts)]
    # dbt itself leaves out the tests of a model that is excluded.
    if models := [name for name in skipped(keys) if nodes[name].layer]:
        flags += ["--exclude", *models]
    return flags


def copy_database(release: Release, copy: Path) -> bool:
    """False if the release was edited. A build reads only a copy: a user may hold the file open."""
    with suppress(FileNotFoundError, PermissionError):
        shutil.copyfile(release.folder / DATABASE_NAME, copy)
        if hash_file(copy) == release.record.get("files", {}).get(DATABASE_NAME):
            return True
    copy.unlink(missing_ok=True)
    return False


def kept_fits(connection: duckdb.DuckDBPyConnection, earlier: Path) -> list[dict[str, str]]:
    """The peril and the name of each fit that a new database shares with the earlier one."""
    if not earlier.exists():
        return []
    query = """
        select peril, replace(slot, '_', ' '), inputs from fits.candidates
        where slot not in ('tail_pieces', 'reconciliation') and model <> 'compound'
        union select peril, 'thin segments', inputs from fits.fitted_thin_segments
    """
    with duckdb.connect(earlier, read_only=True) as before:
        old, new = (set(database.sql(query).fetchall()) for database in (before, connection))
    shared = {(peril, fit) for peril, fit, _ in old & new}
    return [{"peril": peril, "fit": fit} for peril, fit in sorted(shared)]


def is_intact(release: Release, name: str) -> bool:
    """Whether one of its files is still as it was published."""
    path = release.folder / name
    return path.is_file() and hash_file(path) == release.record["files"].get(name)


keep_released_names(__name__)
