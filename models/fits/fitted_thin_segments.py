from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import thin_segments
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, segments = dbt.ref("thin_segment_losses"), dbt.ref("segment_claims")
    reads = Reads(
        "fitted_thin_segments",
        [],
        [dbt.ref("input_hashes"), losses, segments],
        is_of_thin_segments=True,
    )
    return perils.each(
        reads.unless_kept(
            lambda risks: thin_segments.fit(book, risks, risks.own(losses), risks.own(segments))
        )
    )
