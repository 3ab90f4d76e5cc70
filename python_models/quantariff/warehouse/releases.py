"""The published releases. Each is a folder, and one link says which is current.

    quantariff.duckdb -> current/quantariff.duckdb     (likewise the feeds and report)
    current           -> releases/0002-<build id>

Replacing that one link publishes the file, the feeds and the report together.
"""

import filecmp
import json
import os
import re
import shutil
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from quantariff.common.layout import DATABASE_NAME, FEEDS_NAME, REPORT_NAME, require_known_format
from quantariff.errors import InputError
from quantariff.staging.identity import hash_file

RECORD_NAME = "release.json"
PUBLISHED_NAMES = (FEEDS_NAME, REPORT_NAME, DATABASE_NAME, RECORD_NAME)
CURRENT, RELEASES = "current", "releases"
# Marks a release that has been moved into place but not yet published.
PENDING = ".pending"
RELEASE_NAME = re.compile(r"\d{4,}-\w+")


@dataclass(frozen=True)
class Release:
    folder: Path
    record: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            record = json.loads((folder / RECORD_NAME).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        require_known_format(record["format_version"], folder)
        return cls(folder, record)

    @property
    def name(self) -> str:
        return self.record["name"]

    def previous(self) -> Self | None:
        name = self.record["replaced"]
        return type(self).read(self.folder.parent / name) if name else None

    def book_path(self) -> Path | None:
        """Beside the warehouse if the two were moved together, and otherwise where it was."""
        warehouse = self.folder.resolve().parents[1]
        paths = (Path(os.path.normpath(warehouse / path)) for path in self.record.get("book", []))
        return next((path for path in paths if path.is_file()), None)


def current_release(warehouse: Path) -> Release | None:
    published = Release.read(warehouse)
    return Release.read(warehouse / RELEASES / published.name) if published else None


def kept_releases(warehouse: Path) -> list[Release]:
    """The oldest first."""
    return [one for folder in _release_folders(warehouse) if (one := Release.read(folder))]


def require_room(warehouse: Path) -> None:
    """Publishing replaces these names, so they must not be something else of the user's."""
    if Release.read(warehouse) is None:
        for path in (warehouse / name for name in (FEEDS_NAME, REPORT_NAME, RECORD_NAME, CURRENT)):
            if path.exists() and not path.is_symlink():
                raise InputError(
                    f"{path} is not Quantariff's, and publishing would replace it. Move it, or "
                    "pass another folder as --warehouse."
                )
    # DuckDB would replay a log left beside the old file into the new one.
    for log in (folder / f"{DATABASE_NAME}.wal" for folder in (warehouse, warehouse / CURRENT)):
        if log.exists():
            raise InputError(
                f"{log} holds unsaved changes. Close the program that is writing to the warehouse "
                "(or open and close the file once in DuckDB), then try again."
            )


def publish(staged: Path, warehouse: Path, record: dict[str, Any], keep: int) -> None:
    """`staged` is on the same file system, and holds everything but the record."""
    require_room(warehouse)
    earlier = _keep_stray_file(warehouse, staged.parent) or current_release(warehouse)
    is_repeat = earlier is not None and earlier.record["build_id"] == record["build_id"]
    # A repeat takes its twin's place, so that a rollback always changes something.
    replaced = earlier and (earlier.record["replaced"] if is_repeat else earlier.name)
    (staged / PENDING).touch()
    release = _add(staged, warehouse, record | {"replaced": replaced})
    make_current(release, warehouse, staged.parent)
    (release.folder / PENDING).unlink()

    others = [folder for folder in _release_folders(warehouse) if folder != release.folder]
    if earlier and is_repeat and earlier.record.get("files", {}) and _is_unedited(earlier):
        others.remove(earlier.folder)
        _discard(earlier.folder, staged.parent)
    others.sort(key=lambda folder: folder.name == replaced)
    for folder in others[: max(len(others) + 1 - keep, 0)]:
        _discard(folder, staged.parent)


def make_current(release: Release, warehouse: Path, scratch: Path) -> None:
    try:
        (scratch / CURRENT).symlink_to(Path(RELEASES, release.name), target_is_directory=True)
    except OSError:
        # This file system has no links. Each item is then replaced whole, but one after another.
        for name in PUBLISHED_NAMES:
            if (source := release.folder / name).exists():
                (shutil.copytree if source.is_dir() else shutil.copy)(source, scratch / name)
                _replace(warehouse / name, scratch / name)
        return
    unlinked = [name for name in PUBLISHED_NAMES if not (warehouse / name).is_symlink()]
    # New links lead nowhere until the switch. Copies, as `cp -L` leaves, are replaced after it.
    copies = [name for name in unlinked if (warehouse / name).exists()]
    for name in unlinked:
        (scratch / name).symlink_to(Path(CURRENT, name), target_is_directory=name == FEEDS_NAME)
    for name in [*(name for name in unlinked if name not in copies), CURRENT, *copies]:
        _replace(warehouse / name, scratch / name)
    _flush(warehouse)


def remove_unpublished(warehouse: Path, scratch: Path) -> None:
    """What a killed build left among the releases."""
    current = current_release(warehouse)
    for folder in _release_folders(warehouse):
        if current and folder == current.folder:
            (folder / PENDING).unlink(missing_ok=True)
        elif (folder / PENDING).exists():
            _discard(folder, scratch)


def _keep_stray_file(warehouse: Path, scratch: Path) -> Release | None:
    """A warehouse file that was copied in becomes a release, so that it is not lost."""
    file, current = warehouse / DATABASE_NAME, current_release(warehouse)
    if file.is_symlink() or not file.exists():
        return None
    if current and filecmp.cmp(file, current.folder / DATABASE_NAME, shallow=False):
        return None
    (scratch / "stray").mkdir()
    shutil.copy(file, scratch / "stray")
    record = {"format_version": 1, "build_id": "copied", "replaced": current and current.name}
    return _add(scratch / "stray", warehouse, record)


def _is_unedited(release: Release) -> bool:
    return release.record["files"][DATABASE_NAME] == hash_file(release.folder / DATABASE_NAME)


def _add(staged: Path, warehouse: Path, record: dict[str, Any]) -> Release:
    number = max(map(_number, _release_folders(warehouse)), default=0) + 1
    now = datetime.now(UTC).isoformat(timespec="seconds")
    record = {"name": f"{number:04d}-{record['build_id']}", "published_at": now} | record
    (staged / RECORD_NAME).write_text(json.dumps(record, indent=2), encoding="utf-8")
    for path in [*staged.rglob("*"), staged]:
        _flush(path)
    (warehouse / RELEASES).mkdir(exist_ok=True)
    folder = staged.replace(warehouse / RELEASES / record["name"])
    _flush(folder.parent)
    return Release(folder, record)


def _release_folders(warehouse: Path) -> list[Path]:
    found = (warehouse / RELEASES).glob("*")
    ours = (
        one for one in found if RELEASE_NAME.fullmatch(one.name) and (one / RECORD_NAME).exists()
    )
    return sorted(ours, key=_number)


def _number(folder: Path) -> int:
    return int(folder.name.split("-")[0])


def _replace(path: Path, replacement: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        _discard(path, replacement.parent)
    replacement.replace(path)


def _discard(folder: Path, scratch: Path) -> None:
    """Moved, not deleted, so that a kill cannot leave half of it in place."""
    folder.replace(scratch / f"discarded-{folder.name}")


def _flush(path: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
