from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.settings import book_to_build, settings_table


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    return settings_table(book_to_build())
