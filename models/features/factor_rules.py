from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.engine import Engine
from quantariff.features.learning import learn_rules
from quantariff.features.rules import rules_to_table
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    dbt.ref("factor_doubts")
    engine, book = Engine(session), read_book(dbt.ref("book_settings"))
    return rules_to_table(learn_rules(engine, engine.table(dbt.ref("training_policies")), book))
