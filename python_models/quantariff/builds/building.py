"""Builds a book in private, and publishes it only when every test has passed."""

import json
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from quantariff.book import Book, load_book
from quantariff.builds.dbt_process import LOG_NAME, Step, project_lineage, run_dbt, usable_patches
from quantariff.builds.feeds import write_feeds
from quantariff.builds.lineage import UNKNOWN, Node, name_in
from quantariff.builds.reuse import (
    Reuse,
    copy_database,
    dbt_selectors,
    kept_fits,
    plan_reuse,
    reuse_keys,
    skipped,
)
from quantariff.common.layout import (
    DATABASE_NAME,
    EARLIER_VARIABLE,
    REFS_VARIABLE,
    REPORT_NAME,
    SKIPPED_VARIABLE,
    project_folder,
)
from quantariff.errors import BuildError
from quantariff.report import write_report
from quantariff.staging.identity import hash_file, identify
from quantariff.staging.sources import claim_source, policy_source
from quantariff.warehouse import releases
from quantariff.warehouse.reading import fetch_rows
from quantariff.warehouse.workspace import is_out_of_room, out_of_room, workspace

FAILURE_LOG_NAME = "failed-build.log"
# Models side by side, so that the cores work while dbt and Python hold the interpreter.
DBT_THREADS = 3
# The last release's database, from which single fits may be kept.
EARLIER_NAME = "earlier.duckdb"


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
        identity, staged = identify(book), scratch / "release"
        current = releases.current_release(warehouse) if reuse else None
        try:
            nodes = project_lineage(project_folder(), scratch)
            keys = reuse_keys(book, identity, nodes)
            kept = _start_from(current, keys, identity, scratch)
            threads = book.resources.threads
            database = _run_nodes(book_path, scratch, on_step, threads, nodes, keys, kept)
            staged.mkdir()
            with duckdb.connect(database) as connection:
                book.resources.limit_database(connection)
                [info] = fetch_rows(connection, "from marts.build_info")
                if info["build_id"] != identity["build_id"] or identify(book) != identity:
                    raise BuildError("The book or its files changed during the build. Build again.")
                fits = kept_fits(connection, scratch / EARLIER_NAME)
                with connection.cursor() as cursor, ThreadPoolExecutor(1) as beside:
                    on_step(Step("feeds", "publishing", 1, 2))
                    report = beside.submit(write_report, cursor, staged / REPORT_NAME)
                    rebuilt = set(map(name_in, kept.stale if kept else keys))
                    files = write_feeds(connection, staged, current if kept else None, rebuilt)
                    on_step(Step("report", "publishing", 2, 2))
                    report.result()
                connection.execute("checkpoint")
        except (BuildError, duckdb.Error) as failure:
            if is_out_of_room(failure, scratch):
                raise out_of_room(warehouse) from None
            raise BuildError(
                f"{failure} Nothing was published.{_kept_log(scratch, warehouse)}"
            ) from None
        files[DATABASE_NAME] = hash_file(database.replace(staged / DATABASE_NAME))
        record = {
            **identity,
            "book": [_relative(book_path, warehouse), str(book_path)],
            "reused": kept and _describe(kept, identity),
            "kept_fits": fits,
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
) -> Path:
    """The database alone, built in `scratch`."""
    book, nodes = load_book(book_path), project_lineage(project_folder(), scratch)
    keys = reuse_keys(book, identify(book), nodes)
    kept = kept if kept and copy_database(kept.release, scratch / DATABASE_NAME) else None
    return _run_nodes(book_path, scratch, on_step, threads, nodes, keys, kept)


def _start_from(
    release: releases.Release | None,
    keys: dict[str, str],
    identity: Mapping[str, Any],
    scratch: Path,
) -> Reuse | None:
    """Copies the release into `scratch`: to build on, or else for the fits that still hold."""
    if kept := plan_reuse(release, keys):
        return kept if copy_database(kept.release, scratch / DATABASE_NAME) else None
    if release and all(
        release.record.get(key) == identity[key] for key in ("format_version", "versions")
    ):
        copy_database(release, scratch / EARLIER_NAME)
    return None


def _run_nodes(
    book_path: Path,
    scratch: Path,
    on_step: Callable[[Step], None],
    threads: int | None,
    nodes: Mapping[str, Node],
    keys: dict[str, str],
    kept: Reuse | None,
) -> Path:
    # In dbt's own process, Python models side by side can crash.
    threads = min(threads or DBT_THREADS, DBT_THREADS) if "worker" in usable_patches() else 1
    command = ["build", "--fail-fast", "--no-write-json", "--threads", str(threads)]
    command += dbt_selectors(nodes, keys, kept)
    refs = {node.name: (node.code, node.refs) for node in nodes.values() if node.is_python}
    earlier = scratch / EARLIER_NAME
    variables = {
        SKIPPED_VARIABLE: " ".join(skipped(kept.stale if kept else keys)),
        REFS_VARIABLE: json.dumps(refs),
        EARLIER_VARIABLE: str(earlier.absolute()) if earlier.exists() else "",
    }
    run_dbt(command, project_folder(), book_path, scratch, on_step, variables)
    return scratch / DATABASE_NAME


def _describe(kept: Reuse, identity: Mapping[str, Any]) -> dict[str, Any]:
    is_edited = kept.release.record.get("code_hash") != identity["code_hash"]
    reads_outside = any(key.startswith(UNKNOWN) for key in kept.stale.values())
    changed = kept.changed_settings + ["the edited models"] * is_edited
    changed += ["data from outside the book"] * reads_outside
    return {"release": kept.release.name, "changed": changed}


def _kept_log(scratch: Path, warehouse: Path) -> str:
    with suppress(OSError):
        return f" The log is {(scratch / LOG_NAME).replace(warehouse / FAILURE_LOG_NAME)}."
    return ""


def _relative(path: Path, folder: Path) -> str:
    # On Windows, two drives have no path between them.
    with suppress(ValueError):
        return os.path.relpath(path.parent.resolve() / path.name, folder.resolve())
    return str(path)
