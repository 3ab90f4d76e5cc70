from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import predictions
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    # With cover, each peril's frequency is in predicted_losses.
    fitted = [] if book.has_cover else [dbt.ref("fitted_frequency")]
    return predictions.frequencies(StoredModels(*fitted), risks)
