from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import thin_segments
from quantariff.fits.inputs import Risks


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return thin_segments.predict(
        dbt.ref("fitted_thin_segments"), risks, dbt.ref("thinnest_segments")
    )
