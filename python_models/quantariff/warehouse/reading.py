"""Read-only access to a published warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from quantariff.common.layout import DATABASE_NAME, require_known_format
from quantariff.errors import InputError


@contextmanager
def open_warehouse(warehouse: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection. A fault in a query on it is raised as InputError."""
    path = warehouse / DATABASE_NAME
    if not path.is_file():
        raise InputError(
            f"There is no {path}. Run `quantariff build BOOK.yml` or `quantariff demo` first, "
            "or pass the right folder as --warehouse."
        )
    try:
        config: dict[str, Any] = {"autoinstall_known_extensions": False}
        # By its real path, or DuckDB would answer from a release that it has open already.
        connection = duckdb.connect(path.resolve(), read_only=True, config=config)
    except duckdb.Error as cause:
        raise InputError(
            f"Cannot open {path}: {cause} Close any program that is writing to it, or rebuild it."
        ) from None
    with connection:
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
        # Anything with a PIVOT in it. Only a query can stand in brackets.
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
    """Format 1 has none."""
    is_there = "peril_leaderboard" in mart_names(connection)
    return is_there and bool(fetch_rows(connection, "from marts.peril_leaderboard limit 1"))


def published_book_name(warehouse: Path) -> str | None:
    if not (warehouse / DATABASE_NAME).exists():
        return None
    with open_warehouse(warehouse) as connection:
        return fetch_rows(connection, "select book_name from marts.build_info")[0]["book_name"]
