from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import balancing
from quantariff.fits.peril_losses import read_payments
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    payments = read_payments(dbt.ref("predicted_losses"), dbt.ref("severity_grids"))
    covers, losses = dbt.ref("training_covers"), dbt.ref("training_losses")
    return perils.each(
        lambda risks: balancing.fit(
            risks, payments.get(risks.peril.name), risks.own(covers), risks.own(losses)
        )
    )
