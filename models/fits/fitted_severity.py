from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import severity
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book, claims = read_book(dbt.ref("book_settings")), dbt.ref("fitted_claim_curves")
    if "per_policy" not in book.fitted_bases:
        return claims.to_arrow_table()
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, grids = dbt.ref("curve_losses"), dbt.ref("severity_grids")

    def fitted(risks: PerilRisks) -> pa.Table:
        return severity.fit(risks.book, risks, risks.own(losses), risks.own(grids), "per_policy")

    reads = Reads("fitted_severity", ["severity", "tail"], [dbt.ref("input_hashes"), losses, grids])
    return pa.concat_tables([claims.to_arrow_table(), perils.each(reads.unless_kept(fitted))])
