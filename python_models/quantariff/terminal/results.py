"""Writes a query's rows: a table for people, CSV and JSON in full precision for programs."""

import csv
import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, TextIO

from duckdb import DuckDBPyConnection

from quantariff.errors import InputError
from quantariff.terminal.tables import format_table

MOST_TABLE_ROWS = 500
BATCH_ROWS = 10_000


def write_table(result: DuckDBPyConnection, out: TextIO) -> None:
    header = _header(result)
    fetched = result.fetchmany(MOST_TABLE_ROWS + 1)
    rows = fetched[:MOST_TABLE_ROWS]
    columns = [[row[index] for row in rows] for index in range(len(header))]
    is_numeric = [any(type(value) in (int, float, Decimal) for value in cells) for cells in columns]
    text = list(zip(*map(_column_as_text, columns), strict=True))
    print(format_table(header, text, is_numeric), file=out)
    if len(fetched) > MOST_TABLE_ROWS:
        print(f"... the first {MOST_TABLE_ROWS} rows. For all, add --format csv.", file=out)


def write_csv(result: DuckDBPyConnection, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_header(result))
    for row in _rows(result):
        writer.writerow([_as_text(value) if type(value) is bool else value for value in row])


def write_json(result: DuckDBPyConnection, out: TextIO) -> None:
    header = _header(result)
    if len(set(header)) < len(header):
        raise InputError("Two columns share a name, which JSON cannot hold. Rename one with AS.")
    separator = ""
    out.write("[")
    for row in _rows(result):
        record = _as_json(dict(zip(header, row, strict=True)))
        out.write(f"{separator}\n{json.dumps(record, ensure_ascii=False)}")
        separator = ","
    out.write("\n]\n")


WRITERS = {"table": write_table, "csv": write_csv, "json": write_json}


def _header(result: DuckDBPyConnection) -> list[str]:
    return [column[0] for column in result.description]


def _rows(result: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := result.fetchmany(BATCH_ROWS):
        yield from batch


def _column_as_text(values: list[Any]) -> list[str]:
    """Floats share a number of decimals: two, or enough to show the smallest to four digits."""
    floats = [value for value in values if type(value) is float and math.isfinite(value) and value]
    smallest = min(map(abs, floats), default=1)
    decimals = min(max(3 - math.floor(math.log10(smallest)), 2), 8)
    if all(value.is_integer() for value in floats):
        decimals = 0

    def as_text(value: Any) -> str:
        if type(value) is not float:
            return _as_text(value)
        return f"{value:.3e}" if 0 < abs(value) < 1e-6 else f"{value:.{decimals}f}"

    return [as_text(value) for value in values]


def _as_text(value: Any) -> str:
    if value is None:
        return "NULL"
    return str(value).lower() if type(value) is bool else str(value)


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    return value if isinstance(value, int | None) else str(value)
