"""Builds a book in private, and publishes it only when every test has passed."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from quantariff.book import load_book
from quantariff.errors import BuildError, InputError
from quantariff.sources import claim_source, policy_source
from quantariff.warehouse.dbt_process import LOG_NAME, Step, run_dbt
from quantariff.warehouse.layout import DATABASE_NAME, project_folder

FAILURE_LOG_NAME = "failed-build.log"


def build(
    book_path: Path | str,
    warehouse: Path | str = "warehouse",
    on_step: Callable[[Step], None] = lambda step: None,
) -> Path:
    """Price a book file into `warehouse`, and return the published database's path.

    Raises InputError or BuildError, and then leaves the published database as it was.
    """
    book_path, warehouse = Path(book_path), Path(warehouse)
    # dbt would find these faults too, but only after several seconds of starting up.
    book = load_book(book_path)
    policy_source(book).check()
    claim_source(book).check()

    published = warehouse / DATABASE_NAME
    with _scratch_folder(warehouse) as scratch:
        try:
            run_dbt(project_folder(), book_path.absolute(), scratch, on_step)
        except BuildError as failure:
            where = ""
            if (scratch / LOG_NAME).exists():
                where = (
                    f" The log is {shutil.move(scratch / LOG_NAME, warehouse / FAILURE_LOG_NAME)}."
                )
            raise BuildError(f"{failure} Nothing was published.{where}") from None
        _publish(scratch / DATABASE_NAME, published)
    (warehouse / FAILURE_LOG_NAME).unlink(missing_ok=True)
    return published


@contextmanager
def writing_to(warehouse: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        raise InputError(
            f"Cannot write to {cause.filename or warehouse}: {cause.strerror}. "
            "Pass a folder that you can write to as --warehouse."
        ) from None


@contextmanager
def _scratch_folder(warehouse: Path) -> Iterator[Path]:
    """Inside the warehouse folder, because a rename is atomic only within one file system."""
    if "?" in str(warehouse.absolute()):
        raise InputError(
            f"DuckDB cannot write under {warehouse.absolute()}, because of the '?'. "
            "Pass another folder as --warehouse."
        )
    with writing_to(warehouse):
        warehouse.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".build-", dir=warehouse)
    with scratch:
        yield Path(scratch.name).absolute()


def _publish(built: Path, published: Path) -> None:
    with duckdb.connect(built) as connection:
        connection.execute("checkpoint")
    with built.open("rb+") as file:
        os.fsync(file.fileno())
    # DuckDB would replay a log left beside the old file into the new one.
    pending_changes = published.with_name(f"{published.name}.wal")
    if pending_changes.exists():
        raise InputError(
            f"{published} has unsaved changes in {pending_changes.name}. Close the program that "
            "is writing to it (or open and close the file once in DuckDB), then build again."
        )
    with writing_to(published.parent):
        built.replace(published)
