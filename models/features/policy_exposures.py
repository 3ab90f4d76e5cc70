from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.cleaning import clean_policies
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies = dbt.ref("dated_policies") if book.has_dates else dbt.ref("stg_policies")
    losses = engine.table(dbt.ref("losses"))
    observed = engine.table(dbt.ref("observed_exposures")) if book.develops_exposure else None
    return engine.relation(clean_policies(engine.table(policies), losses, book, observed))
