from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import thin_segments
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, segments = dbt.ref("thin_segment_losses"), dbt.ref("segment_claims")
    return perils.each(
        lambda risks: thin_segments.fit(book, risks, risks.own(losses), risks.own(segments))
    )
