from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.tail_intervals import tail_intervals
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book, totals = read_book(dbt.ref("book_settings")), dbt.ref("portfolio_risk")
    return tail_intervals(
        dbt.ref("risk_claim_curves"),
        dbt.ref("curve_losses"),
        dbt.ref("training_policies"),
        totals.filter("segment = 'portfolio'"),
        dbt.ref("policy_limits"),
        book.curve.max_shape,
    )
