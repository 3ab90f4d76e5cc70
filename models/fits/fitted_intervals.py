from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import intervals
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    return intervals.fit(book, risks, dbt.ref("training_losses"), models)
