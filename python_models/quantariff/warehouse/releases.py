"""The published releases. Each is a folder, and one link says which is current.

    quantariff.duckdb -> current/quantariff.duckdb     (likewise the feeds and report)
    current           -> releases/0002-<build id>

Replacing that one link publishes the file, the feeds and the report together. Where links cannot
be used, these names are copies of the current release's files, and there is no `current`.
"""

import filecmp
import json
import os
import re
import shutil
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field

from quantariff.common.layout import DATABASE_NAME, FEEDS_NAME, REPORT_NAME, require_known_format
from quantariff.errors import InputError
from quantariff.staging.identity import hash_file

RECORD_NAME = "release.json"
PUBLISHED_NAMES = (FEEDS_NAME, REPORT_NAME, DATABASE_NAME, RECORD_NAME)
CURRENT, RELEASES = "current", "releases"
# Marks a release that has been moved into place but not yet published.
PENDING = ".pending"
RELEASE_NAME = re.compile(r"\d{4,}-\w+")
ReleaseName = Annotated[str, Field(pattern=f"^{RELEASE_NAME.pattern}$")]
# Windows cannot rename one link to a folder over another, even for an account that may make them.
HAS_ATOMIC_LINKS = os.name != "nt"


class _Record(BaseModel):
    """The keys of release.json that publishing needs. A build adds others."""

    model_config = ConfigDict(strict=True, extra="allow")

    name: ReleaseName
    format_version: int
    build_id: str
    replaced: ReleaseName | None
    files: dict[str, str] = {}
    book: list[str] = []


@dataclass(frozen=True)
class Release:
    folder: Path
    record: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """None if the folder's release.json is missing, damaged or another program's."""
        try:
            record = json.loads((folder / RECORD_NAME).read_bytes())
            # A newer format may have other keys, so its version is read first.
            if isinstance(record, dict) and isinstance(record.get("format_version"), int):
                require_known_format(record["format_version"], folder)
            return cls(folder, _Record.model_validate(record).model_dump())
        except (OSError, RecursionError, ValueError):
            return None

    @property
    def name(self) -> str:
        return self.record["name"]

    def previous(self) -> "Release | None":
        name = self.record["replaced"]
        return _kept(self.folder.parent / name) if name else None

    def book_path(self) -> Path | None:
        """The book file: beside the warehouse if both were moved, or else where it was built."""
        warehouse = self.folder.resolve().parents[1]
        paths = (Path(os.path.normpath(warehouse / path)) for path in self.record.get("book", []))
        return next((path for path in paths if path.is_file()), None)


def current_release(warehouse: Path) -> Release | None:
    published = Release.read(warehouse)
    return _kept(warehouse / RELEASES / published.name) if published else None


def kept_releases(warehouse: Path) -> list[Release]:
    """The oldest first."""
    return [release for folder in _release_folders(warehouse) if (release := _kept(folder))]


def require_room(warehouse: Path) -> None:
    """Refuses to publish over a user's file that has one of our names, or over unsaved changes."""
    names = [] if Release.read(warehouse) else [RECORD_NAME, FEEDS_NAME, REPORT_NAME]
    names += [] if Release.read(warehouse / CURRENT) else [CURRENT]
    paths = (warehouse / name for name in names)
    if taken := [path for path in paths if path.exists() and not path.is_symlink()]:
        first, *others = taken
        also = f" and {' and '.join(path.name for path in others)}" if others else ""
        damaged = " or is damaged" if first.name == RECORD_NAME else ""
        raise InputError(
            f"{first} is not Quantariff's{damaged}, and publishing would replace it. Move "
            f"it{also}, or pass another folder as --warehouse."
        )
    # DuckDB would replay a log left beside the old file into the new one.
    for log in (folder / f"{DATABASE_NAME}.wal" for folder in (warehouse, warehouse / CURRENT)):
        if log.exists():
            raise InputError(
                f"{log} holds unsaved changes. Close the program that is writing to the warehouse "
                "(or open and close the file once in DuckDB), then try again."
            )


def publish(staged: Path, warehouse: Path, record: dict[str, Any], keep: int) -> None:
    """Makes `staged`, a folder in the workspace, the current release. Keeps `keep` releases."""
    require_room(warehouse)
    earlier = keep_stray_file(warehouse, staged.parent) or current_release(warehouse)
    # The keys tell apart two builds of one book whose models read outside data.
    is_repeat = earlier is not None and all(
        earlier.record.get(key) == record.get(key) for key in ("build_id", "reuse_keys")
    )
    # A repeat of the current build takes its place, so that a rollback always changes something.
    replaced = earlier and (earlier.record["replaced"] if is_repeat else earlier.name)
    (staged / PENDING).touch()
    release = _add(staged, warehouse, record | {"replaced": replaced})
    make_current(release, warehouse, staged.parent)
    (release.folder / PENDING).unlink()

    # The release is published, so tidying must not fail. An old release may be open in another
    # program, or have a newer format, and then waits for a later build.
    with suppress(OSError, InputError):
        others = [kept.folder for kept in kept_releases(warehouse) if kept.name != release.name]
        if earlier and is_repeat and _is_unedited(earlier):
            others.remove(earlier.folder)
            _discard(earlier.folder, staged.parent)
        others.sort(key=lambda folder: folder.name == replaced)
        for folder in others[: max(len(others) + 1 - keep, 0)]:
            with suppress(OSError):
                _discard(folder, staged.parent)


