from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.importance import factor_importance
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    fits, grids = dbt.ref("candidates"), dbt.ref("severity_grids")
    covers, losses = dbt.ref("holdout_covers"), dbt.ref("holdout_losses")

    def shuffled(risks: PerilRisks) -> pa.Table:
        return factor_importance(
            risks.models(fits, grids=grids), risks, risks.own(covers), risks.own(losses)
        )

    return perils.each(shuffled)
