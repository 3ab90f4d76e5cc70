from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.totals import holdout_totals
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    return holdout_totals(models, risks, dbt.ref("holdout_losses"))
