from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import thin_segments
from quantariff.fits.peril_losses import read_payments
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    fitted, thinnest = dbt.ref("fitted_thin_segments"), dbt.ref("thinnest_segments")
    robust = perils.each(
        lambda risks: thin_segments.predict(risks.own(fitted), risks, risks.own(thinnest))
    )
    if not book.has_cover:
        return robust.drop_columns("peril")
    payments = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    return thin_segments.as_payments(robust, payments, book.thin_segments.alphas)
