from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.grids import severity_grids
from quantariff.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    return severity_grids(book, dbt.ref("training_losses"), dbt.ref("training_policies"))
