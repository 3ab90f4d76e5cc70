from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import severity
from quantariff.fits.grids import severity_grids
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, policies = dbt.ref("curve_losses"), dbt.ref("training_policies")

    def fitted(risks: PerilRisks) -> pa.Table:
        # Only a total's grid needs the frequency, so a claim's curve is fitted beside that.
        grids = severity_grids(risks.book, risks.own(losses), policies, [], risks.peril.horizon)
        return severity.fit(risks.book, risks, risks.own(losses), grids, "per_claim")

    reads = Reads("fitted_claim_curves", ["severity", "tail"], [dbt.ref("input_hashes"), losses])
    return perils.each(reads.unless_kept(fitted))
