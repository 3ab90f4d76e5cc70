from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.verdicts import require_no_failure
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book, tests = read_book(dbt.ref("book_settings")), dbt.ref("back_tests")
    if book.checks == "stop":
        require_no_failure(tests)
    return pa.table({"checks": [book.checks]})
