from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import mean_severity
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    losses, policies = dbt.ref("training_losses"), dbt.ref("training_policies")
    curves, frequencies = dbt.ref("fitted_severity"), dbt.ref("predicted_frequency")
    earlier = StoredModels(dbt.ref("fitted_frequency"), curves, grids=dbt.ref("severity_grids"))
    singles = dbt.ref("curve_losses")
    return mean_severity.fit(book, risks, losses, policies, frequencies, earlier, singles, curves)
