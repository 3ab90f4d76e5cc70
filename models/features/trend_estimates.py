from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.engine import Engine
from quantariff.features.maturity import Maturity
from quantariff.features.trends import trends
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    claims = engine.table(dbt.ref("dated_claims"))
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    return trends(engine, policies, claims, maturity, book)
