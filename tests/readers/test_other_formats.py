"""Statistical packages' files, partitions and workbooks, and the formats that are not read."""

import bz2
import datetime
import lzma
import pickle
import sqlite3
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

from quantariff import errors
from quantariff.book import Book
from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers import Column, TableReader
from quantariff.staging.identity import identify
from quantariff.staging.sources import policy_source
from support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
DAYS = [datetime.date(2024, 3, 1), datetime.date(2024, 3, 2), None, datetime.date(2024, 3, 4)]
QUOTES = {
    "No": ["0001", "0002", "0003", "0004"],
    "Paid": [0, 1234.5, None, 7],
    "Start": DAYS,
    "Region": ["Côte", "Hills", None, "Hills"],
    "Age": [18, None, 47, 80],
}
KINDS = {"No": "id", "Paid": "number", "Start": "date", "Region": "text", "Age": "number"}


def read(path, kinds=KINDS, **options):
    columns = [Column(name, kind, "a key") for name, kind in kinds.items()]
    batches = list(TableReader.open(DataFile(path=path, **options), columns).batches())
    return {
        name: [value for batch in batches for value in batch.columns[index].to_pylist()]
        for index, name in enumerate(kinds)
    }


def coded(rows):
    return rows.assign(Region=rows.Region.map({"Côte": 1.0, "Hills": 2.0}))


LABELS = {"variable_value_labels": {"Region": {1: "Côte", 2: "Hills"}, "Age": {80: "80 or over"}}}
WRITERS = {
    "stata": lambda rows, path: pyreadstat.write_dta(coded(rows), path, **LABELS),
    "stata by pandas": lambda rows, path: rows.astype(
        {"Start": "M8[ns]", "Region": "category"}
    ).to_stata(path, convert_dates={"Start": "td"}, version=118),
    "spss": lambda rows, path: pyreadstat.write_sav(coded(rows), path, **LABELS),
    "sas transport": pyreadstat.write_xport,
    "feather": lambda rows, path: rows.to_feather(path),
    "bzip2": lambda rows, path: path.write_bytes(bz2.compress(rows.to_csv().encode())),
    "xz": lambda rows, path: path.write_bytes(lzma.compress(rows.to_csv().encode())),
}


@pytest.mark.parametrize("form", WRITERS)
def test_a_table_reads_the_same_from_each_package(tmp_path, form):
    WRITERS[form](pd.DataFrame(QUOTES), tmp_path / "quotes")
    assert read(tmp_path / "quotes") == QUOTES


@pytest.mark.parametrize(
    ("name", "options"), [("rds", {}), ("RData", {"table": "quotes"}), ("sas7bdat", {})]
)
def test_files_that_r_wrote(name, options):
    assert read(FIXTURES / f"quotes.{name}", **options) == QUOTES
    assert read(FIXTURES / f"quotes.{name}", {"Entered": "date"}, **options) == {"Entered": DAYS}


def test_a_statistical_file_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"holds 2 tables\. Set table to 'quotes' or 'other'"):
        read(FIXTURES / "quotes.RData")
    (tmp_path / "cut").write_bytes((FIXTURES / "quotes.sas7bdat").read_bytes()[:900])
    with pytest.raises(InputError, match=r"Cannot read .* export it as CSV"):
        read(tmp_path / "cut")
    monkeypatch.setattr(errors, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"pip install '.\[stats\]'"):
        read(FIXTURES / "quotes.rds")


