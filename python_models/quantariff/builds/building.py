"""Builds a book in private, and publishes it only when every test has passed."""

import os
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import duckdb

from quantariff.book import Book, load_book
from quantariff.builds.dbt_process import LOG_NAME, Step, run_dbt
from quantariff.builds.feeds import write_feeds
from quantariff.builds.reuse import Reuse, kept_fits, plan_reuse, release_with_fits, reuse_keys
from quantariff.builds.unused import unused_features
from quantariff.common.layout import DATABASE_NAME, REPORT_NAME, project_folder
from quantariff.errors import BuildError
from quantariff.report import write_report
from quantariff.staging.identity import hash_file, identify
from quantariff.staging.sources import claim_source, policy_source
from quantariff.warehouse import releases
from quantariff.warehouse.reading import fetch_rows
from quantariff.warehouse.releases import Release
from quantariff.warehouse.workspace import workspace

FAILURE_LOG_NAME = "failed-build.log"
# Models side by side, so that the cores work while dbt and Python hold the interpreter.
DBT_THREADS = 3


def build(
    book_path: Path | str,
    warehouse: Path | str = "warehouse",
    on_step: Callable[[Step], None] = lambda step: None,
    reuse: bool = True,
) -> Path:
    """Price a book file into `warehouse`, and return the published database's path.

    Raises InputError or BuildError, and then leaves the published release as it was.
    """
    book_path, warehouse = Path(book_path).absolute(), Path(warehouse)
    book = checked_book(book_path)
    with workspace(warehouse) as scratch:
        releases.require_room(warehouse)
        identity, rebuilt = identify(book), set[str]()
        keys = reuse_keys(book, identity)
        current = releases.current_release(warehouse) if reuse else None
        kept = plan_reuse(current, keys)
        earlier = None if kept else release_with_fits(current, identity)
        unused = unused_features(book)
        # A mart that has just become a stand-in has changed, though no step rebuilt it.
        with_feeds = kept and set(unused) <= set(kept.release.record["unused"])

        def step_started(step: Step) -> None:
            rebuilt.add(step.name)
            on_step(step)

        try:
            database = build_database(
                book_path, scratch, step_started, book.resources.threads, kept, earlier
            )
            staged = scratch / "release"
            staged.mkdir()
            with duckdb.connect(database) as connection:
                book.resources.limit_database(connection)
                if (
                    fetch_rows(connection, "from marts.build_info")[0]["build_id"]
                    != identity["build_id"]
                    or identify(book) != identity
                ):
                    raise BuildError("The book or its files changed during the build. Build again.")
                fits = kept_fits(connection, earlier) if earlier else []
                with ThreadPoolExecutor(1) as beside, connection.cursor() as cursor:
                    on_step(Step("feeds", "publishing", 1, 2))
                    report = beside.submit(write_report, cursor, staged / REPORT_NAME)
                    files = write_feeds(
                        connection, staged, current if with_feeds else None, rebuilt
                    )
                    on_step(Step("report", "publishing", 2, 2))
                    report.result()
                connection.execute("checkpoint")
        except (BuildError, duckdb.Error) as failure:
            raise BuildError(
                f"{failure} Nothing was published.{_kept_log(scratch, warehouse)}"
            ) from None
        files[DATABASE_NAME] = hash_file(database.replace(staged / DATABASE_NAME))
        record = {
            **identity,
            "book": [_relative(book_path, warehouse), str(book_path)],
            "reused": kept and {"release": kept.release.name, "changed": kept.changed_settings},
            "kept_fits": fits,
            "unused": unused,
            "reuse_keys": keys,
            "files": files,
        }
        releases.publish(staged, warehouse, record, book.keep_releases)
        (warehouse / FAILURE_LOG_NAME).unlink(missing_ok=True)
    return warehouse / DATABASE_NAME


def checked_book(path: Path) -> Book:
    """dbt would find these faults too, but only after several seconds of starting up."""
    book = load_book(path)
    policy_source(book).check()
    claim_source(book).check()
    return book


def build_database(
    book_path: Path,
    scratch: Path,
    on_step: Callable[[Step], None],
    threads: int | None,
    kept: Reuse | None = None,
    earlier: Release | None = None,
) -> Path:
    command = [
        "build",
        "--fail-fast",
        "--no-write-json",
        "--threads",
        str(min(threads or DBT_THREADS, DBT_THREADS)),
    ]
    if kept:
        shutil.copyfile(kept.release.folder / DATABASE_NAME, scratch / DATABASE_NAME)
        command += ["--select", *kept.selection]
    unused = unused_features(load_book(book_path))
    fits = (earlier.folder / DATABASE_NAME).absolute() if earlier else None
    run_dbt(command, project_folder(), book_path, scratch, on_step, unused, fits)
    return scratch / DATABASE_NAME


def _kept_log(scratch: Path, warehouse: Path) -> str:
    with suppress(OSError):
        return f" The log is {(scratch / LOG_NAME).replace(warehouse / FAILURE_LOG_NAME)}."
    return ""


def _relative(path: Path, folder: Path) -> str:
    # On Windows, two drives have no path between them.
    with suppress(ValueError):
        return os.path.relpath(path.parent.resolve() / path.name, folder.resolve())
    return str(path)
