from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.sensitivity import cap_sensitivity
from quantariff.fits.inputs import Risks
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return cap_sensitivity(session, book, risks, dbt.ref("policy_exposures"), dbt.ref("losses"))
