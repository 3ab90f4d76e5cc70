from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.scores import holdout_scores
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    models = StoredModels(dbt.ref("candidates"), grids=dbt.ref("severity_grids"))
    book = read_book(dbt.ref("book_settings"))
    policies, losses = dbt.ref("holdout_policies"), dbt.ref("holdout_losses")
    return holdout_scores(models, risks, policies, losses, book.cleaning.max_claim_count)
