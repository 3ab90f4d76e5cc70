from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import predictions
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels


def model(dbt: Any, session: DuckDBPyConnection) -> pa.RecordBatchReader:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    return predictions.curves(models, risks, frequencies=dbt.ref("predicted_frequency"))
