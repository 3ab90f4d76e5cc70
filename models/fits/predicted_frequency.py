from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import frequency
from quantariff.fits.inputs import Risks


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return frequency.predict(dbt.ref("fitted_frequency"), risks)
