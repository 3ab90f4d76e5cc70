from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.curve_losses import curve_losses
from quantariff.fits.inputs import Risks
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return curve_losses(book, risks, dbt.ref("training_losses"))
