from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.cleaning import clean_losses
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies, claims = engine.table(dbt.ref("stg_policies")), engine.table(dbt.ref("stg_claims"))
    return engine.relation(clean_losses(policies, claims, book))
