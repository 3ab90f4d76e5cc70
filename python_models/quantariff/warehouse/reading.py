"""Read-only access to a published warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from quantariff.errors import InputError
from quantariff.warehouse.layout import DATABASE_NAME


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
        connection = duckdb.connect(path, read_only=True, config=config)
    except duckdb.Error as cause:
        raise InputError(
            f"Cannot open {path}: {cause} Close any program that is writing to it, or rebuild it."
        ) from None
    with connection:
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


def published_book_name(warehouse: Path) -> str | None:
    if not (warehouse / DATABASE_NAME).exists():
        return None
    with open_warehouse(warehouse) as connection:
        return fetch_rows(connection, "select book_name from marts.build_info")[0]["book_name"]
