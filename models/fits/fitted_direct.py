from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import direct
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    covers = dbt.ref("training_covers")
    reads = Reads("fitted_direct", ["direct"], [dbt.ref("input_hashes")], is_of_counts=True)
    return perils.each(
        reads.unless_kept(lambda risks: direct.fit(risks.book, risks, risks.own(covers)))
    )
