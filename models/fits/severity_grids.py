from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.class_levels import risk_classes
from quantariff.fits.grids import severity_grids
from quantariff.fits.inputs import Risks
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    classes = risk_classes(book, risks, dbt.ref("class_levels"))
    return severity_grids(book, dbt.ref("curve_losses"), dbt.ref("training_policies"), classes)
