from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import severity
from quantariff.fits.inputs import Risks


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return severity.predict(dbt.ref("fitted_severity"), risks, dbt.ref("severity_grids"))
