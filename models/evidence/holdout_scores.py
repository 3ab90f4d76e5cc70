from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence import holdout_scores
from quantariff.fits.inputs import Risks


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    policies, losses = dbt.ref("holdout_policies"), dbt.ref("holdout_losses")
    return holdout_scores(dbt.ref("candidates"), risks, policies, losses, dbt.ref("severity_grids"))
