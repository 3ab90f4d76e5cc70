"""The lock on a warehouse folder, and the private folder that a command works in."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from quantariff.errors import BuildError, InputError
from quantariff.warehouse.releases import remove_unpublished

LOCK_NAME = ".lock"
SCRATCH_PREFIX = ".build-"
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
FULL_BELOW_BYTES = 2**20


@contextmanager
def workspace(warehouse: Path) -> Iterator[Path]:
    """Locks the warehouse, and yields a scratch folder.

    The folder is inside the warehouse, because a rename is atomic only within one file system.
    The lock ends with its process, so any other scratch folder was left by a killed command.
    """
    if "?" in str(warehouse.absolute()):
        raise InputError(
            f"DuckDB cannot write under {warehouse.absolute()}, because of the '?'. "
            "Pass another folder as --warehouse."
        )
    with writing_to(warehouse):
        warehouse.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(warehouse / LOCK_NAME).acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another build is running in {warehouse}. Wait for it, or pass another folder as "
                "--warehouse."
            ) from None
        with lock:
            for leftover in warehouse.glob(f"{SCRATCH_PREFIX}*"):
                shutil.rmtree(leftover, ignore_errors=True)
            with tempfile.TemporaryDirectory("", SCRATCH_PREFIX, warehouse) as scratch:
                remove_unpublished(warehouse, Path(scratch))
                yield Path(scratch).absolute()


@contextmanager
def writing_to(warehouse: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        if cause.errno in NO_ROOM:
            raise out_of_room(warehouse) from None
        raise InputError(
            f"Cannot write to {cause.filename or warehouse}: {cause.strerror}. "
            "Pass a folder that you can write to as --warehouse."
        ) from None


def is_out_of_room(failure: Exception, folder: Path) -> bool:
    """DuckDB and dbt pass on only the system's words, or fail later for want of a lost write."""
    is_named = any(os.strerror(code) in str(failure) for code in NO_ROOM)
    return is_named or shutil.disk_usage(folder).free < FULL_BELOW_BYTES


def out_of_room(warehouse: Path) -> BuildError:
    return BuildError(
        f"There is no room to write in {warehouse}. Free some space. Nothing was published."
    )