def test_the_folders_of_a_partitioned_table_are_columns_and_part_of_its_identity(tmp_path):
    rows, folder = pd.DataFrame(QUOTES).replace("Hills", "A/B=1"), tmp_path / "run=1"
    rows.to_parquet(folder, partition_cols=["Region", "No"])
    (folder / "_SUCCESS").touch()
    for path in (folder, folder / "**" / "*.parquet"):
        found = pd.DataFrame(read(path)).sort_values("No", ignore_index=True)
        pd.testing.assert_frame_equal(found, rows)
    book = Book(name="b", claims={"path": folder, "amount": "Paid"})
    before = identify(book)["claims_hash"]
    next(folder.glob("Region=C*")).rename(folder / "Region=Coast")
    after = identify(book)["claims_hash"]
    folder = folder.rename(tmp_path / "run=2")
    moved = Book(name="b", claims={"path": folder, "amount": "Paid"})
    assert identify(moved)["claims_hash"] == after != before
    (folder / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta table"):
        read(folder)


def workbook(path, rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_a_header_in_two_tiers_and_merged_labels_away_from_the_first_column(tmp_path):
    rows = [
        [None, "Motor book"],
        [None, "Zone", "Theft", None, "Fire"],
        [None, None, "Count", "Paid", "Count", "Paid"],
        *([None, zone, 1, 2, 3, 4] for zone in ("a", None, None, "b")),
    ]
    path = workbook(tmp_path / "p.xlsx", rows, "B1:F1", "B2:B3", "C2:D2", "E2:F2", "B4:B5")
    found = read(path, {"Zone": "text", "Theft Paid": "number", "Fire Paid": "number"})
    assert found == {"Zone": ["a", "a", None, "b"], "Theft Paid": [2] * 4, "Fire Paid": [4] * 4}


def test_a_merged_amount_is_refused_since_it_would_count_twice(tmp_path):
    path = workbook(tmp_path / "p.xlsx", [["Zone", "Paid"], ["a", 5], ["b"], ["c", 6]], "B2:B3")
    with pytest.raises(InputError, match="row 2, column 'Paid': the cell is merged down to row 3"):
        policy_source(Book(name="b", claims={"path": path, "amount": "Paid"})).read()


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#BEZUG!", "#¿NOMBRE?", "########"])
@pytest.mark.parametrize("kind", ["text", "id", "number"])
def test_an_error_value_stops_at_its_cell_unless_it_is_listed_as_missing(tmp_path, error, kind):
    path = workbook(tmp_path / "p.xlsx", [[], [None, "y", "x"], [None, 1, 1], [None, 2, error]])
    with pytest.raises(InputError, match=r"row 4, column 'x': .* is a spreadsheet's error"):
        read(path, {"x": kind})
    if kind != "id":
        assert read(path, {"x": kind}, missing=[error])["x"][1] is None


def test_formulas_are_read_by_their_values_and_refused_where_those_are_placeholders(tmp_path):
    for name, values in (("calculated", (0, 6)), ("pending", (0, 0))):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["y", 0, 3])
            sheet.write(0, 1, "x")
            for row, value in enumerate(values, start=1):
                sheet.write_formula(row, 1, f"=2*A{row + 1}", value=value)
    assert read(tmp_path / "calculated", {"x": "number"}) == {"x": [0, 6]}
    with pytest.raises(InputError, match=r"row 2, column 'x': .* is a formula with no value"):
        read(tmp_path / "pending", {"x": "number"})


def zipped(rows, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("quotes.csv", rows.to_csv())


NOT_READ = {
    "is JSON": lambda rows, path: rows.to_json(path, orient="records"),
    "is JSON,": lambda rows, path: rows.to_json(path, orient="records", lines=True),
    "is XML or HTML": lambda rows, path: rows.to_html(path),
    "is a SQLite database": lambda rows, path: rows[["No"]].to_sql("t", sqlite3.connect(path)),
    "is a pickle": lambda rows, path: path.write_bytes(pickle.dumps(rows)),
    "is a PDF": lambda rows, path: path.write_bytes(b"%PDF-1.7\n"),
    "is a zip file, but no workbook": zipped,
    "has no header: row 1 holds data": lambda rows, path: rows.to_csv(path, header=False),
}


@pytest.mark.parametrize("message", NOT_READ)
def test_a_file_that_is_not_read_is_named_as_what_it_is(tmp_path, message):
    NOT_READ[message](pd.DataFrame(QUOTES), tmp_path / "quotes.csv")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "quotes.csv")
