from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.engine import Engine
from quantariff.features.training import training_policies
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies = engine.table(dbt.ref("policy_exposures"))
    return engine.relation(training_policies(engine, policies, book))
