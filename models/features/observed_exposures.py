from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.maturity import OBSERVED, Maturity, observed_exposures
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    if not read_book(dbt.ref("book_settings")).develops_exposure:
        return OBSERVED.empty_table()
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    policies = dbt.ref("dated_policies").select("policy_id, exposure, spans").order("policy_id")
    return observed_exposures(policies.to_arrow_table(), maturity)
