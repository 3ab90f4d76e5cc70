from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import intervals
from quantariff.fits.inputs import Risks


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return intervals.predict(dbt.ref("fitted_intervals"), risks)
