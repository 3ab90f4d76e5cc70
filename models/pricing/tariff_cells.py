from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import tariff
from quantariff.fits.published_tariff import SCHEMA
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    if book.tariff is None:
        return SCHEMA.empty_table()
    risks = dbt.ref("factor_rules"), dbt.ref("risk_features"), dbt.ref("policy_exposures")
    models = dbt.ref("candidates"), dbt.ref("severity_grids")
    whole_book = dbt.ref("peril_experience").filter("segment = 'portfolio'")
    costs = whole_book.select("peril, training_expected")
    return tariff.fit(book, *risks, dbt.ref("risk_premiums"), *models, costs)
