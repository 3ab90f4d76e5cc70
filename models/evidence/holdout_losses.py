from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.engine import Engine
from quantariff.features.training import losses_by_basis
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies, losses = engine.table(dbt.ref("holdout_policies")), engine.table(dbt.ref("losses"))
    return engine.relation(losses_by_basis(policies, losses, book))
