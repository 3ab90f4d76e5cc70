from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.builds.libraries import load_for_fitting, most_claims
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    claims = most_claims(book, dbt.ref("raw_policies"), dbt.ref("raw_claims"))
    return pa.table({"module": load_for_fitting(book, claims)})
