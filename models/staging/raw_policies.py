from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.builds.chosen_book import book_to_build
from quantariff.builds.libraries import loading_meanwhile
from quantariff.staging.sources import policy_source


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    dbt.ref("book_settings")
    book = book_to_build()
    with loading_meanwhile(book):
        rows = policy_source(book).read()
    return rows  # noqa: RET504 (dbt wants a model to end with its return.)
