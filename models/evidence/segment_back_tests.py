from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.back_tests import back_tests
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    samples = {
        "training": (dbt.ref("training_policies"), dbt.ref("training_losses")),
        "holdout": (dbt.ref("holdout_policies"), dbt.ref("holdout_losses")),
    }
    expected, members = dbt.ref("risk_pairings"), dbt.ref("segment_members")
    return back_tests(models, risks, samples, expected, members)
