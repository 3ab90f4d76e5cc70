from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import intervals
from quantariff.fits.paid import published
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    models, risks = published(
        book,
        dbt.ref("risk_features"),
        dbt.ref("factor_rules"),
        dbt.ref("candidates"),
        dbt.ref("severity_grids"),
        dbt.ref("balanced_losses"),
        dbt.ref("payment_grids"),
    )
    return intervals.predict(dbt.ref("fitted_intervals"), risks, models)
