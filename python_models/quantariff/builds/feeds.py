"""Every mart as a Parquet file."""

import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from duckdb import BinderException, CatalogException, DuckDBPyConnection

from quantariff.builds.reuse import is_intact
from quantariff.common.layout import FEEDS_NAME
from quantariff.common.text import quote_name, quote_text
from quantariff.errors import BuildError
from quantariff.staging.identity import hash_file
from quantariff.warehouse.reading import mart_names
from quantariff.warehouse.releases import Release


def write_feeds(
    connection: DuckDBPyConnection, staged: Path, earlier: Release | None, rebuilt: Collection[str]
) -> dict[str, str]:
    """Returns each file's hash. A mart that was not rebuilt shares its file with `earlier`."""
    (staged / FEEDS_NAME).mkdir()
    is_view = mart_names(connection)

    def write(mart: str) -> tuple[str, str]:
        name = f"{FEEDS_NAME}/{mart}.parquet"
        if earlier and mart not in rebuilt and is_intact(earlier, name):
            with suppress(OSError):
                os.link(earlier.folder / name, staged / name)
                return name, earlier.record["files"][name]
        # A small dictionary holds the labels, and no time is lost in trying one on the amounts.
        target = f"{quote_text(staged / name)} (dictionary_size_limit 500)"
        with connection.cursor() as cursor:
            # A view has no order to keep, and is written in less memory without one.
            cursor.execute(f"set session preserve_insertion_order = {not is_view[mart]}")
            try:
                cursor.execute(f"copy marts.{quote_name(mart)} to {target}")
            except (BinderException, CatalogException) as cause:
                raise BuildError(
                    f"The view marts.{mart} reads something that is not in the warehouse. Make it "
                    f"a table. {str(cause).splitlines()[0]}"
                ) from None
        return name, hash_file(staged / name)

    # Two at a time, so that one is hashed while the next is written.
    with ThreadPoolExecutor(2) as pool:
        return dict(pool.map(write, sorted(is_view, key=is_view.__getitem__, reverse=True)))
