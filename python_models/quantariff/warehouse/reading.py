"""Read-only access to a published warehouse."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from quantariff.common.layout import DATABASE_NAME, require_known_format
from quantariff.errors import InputError

COPY_FILES = "import shutil, sys; [shutil.copy(file, sys.argv[1]) for file in sys.argv[2:]]"


@contextmanager
def open_warehouse(warehouse: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection. A fault in a query on it is raised as InputError."""
    path = warehouse / DATABASE_NAME
    if not path.is_file():
        raise InputError(
            f"There is no {path}. Run `quantariff build BOOK.yml` or `quantariff demo` first, "
            "or pass the right folder as --warehouse."
        )
    with _connected(path) as connection:
        try:
            [info] = fetch_rows(connection, "select format_version from marts.build_info")
        except (duckdb.Error, ValueError):
            raise InputError(f"{path} is not a Quantariff warehouse. Check --warehouse.") from None
        require_known_format(info["format_version"], warehouse)
        try:
            yield connection
        except duckdb.Error as cause:
            raise InputError(str(cause).strip()) from None


def run_query(connection: duckdb.DuckDBPyConnection, sql: str) -> duckdb.DuckDBPyConnection:
    # A read-only connection would still let COPY overwrite a file.
    kinds = [statement.type for statement in connection.extract_statements(sql)]
    if kinds == [duckdb.StatementType.SELECT]:
        return connection.execute(sql)
    if kinds == [duckdb.StatementType.MULTI]:
        # DuckDB types any PIVOT as MULTI. The brackets let only a query through.
        return connection.execute(f"from ({sql.strip().rstrip(';')}\n)")
    raise InputError(
        "query runs one read-only SELECT. To save its rows, add --format csv and redirect the "
        "output."
    )


def fetch_rows(connection: duckdb.DuckDBPyConnection, sql: str) -> list[dict[str, Any]]:
    result = connection.sql(sql)
    return [dict(zip(result.columns, row, strict=True)) for row in result.fetchall()]


def mart_names(connection: duckdb.DuckDBPyConnection) -> dict[str, bool]:
    """Each mart, and whether it is a view."""
    listing = """
        select table_name, table_type = 'VIEW' from information_schema.tables
        where table_schema = 'marts' order by table_name
    """
    return dict(connection.sql(listing).fetchall())


def has_perils(connection: duckdb.DuckDBPyConnection) -> bool:
    """A format 1 warehouse has no peril marts."""
    is_there = "peril_leaderboard" in mart_names(connection)
    return is_there and bool(fetch_rows(connection, "from marts.peril_leaderboard limit 1"))


def is_format_3(connection: duckdb.DuckDBPyConnection) -> bool:
    """False for format 1 or 2, which have no portfolio and no evidence on the tail."""
    return "portfolio_basis" in mart_names(connection)


def published_book_name(warehouse: Path) -> str | None:
    if not (warehouse / DATABASE_NAME).exists():
        return None
    with open_warehouse(warehouse) as connection:
        return fetch_rows(connection, "select book_name from marts.build_info")[0]["book_name"]


@contextmanager
def _connected(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Leaves alone any connection that this process already has to the file."""
    # By its real path, or DuckDB would answer from an older release that it still has open.
    file = path.resolve()
    with ExitStack() as stack:
        try:
            try:
                connection = _connect(file)
                stack.callback(_restore_read_lock, file)
            except duckdb.ResourceInUseException:
                # This process has the file open for writing.
                connection = _connect(stack.enter_context(_snapshot(file)))
        except (duckdb.Error, OSError, subprocess.CalledProcessError) as cause:
            reason = str(getattr(cause, "stderr", None) or cause).strip().splitlines()[-1]
            raise InputError(
                f"Cannot open {path}: {reason.partition(' See also ')[0].rstrip('.')}. Close any "
                "program or connection that is writing to it, or rebuild it."
            ) from None
        yield stack.enter_context(connection)


def _connect(file: Path) -> duckdb.DuckDBPyConnection:
    # Connections that spell a path alike share one database, and must agree on its settings.
    # The prefix keeps ours apart from the caller's.
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "temp_directory": f"{file}.tmp",
    }
    return duckdb.connect(f"duckdb:{file}", read_only=True, config=config)


@contextmanager
def _snapshot(file: Path) -> Iterator[Path]:
    """A copy, with its log. Another process makes it: closing the file here would unlock it."""
    files = [path for path in (file, Path(f"{file}.wal")) if path.exists()]
    with tempfile.TemporaryDirectory(prefix="quantariff-") as folder:
        command = [sys.executable, "-I", "-c", COPY_FILES, folder, *map(str, files)]
        subprocess.run(command, check=True, capture_output=True, text=True)
        yield Path(folder, file.name)


def _restore_read_lock(file: Path) -> None:
    """On POSIX, closing our connection also drops the lock of the process's other readers."""
    if sys.platform != "win32":
        import fcntl

        for descriptor in (int(entry.name) for entry in Path("/dev/fd").glob("*")):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), file.stat()):
                    fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
