"""The published tariff as files that need no Python: SQL, a workbook and CSV tables."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.errors import InputError
from quantariff.features.rules import CategoricalRule, rules_from_table
from quantariff.fits.published_tariff import PublishedTariff
from quantariff.fits.rating_inputs import RatingInputs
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
        tariff = PublishedTariff.read(table("pricing.tariff_cells")) if has_marts else None
        if tariff is None:
            raise InputError(
                f"{warehouse} has no tariff. Add `tariff: true` to its book file, and build."
            )
        book = read_book(table("staging.book_settings"))
        rules = rules_from_table(table("features.factor_rules").to_arrow_table())
        policies = table("features.policy_exposures").order("draw, policy_id").limit(EXAMPLE_QUOTES)
        quotes = RatingInputs.of(book, rules).table(table("features.risk_features"), policies)
        cells = connection.sql("from marts.tariff_tables order by cell_id").to_arrow_table()
        [terms] = fetch_rows(connection, "from pricing.tariff_terms")

    each = [
        cells.filter(pc.field("table_order") == order)
        for order in range(len(tariff.product.tables) + 1)
    ]
    levels = {r.name: r.own_levels + r.rare_levels for r in rules if isinstance(r, CategoricalRule)}
    # The workbook first, since it is the one that may be open elsewhere, and so refused.
    with replacing(folder / "tariff.xlsx") as partial, TariffWorkbook(partial, tariff) as workbook:
        workbook.fill(quotes, terms, [own["exposure"].to_pylist() for own in each[1:]])
    with replacing(folder / "tariff.sql") as partial:
        query = TariffQuery(tariff, levels, book.risk_file.missing)
        partial.write_text(query.text(), encoding="utf-8", newline="")
    files = {"tariff_tables.csv": cells} | {_file_name(own): _own_columns(own) for own in each}
    for name, rows in files.items():
        write_csv_for_spreadsheets(folder / name, rows.schema, [rows])
    # An earlier tariff's table would otherwise pass for one of this one's.
    for path in folder.iterdir():
        if TABLE_FILE.fullmatch(path.name) and path.name not in files:
            path.unlink()


def _file_name(cells: pa.Table) -> str:
    name = re.sub(r"\W+", "_", cells["table_name"][0].as_py(), flags=re.ASCII).strip("_")
    return f"table_{cells['table_order'][0].as_py():02d}_{name[:60]}.csv"


def _own_columns(cells: pa.Table) -> pa.Table:
    empty = [name for name in cells.column_names if cells[name].null_count == len(cells)]
    return cells.drop_columns([*empty, "table_name", "table_order", "cell_id"])
