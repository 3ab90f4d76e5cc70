"""Prints each mart's row count and column totals, with nothing but DuckDB."""

import sys

import duckdb

MACROS = ["premiums_at(0.98, 0.1)", "severity_at(0.6)", "limited_mean_at(2000)"]
MACROS += ["implied_confidence_at(0.02)", "policy_implied_confidence_at(5)"]
MACROS += ["expected_loss_at(300, 20000)"]

with duckdb.connect(sys.argv[1], read_only=True) as connection:
    listing = "select table_name from information_schema.tables where table_schema = 'marts'"
    for name in sorted(row[0] for row in connection.sql(listing).fetchall()) + MACROS:
        columns = connection.sql(f"describe from marts.{name}").fetchall()
        totals = [f'sum("{column}")' for column, kind, *_ in columns if kind == "DOUBLE"]
        [row] = connection.sql(
            f"select {', '.join(['count(*)', *totals])} from marts.{name}"
        ).fetchall()
        print(name, *(f"{value or 0:.7g}" for value in row))
