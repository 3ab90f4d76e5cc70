from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import curves
from quantariff.fits.class_levels import ClassLevels
from quantariff.fits.inputs import Risks
from quantariff.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    classes = ClassLevels(read_book(dbt.ref("book_settings")), dbt.ref("class_levels"))
    return curves.predict(dbt.ref("fitted_severity"), risks, dbt.ref("severity_grids"), classes)
