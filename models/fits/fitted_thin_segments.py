from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import thin_segments
from quantariff.fits.inputs import Risks
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return thin_segments.fit(book, risks, dbt.ref("thin_segment_losses"), dbt.ref("segment_claims"))
