from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.by_peril import all_scores
from quantariff.fits.paid import RiskIds
from quantariff.fits.peril_losses import read_payments
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    risks, grids = RiskIds(dbt.ref("risk_features")), dbt.ref("severity_grids")
    payments = read_payments(dbt.ref("balanced_losses"), grids)
    held = dbt.ref("holdout_covers"), dbt.ref("holdout_policies"), dbt.ref("holdout_losses")
    return all_scores(perils, payments, risks, dbt.ref("candidates"), grids, *held)
