from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import mean_severity
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    losses, policies = dbt.ref("training_losses"), dbt.ref("training_policies")
    counts, frequencies = dbt.ref("fitted_frequency"), dbt.ref("predicted_frequency")
    curves, grids, singles = (
        dbt.ref("fitted_severity"),
        dbt.ref("severity_grids"),
        dbt.ref("curve_losses"),
    )

    def fitted(risks: PerilRisks) -> pa.Table:
        earlier = risks.models(counts, curves, grids=grids)
        rows = (risks.to_fit(losses), policies, frequencies)
        return mean_severity.fit(
            risks.book, risks, *rows, earlier, risks.own(singles), risks.own(curves)
        )

    reads = Reads(
        "fitted_mean_severity",
        ["mean_severity", "severity", "tail"],
        [dbt.ref("input_hashes"), losses, counts, curves, grids, singles],
    )
    return perils.each(reads.unless_kept(fitted))
