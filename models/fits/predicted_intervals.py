from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import intervals
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    return intervals.predict(dbt.ref("fitted_intervals"), risks, models)
