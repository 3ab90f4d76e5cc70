"""Decides how much of the current release a build can keep."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from quantariff.book import Book
from quantariff.book.marks import NoRefit, marked
from quantariff.common.layout import DATABASE_NAME
from quantariff.staging.identity import hash_file, hash_text, settings_of
from quantariff.warehouse.releases import Release

# The settings that no fit reads, each with the dbt selector for all that does read it.
PRICE_SETTINGS = {
    key: [mark.rebuilds] if mark.rebuilds else [] for key, mark in marked(Book, NoRefit).items()
}
# The one part of `tariff` on which its tables depend.
TARIFF_SCENARIO = "tariff.scenario"
SELECTORS = PRICE_SETTINGS | {TARIFF_SCENARIO: ["tariff_cells+"]}
OF_THE_CODE = ("format_version", "code_hash", "versions")
# These hold the build's id.
ALWAYS_REBUILT = ["book_settings", "build_info", "config.materialized:table_macro"]


@dataclass(frozen=True)
class Reuse:
    release: Release
    changed_settings: list[str]

    @property
    def selection(self) -> list[str]:
        return ALWAYS_REBUILT + [node for key in self.changed_settings for node in SELECTORS[key]]


def reuse_keys(book: Book, identity: Mapping[str, Any]) -> dict[str, str]:
    """A hash of each price setting, and under `fits` one of all else that shapes the warehouse."""
    settings = settings_of(book)
    keys = {key: hash_text(repr(settings.pop(key))) for key in PRICE_SETTINGS}
    keys[TARIFF_SCENARIO] = hash_text(repr(book.tariff_scenario))
    if book.has_class_levels:
        settings["taus"] = sorted({scenario.tau for scenario in book.scenarios or []})
    rest = {key: identity[key] for key in identity if key not in ("build_id", "settings_hash")}
    return keys | {"fits": hash_text(repr([settings, rest]))}


def plan_reuse(release: Release | None, keys: dict[str, str]) -> Reuse | None:
    earlier = release.record.get("reuse_keys", {}) if release else {}
    if release is None or earlier.get("fits") != keys["fits"]:
        return None
    if not is_intact(release, DATABASE_NAME):
        return None
    return Reuse(release, [key for key in SELECTORS if earlier.get(key) != keys[key]])


def release_with_fits(release: Release | None, identity: Mapping[str, Any]) -> Release | None:
    """That release, if this code made it. `fits.keeping` decides which of its fits still hold."""
    if release is None or any(release.record.get(key) != identity[key] for key in OF_THE_CODE):
        return None
    return release if is_intact(release, DATABASE_NAME) else None


def kept_fits(connection: DuckDBPyConnection, earlier: Release) -> list[dict[str, str]]:
    """The peril and the name of each fit that a new database shares with that release."""
    with duckdb.connect(earlier.folder / DATABASE_NAME, read_only=True) as before:
        old, new = (_input_hashes(one) for one in (before, connection))
    return [{"peril": peril, "fit": fit} for peril, fit, _ in sorted(old & new)]


def _input_hashes(connection: DuckDBPyConnection) -> set[tuple[str, str, str]]:
    query = """
        select peril, replace(slot, '_', ' '), input_hash from fits.candidates
        where slot <> 'reconciliation' and model <> 'compound'
        union select peril, 'thin segments', input_hash from fits.fitted_thin_segments
    """
    return set(connection.sql(query).fetchall())


def is_intact(release: Release, name: str) -> bool:
    """Whether one of its files is still as it was published."""
    path = release.folder / name
    return path.is_file() and hash_file(path) == release.record["files"].get(name)
