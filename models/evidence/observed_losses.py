from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.product_limit import SCHEMA, observed_losses
from quantariff.fits.peril_losses import read_payments
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    if not read_book(dbt.ref("book_settings")).cuts_losses:
        return SCHEMA.empty_table()
    perils = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    rows = dbt.ref("observed_claims"), dbt.ref("segment_members"), dbt.ref("risk_totals")
    limits, periods = dbt.ref("policy_limits"), dbt.ref("return_periods")
    asked = (
        table.order(name).fetchnumpy()[name]
        for table, name in ((limits, "policy_limit"), (periods, "return_period"))
    )
    return observed_losses(perils, *rows, *asked)
