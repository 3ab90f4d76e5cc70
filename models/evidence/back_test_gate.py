from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.verdicts import require_no_failure
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    if book.checks == "stop":
        # A peril's own failure says most about the cause.
        require_no_failure(dbt.ref("peril_back_tests"))
        require_no_failure(dbt.ref("back_tests"))
    return pa.table({"checks": [book.checks]})
