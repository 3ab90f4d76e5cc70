"""The exports and the catalogue."""

import csv

import openpyxl
import pytest

from quantariff.outputs import export, workbook
from support import assert_refused, quantariff, quantariff_here
from support.odd_book import ODD_FACTOR, ODD_LEVELS


def test_the_users_text_stays_text_in_a_workbook_and_no_row_is_lost(
    odd_names, tmp_path, monkeypatch
):
    for module in (export, workbook):
        monkeypatch.setattr(module, "SHEET_ROWS", 1500)
    notes = []
    export.export(tmp_path / "m.xlsx", odd_names.folder, ["policies"], notes.append)
    assert notes == ["policies: its 2,000 rows run on over several sheets."]
    book = openpyxl.load_workbook(tmp_path / "m.xlsx")
    rows = [row for name in ("policies", "policies 2") for row in book[name].iter_rows(min_row=2)]
    assert [row[0].value for row in rows] == [f"{number:05d}" for number in range(2000)]
    assert book["policies"]["G1"].value == ODD_FACTOR
    assert {(row[6].value, row[6].data_type) for row in rows} == {
        (text, "s") for text in ODD_LEVELS
    }


def test_a_workbook_says_which_long_marts_it_left_out(odd_names, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "MOST_ROWS_UNASKED", 1999)
    notes = []
    export.export(tmp_path / "m.xlsx", odd_names.folder, on_note=notes.append)
    book = openpyxl.load_workbook(tmp_path / "m.xlsx", read_only=True)
    assert "scenarios" in book
    assert "policies" not in book
    [(_, rows, note)] = (row for row in book["contents"].values if row[0] == "policies")
    assert (rows, f"policies: {note}." in notes) == (2000, True)


def test_csv_files_hold_every_mart_and_no_formula(odd_names, tmp_path):
    result = quantariff("export", "--to", tmp_path, "--warehouse", odd_names.folder)
    assert result.returncode == 0, result.stderr
    feeds = (odd_names.folder / "feeds").iterdir()
    assert {path.stem for path in tmp_path.iterdir()} == {path.stem for path in feeds}
    with (tmp_path / "policies.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[7]["policy_id"] == "00007"
    assert {row[ODD_FACTOR] for row in rows} == {text.replace("=1", "'=1") for text in ODD_LEVELS}


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["--to", "a.pdf"], "Give an .xlsx file"),
        (["--to", "a.csv", "--mart", "scenario"], "'scenarios'?"),
    ],
)
def test_export_names_a_mistake(demo, tmp_path, arguments, phrase):
    assert_refused(
        quantariff_here("export", *arguments, "--warehouse", demo.folder, cwd=tmp_path), phrase
    )
    assert not list(tmp_path.iterdir())


def test_the_catalogue_has_the_lineage_and_the_books_own_columns(demo, tmp_path):
    result = quantariff_here("docs", "--to", tmp_path, "--warehouse", demo.folder)
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "index.html").read_text()
    for text in ("exposure.quantariff.feeds", "model.quantariff.portfolio_risk", "no_claims_years"):
        assert text in page
