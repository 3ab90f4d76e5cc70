from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.class_levels import risk_classes
from quantariff.fits.grids import severity_grids
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, policies = dbt.ref("curve_losses"), dbt.ref("training_policies")
    levels = dbt.ref("class_levels")

    def grids(risks: PerilRisks) -> pa.Table:
        classes = risk_classes(risks.book, risks, levels)
        return severity_grids(risks.book, risks.own(losses), policies, classes, risks.peril.horizon)

    return perils.each(grids)
