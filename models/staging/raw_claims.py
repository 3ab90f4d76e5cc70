from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.settings import read_book
from quantariff.sources import claim_source


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    return claim_source(read_book(dbt.ref("book_settings"))).read()
