from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import severity
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, grids = dbt.ref("curve_losses"), dbt.ref("severity_grids")
    reads = Reads("fitted_severity", ["severity", "tail"], [dbt.ref("input_hashes"), losses, grids])
    return perils.each(
        reads.unless_kept(
            lambda risks: severity.fit(risks.book, risks, risks.own(losses), risks.own(grids))
        )
    )