def make_current(release: Release, warehouse: Path, scratch: Path) -> None:
    if HAS_ATOMIC_LINKS and _made_link(scratch / CURRENT, Path(RELEASES, release.name)):
        _switch_links(warehouse, scratch)
    else:
        _switch_copies(release, warehouse, scratch)
    _flush(warehouse)


def remove_unpublished(warehouse: Path, scratch: Path) -> None:
    """Removes any release that a killed build had added but not yet published."""
    current = current_release(warehouse)
    for folder in _release_folders(warehouse):
        if current and folder == current.folder:
            (folder / PENDING).unlink(missing_ok=True)
        elif (folder / PENDING).exists() and folder.resolve() != (warehouse / CURRENT).resolve():
            _discard(folder, scratch)


def keep_stray_file(warehouse: Path, scratch: Path) -> Release | None:
    """Saves a database that the user has copied in or edited as a release, so it is not lost."""
    file, current = warehouse / DATABASE_NAME, current_release(warehouse)
    if file.is_symlink() or not file.exists():
        return None
    with suppress(FileNotFoundError):
        if current and filecmp.cmp(file, current.folder / DATABASE_NAME, shallow=False):
            return None
    (scratch / "stray").mkdir()
    shutil.copyfile(file, scratch / "stray" / DATABASE_NAME)
    record = {"format_version": 1, "build_id": "copied", "replaced": current and current.name}
    return _add(scratch / "stray", warehouse, record)


def _made_link(link: Path, folder: Path) -> bool:
    try:
        link.symlink_to(folder, target_is_directory=True)
    except OSError:
        return False
    return True


def _switch_links(warehouse: Path, scratch: Path) -> None:
    """`scratch` holds the new link `current`."""
    unlinked = [name for name in PUBLISHED_NAMES if not (warehouse / name).is_symlink()]
    # Missing links go in before the switch. Copies become links after it, so no name ever dangles.
    copies = [name for name in unlinked if (warehouse / name).exists()]
    for name in unlinked:
        (scratch / name).symlink_to(Path(CURRENT, name), target_is_directory=name == FEEDS_NAME)
    for name in [*(name for name in unlinked if name not in copies), CURRENT, *copies]:
        if (warehouse / name).is_dir() and not (warehouse / name).is_symlink():
            _discard(warehouse / name, scratch)
        (scratch / name).replace(warehouse / name)


def _switch_copies(release: Release, warehouse: Path, scratch: Path) -> None:
    """Copies everything first, and then renames. A rename that fails undoes the earlier ones."""
    copies = scratch / "copies"
    for file in filter(Path.is_file, release.folder.rglob("*")):
        copy = copies / file.relative_to(release.folder)
        copy.parent.mkdir(parents=True, exist_ok=True)
        _flush(shutil.copyfile(file, copy))
    names = (FEEDS_NAME, REPORT_NAME)
    moves = [(warehouse / name, scratch / f"discarded-{name}") for name in names]
    moves += [(copies / name, warehouse / name) for name in names]
    try:
        with ExitStack() as undo:
            for source, target in moves:
                if os.path.lexists(source):
                    source.replace(target)
                    undo.callback(target.replace, source)
            (copies / DATABASE_NAME).replace(warehouse / DATABASE_NAME)
            undo.pop_all()
    except PermissionError as cause:
        raise InputError(
            f"Cannot replace the files in {warehouse}: {cause.strerror}. Close any program that "
            "has the database, the feeds or the report open, then try again."
        ) from None
    (copies / RECORD_NAME).replace(warehouse / RECORD_NAME)
    if os.path.lexists(warehouse / CURRENT):
        _discard(warehouse / CURRENT, scratch)


def _kept(folder: Path) -> Release | None:
    """The release in a folder of `releases/`, if its record names that folder."""
    release = Release.read(folder)
    return release if release and release.name == folder.name else None


def _is_unedited(release: Release) -> bool:
    return release.record.get("files", {}).get(DATABASE_NAME) == hash_file(
        release.folder / DATABASE_NAME
    )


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
    return sorted((folder for folder in found if RELEASE_NAME.fullmatch(folder.name)), key=_number)


def _number(folder: Path) -> int:
    return int(folder.name.split("-")[0])


def _discard(folder: Path, scratch: Path) -> None:
    """Moves it into `scratch`, which is deleted later. A kill then cannot leave half of it."""
    folder.replace(scratch / f"discarded-{folder.name}")


def _flush(path: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
