from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.losses.segments import claim_mixtures


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    curves, grids = dbt.ref("predicted_severity"), dbt.ref("published_grids")
    claims, members = dbt.ref("risk_claims"), dbt.ref("detailed_members")
    return claim_mixtures(curves, grids, claims, members, dbt.ref("training_losses"))
