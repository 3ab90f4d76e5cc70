from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.suspects import checked_factors
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    policies = dbt.ref("training_policies").to_arrow_table()
    return checked_factors(policies, read_book(dbt.ref("book_settings")))
