from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import joining
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    fits = dbt.ref("fitted_frequency"), dbt.ref("fitted_mean_severity"), dbt.ref("fitted_severity")
    losses, policies, grids = (
        dbt.ref("curve_losses"),
        dbt.ref("training_policies"),
        dbt.ref("severity_grids"),
    )

    def joined(risks: PerilRisks) -> pa.Table:
        return joining.fit(
            risks.book, risks, risks.own(losses), policies, risks.models(*fits, grids=grids)
        )

    reads = Reads("fitted_distribution", [], [dbt.ref("input_hashes"), losses, grids, *fits])
    return perils.each(reads.unless_kept(joined))
