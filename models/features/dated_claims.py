from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.dated_claims import dated_claims
from quantariff.features.dates import valuation_date
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    claims, policies = engine.table(dbt.ref("stg_claims")), engine.table(dbt.ref("dated_policies"))
    claims = claims if book.has_dates else claims.limit(0)
    dated = dated_claims(engine, claims, policies, book, valuation_date(dbt.ref("valuation")))
    return engine.relation(dated)
