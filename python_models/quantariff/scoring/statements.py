"""Runs one query again and again on new rows, from any thread.

On a few rows, planning these queries takes longer than running them, and DuckDB plans one that
reads a table anew each time. So a few rows go to a prepared statement, as JSON.
"""

import json
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import duckdb
import pyarrow as pa

from quantariff.common.text import quote_name, quote_text

FEW_ROWS = 200
RELATION = re.compile(r"\b(?:features|fits|pricing|marts)\.\w+")
# With the schema of its result.
Prepared = tuple[duckdb.DuckDBPyConnection, pa.Schema]


@dataclass(frozen=True, eq=False)
class Statement:
    """`query` reads the inputs of `run`, and these tables, each under its name in quotes."""

    query: str
    tables: Mapping[str, pa.Table] = field(default_factory=dict)
    # By process, since a server may fork after its first quote.
    _idle: dict[int, list[Prepared]] = field(default_factory=lambda: defaultdict(list))

    def run(self, inputs: Mapping[str, pa.Table]) -> pa.Table:
        """The inputs have the same names and types every time."""
        if max(table.num_rows for table in inputs.values()) > FEW_ROWS:
            return self._on_many(inputs)
        idle = self._idle[os.getpid()]
        try:
            connection, schema = idle.pop()
        except IndexError:
            connection, schema = self._prepared(inputs)
        result = connection.execute(f"execute rows({', '.join(map(_as_json, inputs.values()))})")
        columns = list(zip(*result.fetchall(), strict=True)) or [()] * len(schema)
        idle.append((connection, schema))
        return pa.table(list(map(pa.array, columns, schema.types)), schema=schema)

    def _on_many(self, inputs: Mapping[str, pa.Table]) -> pa.Table:
        with duckdb.connect() as connection:
            for name, table in {**self.tables, **inputs}.items():
                connection.register(name, table)
            return connection.sql(self.query).to_arrow_table()

    def _prepared(self, inputs: Mapping[str, pa.Table]) -> Prepared:
        connection = duckdb.connect(config={"threads": 1})
        sources = {name: _as_json(table) for name, table in self.tables.items()}
        sources |= {name: f"${place}::varchar" for place, name in enumerate(inputs, 1)}
        parts = []
        for name, table in {**self.tables, **inputs}.items():
            rows = connection.from_arrow(table)
            shape = json.dumps([dict(zip(rows.columns, map(str, rows.types), strict=True))])
            unpacked = (
                f"unnest(from_json_strict({sources[name]}, {quote_text(shape)}), max_depth := 2)"
            )
            parts.append(f"{quote_name(name)} as not materialized (select {unpacked})")
        connection.execute(f"prepare rows as with {', '.join(parts)} from ({self.query})")
        return connection, self._on_many(inputs).schema


def over_views(query: str, views: Mapping[str, str], tables: Mapping[str, pa.Table]) -> Statement:
    """`views` are as a warehouse defines them. They hold none of the user's text."""
    defined, read = dict[str, str](), dict[str, pa.Table]()

    def resolved(found: re.Match[str]) -> str:
        name = found[0]
        if name in views and name not in defined:
            defined[name] = RELATION.sub(resolved, views[name].split(" AS ", 1)[1].rstrip("; \n"))
        elif name in tables:
            read[name] = tables[name]
        return quote_name(name)

    body = RELATION.sub(resolved, query)
    parts = (f"{quote_name(name)} as not materialized ({sql})" for name, sql in defined.items())
    return Statement(f"with {', '.join(parts)} {body}", read)


def _as_json(table: pa.Table) -> str:
    return quote_text(json.dumps(table.to_pylist()))
