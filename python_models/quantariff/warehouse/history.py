"""Compares two releases, and goes back to the one before."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from quantariff.common.layout import DATABASE_NAME
from quantariff.errors import InputError
from quantariff.warehouse import releases
from quantariff.warehouse.comparing import differing_marts, identity_changes, stored_identity
from quantariff.warehouse.reading import has_perils, open_warehouse
from quantariff.warehouse.workspace import workspace

# Per year of exposure, so that a book's growth is not taken for a change in its rates.
MEASURES = """
    select segment, level, level_order, 'premium: ' || scenario, premium / exposure
    from marts.segment_premiums where exposure > 0
    union
    select segment, level, level_order, 'pure premium', expected_loss / exposure
    from marts.segment_premiums where exposure > 0
    union
    select segment, level, level_order, 'claim TVaR at ' || alpha, tvar
    from marts.segment_tail_risk where basis = 'per_claim'
    qualify alpha = max(alpha) over ()
    order by 1, 3, 4
"""
PERIL_MEASURES = """
    select segment, level, level_order, 'pure premium: ' || peril, expected_loss / exposure
    from marts.segment_peril_losses where exposure > 0
"""


@dataclass(frozen=True)
class Difference:
    """Each of `moves` is (segment, level, measure, old value, new value), with None if absent."""

    old_build_id: str
    new_build_id: str
    changes: list[str]
    differing_marts: list[str]
    moves: list[tuple[str, str, str, float | None, float | None]]


def diff(
    warehouse: Path | str = "warehouse", old: str | None = None, new: str | None = None
) -> Difference:
    """What changed between two releases, and which prices moved.

    Each side is a kept release or a warehouse folder: by default, the last and the current.
    """
    warehouse = Path(warehouse)
    newer = _find(warehouse, new) if new else warehouse
    older = _find(warehouse, old) if old else _previous(warehouse).folder
    with open_warehouse(older) as before, open_warehouse(newer) as after:
        was, now = _measures(before), _measures(after)
        identities = stored_identity(before), stored_identity(after)
        return Difference(
            identities[0]["build_id"],
            identities[1]["build_id"],
            identity_changes(*identities),
            differing_marts(before, after, with_views=False),
            [
                (*key, was.get(key), now.get(key))
                for key in now | was
                if was.get(key) != now.get(key)
            ],
        )


def rollback(warehouse: Path | str = "warehouse") -> str:
    """Republish the release that the current one replaced, and return its name."""
    warehouse = Path(warehouse)
    _previous(warehouse)
    with workspace(warehouse) as scratch:
        releases.require_room(warehouse)
        previous = _previous(warehouse)
        # Opened first, so that a damaged release never replaces a whole one.
        with open_warehouse(previous.folder):
            releases.keep_stray_file(warehouse, scratch)
            releases.make_current(previous, warehouse, scratch)
    return previous.name


def _previous(warehouse: Path) -> releases.Release:
    current = releases.current_release(warehouse)
    if current is None and (warehouse / releases.RECORD_NAME).exists():
        raise InputError(
            f"{warehouse / releases.RECORD_NAME} is damaged, or names no kept release. Restore "
            "it, or build again."
        )
    if current is None or (previous := current.previous()) is None:
        raise InputError(
            f"{warehouse} keeps no release before the current one. One is kept each time a build "
            "changes it; check --warehouse."
        )
    return previous


def _find(warehouse: Path, name: str) -> Path:
    kept = releases.kept_releases(warehouse)
    for release in reversed(kept):
        number, build_id = release.name.split("-")
        if name in (release.name, build_id) or name.lstrip("0") == number.lstrip("0"):
            return release.folder
    if (Path(name) / DATABASE_NAME).is_file():
        return Path(name)
    listed = ", ".join(release.name for release in kept) or "none"
    raise InputError(f"{name!r} is no warehouse folder, and no kept release. Those are: {listed}.")


def _measures(connection: DuckDBPyConnection) -> dict[tuple[str, str, str], Any]:
    query = f"{PERIL_MEASURES} union {MEASURES}" if has_perils(connection) else MEASURES
    rows = connection.sql(query).fetchall()
    rows.sort(key=lambda row: row[0] != "portfolio")
    return {(segment, level, measure): value for segment, level, _, measure, value in rows}
