from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.tail_intervals import cover_intervals, tail_intervals
from quantariff.fits.peril_losses import read_payments
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book, totals = read_book(dbt.ref("book_settings")), dbt.ref("portfolio_risk")
    asked = totals.filter("segment = 'portfolio'"), dbt.ref("policy_limits"), book.curve.max_shape
    losses, covers = dbt.ref("curve_losses"), dbt.ref("training_covers")
    if not book.has_cover:
        return tail_intervals(dbt.ref("risk_claim_curves"), losses, covers, *asked)
    perils = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    return cover_intervals(perils, dbt.ref("risk_totals"), losses, covers, *asked)
