from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.builds.chosen_book import book_to_build
from quantariff.staging.sources import policy_source


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    dbt.ref("book_settings")
    return policy_source(book_to_build()).read()
