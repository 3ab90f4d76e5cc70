from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.dates import valuation
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies, claims = engine.table(dbt.ref("stg_policies")), engine.table(dbt.ref("stg_claims"))
    return valuation(engine, policies, claims, book)
