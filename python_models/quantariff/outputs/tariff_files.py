"""The published tariff as files that need no Python: SQL, a workbook and CSV tables."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.errors import InputError
from quantariff.features.rules import CategoricalRule, rules_from_table
from quantariff.fits.tariff.published import PublishedTariff
from quantariff.fits.tariff.rating_inputs import RatingInputs
from quantariff.outputs.files import replacing, write_csv_for_spreadsheets
from quantariff.outputs.tariff_sql import TariffQuery
from quantariff.outputs.tariff_workbook import TariffWorkbook
from quantariff.staging.settings import read_book
from quantariff.warehouse.reading import fetch_rows, mart_names, open_warehouse

EXAMPLE_QUOTES = 20
TABLE_FILE = re.compile(r"table_\d{2,3}_\w*\.csv")


def export_tariff(folder: Path | str, warehouse: Path | str = "warehouse") -> None:
    """Writes tariff.sql, tariff.xlsx, tariff_tables.csv and a CSV file for each table."""
    folder = Path(folder)
    with open_warehouse(Path(warehouse)) as connection:
        table, has_marts = connection.table, "tariff_tables" in mart_names(connection)
        if not (has_marts and len(table("marts.tariff_tables"))):
            raise InputError(
                f"{warehouse} has no tariff. Add `tariff: true` to its book file, and build."
            )
        book = read_book(table("staging.book_settings"))
        rules = rules_from_table(table("features.factor_rules").to_arrow_table())
        policies = table("features.policy_exposures").order("draw, policy_id").limit(EXAMPLE_QUOTES)
        inputs = RatingInputs.of(book, rules)
        tariff = PublishedTariff.read(table("pricing.tariff_cells"), inputs)
        quotes = inputs.table(table("features.risk_features"), policies)
        cells = connection.sql("from marts.tariff_tables order by cell_id").to_arrow_table()
        [terms] = fetch_rows(connection, "from pricing.tariff_terms")
        [summary] = fetch_rows(connection, "from marts.tariff_summary")
        terms["large_loss_load"] = summary.get("large_loss_load") or 0.0

    tables = [
        cells.filter(pc.field("table_order") == order)
        for order in range(len(tariff.product.tables) + 1)
    ]
    levels = {rule.name: rule.seen_levels for rule in rules if isinstance(rule, CategoricalRule)}
    # The workbook goes first, since writing it fails if it is open in another program.
    with replacing(folder / "tariff.xlsx") as partial, TariffWorkbook(partial, tariff) as workbook:
        workbook.fill(quotes, terms, [rows["exposure"].to_pylist() for rows in tables[1:]])
    with replacing(folder / "tariff.sql") as partial:
        query = TariffQuery(tariff, levels, book.risk_file.missing)
        partial.write_text(query.text(), encoding="utf-8", newline="")
    files = {"tariff_tables.csv": cells}
    files |= {_file_name(rows): _used_columns(rows) for rows in tables}
    for name, rows in files.items():
        write_csv_for_spreadsheets(folder / name, rows.schema, [rows])
    # Remove an earlier tariff's tables, which would otherwise pass for part of this tariff.
    for path in folder.iterdir():
        if TABLE_FILE.fullmatch(path.name) and path.name not in files:
            path.unlink()


def _file_name(cells: pa.Table) -> str:
    name = re.sub(r"\W+", "_", cells["table_name"][0].as_py(), flags=re.ASCII).strip("_")
    return f"table_{cells['table_order'][0].as_py():02d}_{name[:60]}.csv"


def _used_columns(cells: pa.Table) -> pa.Table:
    empty = [name for name in cells.column_names if cells[name].null_count == len(cells)]
    return cells.drop_columns([*empty, "table_name", "table_order", "cell_id"])
