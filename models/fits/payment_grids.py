from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.paid import RiskIds, payment_grids
from quantariff.fits.peril_losses import read_payments
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    payments = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    risks, policies = RiskIds(dbt.ref("risk_features")), dbt.ref("training_policies")
    return payment_grids(book, risks, payments, policies, dbt.ref("fitted_frequency"))
