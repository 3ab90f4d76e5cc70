from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.features.rules import rules_from_table
from quantariff.fits.published_tariff import PREDICTED_SCHEMA, PublishedTariff
from quantariff.fits.rating_inputs import RatingInputs
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    tariff = PublishedTariff.read(dbt.ref("tariff_cells"))
    if tariff is None:
        return PREDICTED_SCHEMA.empty_table()
    rules = rules_from_table(dbt.ref("factor_rules").to_arrow_table())
    inputs = RatingInputs.of(read_book(dbt.ref("book_settings")), rules)
    return tariff.predict(inputs.table(dbt.ref("risk_features"), dbt.ref("policy_exposures")))
