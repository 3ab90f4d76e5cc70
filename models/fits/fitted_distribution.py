from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import joining
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(
        dbt.ref("fitted_frequency"),
        dbt.ref("fitted_mean_severity"),
        dbt.ref("fitted_severity"),
        grids=dbt.ref("severity_grids"),
    )
    return joining.fit(book, risks, dbt.ref("curve_losses"), dbt.ref("training_policies"), models)
