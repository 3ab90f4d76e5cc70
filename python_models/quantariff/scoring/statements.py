"""Runs one query again and again on new rows, from any thread.

On a few rows, planning a query takes longer than running it. DuckDB plans even a prepared statement
again if it reads a table, so a few rows are passed to the statement as JSON.
"""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import duckdb
import pyarrow as pa

from quantariff.common.text import quote_name, quote_text

FEW_ROWS = 200
# A schema and a relation, or else an alias and a column.
RELATION = re.compile(r"\b\w+\.\w+")
# A connection that holds the prepared statement, and the schema of its result.
Prepared = tuple[duckdb.DuckDBPyConnection, pa.Schema]


@dataclass(frozen=True, eq=False)
class Statement:
    """`query` refers to `tables` and to the inputs of `run` by their names, in double quotes."""

    query: str
    tables: Mapping[str, pa.Table] = field(default_factory=dict)
    _idle: list[Prepared] = field(default_factory=list)

    def run(self, inputs: Mapping[str, pa.Table]) -> pa.Table:
        """The inputs have the same names and types every time."""
        if max(table.num_rows for table in inputs.values()) > FEW_ROWS:
            return self._on_many(inputs)
        try:
            connection, schema = self._idle.pop()
        except IndexError:
            connection, schema = self._prepared(inputs)
        result = connection.execute(f"execute rows({', '.join(map(_as_json, inputs.values()))})")
        columns = list(zip(*result.fetchall(), strict=True)) or [()] * len(schema)
        self._idle.append((connection, schema))
        return pa.table(list(map(pa.array, columns, schema.types)), schema=schema)

    def _on_many(self, inputs: Mapping[str, pa.Table]) -> pa.Table:
        with duckdb.connect() as connection:
            for name, table in {**self.tables, **inputs}.items():
                connection.register(name, table)
            return connection.sql(self.query).to_arrow_table()

    def _prepared(self, inputs: Mapping[str, pa.Table]) -> Prepared:
        # This connection stays open, so it must start no thread. A forked child would not have
        # that thread, and would crash or hang on closing the connection.
        connection = duckdb.connect(config={"threads": 1, "async_threads": 0})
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


def over_views(
    query: str, views: Mapping[str, str], tables: Mapping[str, pa.Table], inputs: Collection[str]
) -> Statement:
    """The query with the warehouse's views that it needs written into it as CTEs.

    A regular expression finds their names, which is safe because views hold no text of the user's.
    """
    defined, read = dict[str, str](), dict[str, pa.Table]()

    def resolved(found: re.Match[str]) -> str:
        name = found[0]
        if name in views and name not in defined:
            defined[name] = RELATION.sub(resolved, views[name].split(" AS ", 1)[1].rstrip("; \n"))
        elif name in tables:
            read[name] = tables[name]
        return quote_name(name) if name in {*views, *tables, *inputs} else name

    body = RELATION.sub(resolved, query)
    parts = (f"{quote_name(name)} as not materialized ({sql})" for name, sql in defined.items())
    return Statement(f"with {', '.join(parts)} {body}", read)


def _as_json(table: pa.Table) -> str:
    return quote_text(json.dumps(table.to_pylist()))
