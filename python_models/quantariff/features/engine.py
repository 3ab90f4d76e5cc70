"""Runs Ibis expressions on a DuckDB connection that someone else owns."""

from itertools import count
from typing import Any

import ibis
import ibis.expr.types as ir
import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

_view_numbers = count()


class Engine:
    """Compiles to SQL text. An Ibis backend would open a connection beside dbt's."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection

    def table(self, data: DuckDBPyRelation | pa.Table) -> ir.Table:
        name = f"ibis_input_{next(_view_numbers)}"
        self._connection.register(name, data)
        schema = self._connection.table(name).limit(0).to_arrow_table().schema
        return ibis.table(ibis.Schema.from_pyarrow(schema), name)

    def relation(self, expression: ir.Table) -> DuckDBPyRelation:
        return self._connection.sql(ibis.to_sql(expression, dialect="duckdb", pretty=False))

    def fetch(self, expression: ir.Table) -> pa.Table:
        return self.relation(expression).to_arrow_table()

    def value(self, figure: ir.Scalar) -> Any:
        return self.fetch(figure.name("figure").as_table())["figure"][0].as_py()

    def stored(self, expression: ir.Table) -> ir.Table:
        """The rows worked out once, for several queries to read."""
        return self.table(self.fetch(expression))
