from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.cleaning import clean_policies
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies, losses = engine.table(dbt.ref("stg_policies")), engine.table(dbt.ref("losses"))
    return engine.relation(clean_policies(policies, losses, book))
