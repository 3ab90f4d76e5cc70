"""The book file's `resources` section: how much of the machine a build may use."""

import os
import re
from typing import Annotated

import duckdb
from duckdb import DuckDBPyConnection
from pydantic import AfterValidator, Field

from quantariff.book.section import Section

AUTO = "auto"
# DuckDB's default memory. The fits need the rest, and more than 4 GB makes a build no quicker.
SHARE_OF_MEMORY, LEAST_MEBIBYTES, MOST_MEBIBYTES = 0.25, 1024, 4096


def _memory_size(given: str) -> str:
    if given != AUTO and not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)? ?[MGT]i?B", given, re.IGNORECASE):
        raise ValueError(f"{given!r} is not an amount of memory. Write it as 4GB or 500MB.")
    return given


def _for_this_machine() -> str:
    # DuckDB's own default is four fifths of the memory, or of a container's limit.
    with duckdb.connect() as fresh:
        [(default,)] = fresh.sql(
            "select parse_formatted_bytes(current_setting('memory_limit'))"
        ).fetchall()
    share = SHARE_OF_MEMORY * default / 0.8 / 2**20
    return f"{min(max(share, LEAST_MEBIBYTES), MOST_MEBIBYTES):.0f}MiB"


class Resources(Section):
    memory_limit: Annotated[str, AfterValidator(_memory_size)] = AUTO
    threads: int | None = Field(default=None, ge=1, le=1024)

    def limit_database(self, connection: DuckDBPyConnection) -> None:
        """Past the memory limit, DuckDB spills to a folder beside its file."""
        limit = _for_this_machine() if self.memory_limit == AUTO else self.memory_limit
        connection.execute(f"set memory_limit = '{limit}'")
        if self.threads:
            connection.execute(f"set threads = {self.threads}")

    def limit_fits(self) -> None:
        if self.threads:
            # joblib's setting, which the estimators size their thread pools by.
            os.environ["LOKY_MAX_CPU_COUNT"] = str(self.threads)
