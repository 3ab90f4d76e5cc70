"""Marts as one workbook, or as CSV files."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.common.text import quote_name
from quantariff.errors import InputError, suggest
from quantariff.outputs.files import replacing, write_csv_for_spreadsheets
from quantariff.outputs.workbook import SHEET_ROWS, Workbook
from quantariff.warehouse.reading import mart_names, open_warehouse

BATCH_ROWS = 50_000
# A mart with more rows than this goes into a workbook only if it is asked for by name.
MOST_ROWS_UNASKED = 200_000
COLUMNS = """
    select table_name as mart, column_name, comment as description
    from duckdb_columns() where schema_name = 'marts' order by table_name, column_index
"""


def export(
    to: Path | str,
    warehouse: Path | str = "warehouse",
    marts: Sequence[str] = (),
    on_note: Callable[[str], None] = lambda note: None,
) -> None:
    """Write marts, by default all, to an .xlsx file or a folder of CSV files, or one to a .csv."""
    to, suffix = Path(to), Path(to).suffix.lower()
    with open_warehouse(Path(warehouse)) as connection:
        known = mart_names(connection)
        asked = list(dict.fromkeys(name.removeprefix("marts.") for name in marts))
        for name in (name for name in asked if name not in known):
            raise InputError(f"There is no mart {name!r}. {suggest(name, known)}")
        if suffix == ".xlsx":
            _write_workbook(connection, to, asked or list(known), bool(asked), on_note)
        elif suffix == ".csv" and len(asked) == 1:
            _write_csv(connection, asked[0], to)
        elif suffix and not to.is_dir():
            raise InputError(
                f"Cannot export to {to}. Give an .xlsx file, a folder for CSV files, or a .csv "
                "file with one --mart."
            )
        else:
            for name in asked or known:
                _write_csv(connection, name, to / f"{name}.csv")


def _rows(connection: DuckDBPyConnection, mart: str) -> pa.RecordBatchReader:
    order = "order by all" if mart_names(connection)[mart] else ""
    return connection.sql(f"from marts.{quote_name(mart)} {order}").to_arrow_reader(BATCH_ROWS)


def _write_csv(connection: DuckDBPyConnection, mart: str, path: Path) -> None:
    rows = _rows(connection, mart)
    write_csv_for_spreadsheets(path, rows.schema, rows)


def _write_workbook(
    connection: DuckDBPyConnection,
    path: Path,
    marts: list[str],
    are_named: bool,
    on_note: Callable[[str], None],
) -> None:
    counts = {mart: len(connection.sql(f"from marts.{quote_name(mart)}")) for mart in marts}
    notes = {}
    for mart, count in counts.items():
        if count > MOST_ROWS_UNASKED and not are_named:
            notes[mart] = f"left out, as it has {count:,} rows. Name it with --mart, or use CSV"
        elif count >= SHEET_ROWS:
            notes[mart] = f"its {count:,} rows run on over several sheets"
        if mart in notes:
            on_note(f"{mart}: {notes[mart]}.")
    contents = pa.table(
        {"mart": marts, "rows": list(counts.values()), "note": [notes.get(mart) for mart in marts]}
    )
    with replacing(path) as partial, Workbook(partial) as workbook:
        workbook.add("contents", contents.schema, [contents])
        for mart in marts:
            if are_named or mart not in notes:
                rows = _rows(connection, mart)
                workbook.add(mart, rows.schema, rows)
        described = connection.sql(COLUMNS).to_arrow_table()
        workbook.add("columns", described.schema, [described])
