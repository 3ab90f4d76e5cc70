from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.fits.class_levels import ClassLevels
from quantariff.fits.grids import severity_grids
from quantariff.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    classes = ClassLevels(book, dbt.ref("class_levels"))
    return severity_grids(book, dbt.ref("training_losses"), dbt.ref("training_policies"), classes)
