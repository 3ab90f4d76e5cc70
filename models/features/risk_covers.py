from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff.features.covers import risk_covers
from quantariff.features.engine import Engine
from quantariff.features.perils import peril_names
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> DuckDBPyRelation:
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    policies, names = (
        engine.table(dbt.ref("policy_exposures")),
        peril_names(book, dbt.ref("losses")),
    )
    covers = risk_covers(policies, engine.table(pa.table({"peril": names})), book)
    return engine.relation(covers if book.has_cover else covers.limit(0))
