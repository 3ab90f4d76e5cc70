"""What dbt gives a Python model, and what it takes back."""

from typing import Any, Protocol, TypeAlias

import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

Session: TypeAlias = DuckDBPyConnection
Result: TypeAlias = DuckDBPyRelation | pa.Table | pa.RecordBatchReader


class Dbt(Protocol):
    # Has the `schema` and `identifier` of the model that is running.
    this: Any

    def ref(self, name: str) -> DuckDBPyRelation: ...
