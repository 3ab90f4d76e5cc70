from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits import frequency
from quantariff.fits.keeping import Reads
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    covers = dbt.ref("training_covers")
    reads = Reads("fitted_frequency", ["frequency"], [dbt.ref("input_hashes")], is_of_counts=True)
    return perils.each(
        reads.unless_kept(lambda risks: frequency.fit(risks.book, risks, risks.to_fit(covers)))
    )
