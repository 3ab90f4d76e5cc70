from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import peril_losses
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    fits, grids, covers = dbt.ref("candidates"), dbt.ref("severity_grids"), dbt.ref("risk_covers")
    return peril_losses.predict_all(perils, lambda risks: risks.models(fits, grids=grids), covers)
