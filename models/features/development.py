from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.dates import valuation_date
from quantariff.features.development import development
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    claims = engine.table(dbt.ref("dated_claims"))
    return development(engine, policies, claims, book, valuation_date(dbt.ref("valuation")))
