from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.builds.libraries import load_for_fitting
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    return pa.table({"module": load_for_fitting(read_book(dbt.ref("book_settings")))})
