"""Each way of saving one table must read as the same table."""

import datetime
import gzip

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.staging.sources import policy_source

ROLES = {"id": "No", "exposure": "Years", "claim_amount": "Paid", "date": "Start"}
FACTORS = {"Région": "categorical", "Age": "numeric"}
CLEAN = pd.DataFrame(
    {
        "No": [f"{number:04d}" for number in range(30)],
        "Years": [0.5, 1, 0.125] * 10,
        "Paid": [0, 1234.5, -80.25, 1_000_000, 0, 7] * 5,
        "Start": [datetime.date(2024, 3, day) for day in range(1, 31)],
        "Région": ["Côte €", "01", None] * 10,
        "Age": [18, None, 1250, 47, 80] * 6,
    }
)
TEXT = CLEAN.to_csv(index=False)
TOTALS = f"Total,{CLEAN.Years.sum()},{CLEAN.Paid.sum()},,,\n"


def read(path, factors=FACTORS, roles=ROLES, **options):
    book = Book(name="b", policies={"path": path} | roles | options, factors=factors)
    return policy_source(book).read().to_pandas().query("not is_skipped")


def assert_is_clean(table):
    columns = ["policy_id", "exposure", "claim_amount", "date", "factor_1", "factor_2"]
    found = table[columns].set_axis(CLEAN.columns, axis=1).sort_values("No", ignore_index=True)
    pd.testing.assert_frame_equal(found, CLEAN)


def written(column, style, **options):
    return CLEAN.assign(**{column: CLEAN[column].map(style, na_action="ignore")}).to_csv(
        index=False, **options
    )


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "windows-1252": TEXT.encode("cp1252"),
    "gzip": gzip.compress(TEXT.encode()),
    "windows lines": TEXT.replace("\n", "\r\n") + "\x1a",
    "old mac lines": TEXT.replace("\n", "\r"),
    "tabs": CLEAN.to_csv(index=False, sep="\t"),
    "declared delimiter": "sep=|\n" + CLEAN.to_csv(index=False, sep="|"),
    "decimal commas": CLEAN.to_csv(index=False, sep=";", decimal=","),
    "german": written("Paid", lambda v: f"{german(v)}\u00a0€", sep=";", decimal=","),
    "thousands": written("Paid", "{:,.2f}".format),
    "swiss": written("Paid", lambda v: f"CHF {v:,.2f}".replace(",", "'")),
    "accounting": written("Paid", lambda v: f"(£{-v:,.2f})" if v < 0 else f" £{v:,.2f} "),
    "trailing minus": written("Paid", lambda v: f"{-v}-" if v < 0 else v),
    "titles": "Motor book, as at March\nConfidential,,,,,\n\n" + TEXT,
    "empty rows": TEXT.replace("\n0007", "\n\n,,,,,\n  \n0007"),
    "totals and a note": TEXT + TOTALS + "\n(30 rows affected)\n",
    "totals on top": TEXT.replace("\n", "\n" + TOTALS, 1),
    "totals with no label": TEXT + TOTALS.removeprefix("Total"),
    "header case and spaces": TEXT.replace(
        "No,Years,Paid,Start,Région", " no ,YEARS, paid,start ,RE\u0301GION"
    ),
    "header again": TEXT.replace("\n0007", "\n" + TEXT.splitlines()[0] + "\n0007"),
    "trailing delimiters": TEXT.replace("\n", ",\n"),
    "any row order": CLEAN.sample(frac=1, random_state=0).to_csv(index=False),
    **{
        f"missing as {word}": CLEAN.to_csv(index=False, na_rep=word)
        for word in ("NA", "n/a", "NULL", "#N/A", "NaN")
    },
    **{
        f"dates as {form}": written("Start", lambda day, form=form: day.strftime(form))
        for form in (
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d-%b-%y",
            "%B %d, %Y",
            "%Y%m%d",
            "%Y-%m-%dT23:59:59-08:00",
        )
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_text_in_any_usual_form(tmp_path, form):
    content, path = FORMS[form], tmp_path / "a [1]*.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert_is_clean(read(path))


def test_a_workbook_with_a_cover_sheet_formatted_ids_and_mixed_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Policies")
    for row in (["Motor book"], [], list(CLEAN.columns)):
        sheet.append(row)
    for row in CLEAN.astype(object).where(CLEAN.notna(), None).itertuples(index=False):
        sheet.append([int(row[0]), *row[1:]])
        sheet.cell(sheet.max_row, 1).number_format = "0000"
    sheet["C5"] = "1.234,50"
    sheet.append(["Total", None, CLEAN.Paid.sum()])
    book.save(tmp_path / "p.xlsx")
    assert_is_clean(read(tmp_path / "p.xlsx"))

    sheet["C6"] = "=1+1"
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="row 6, column 'Paid': '#NEVER CALCULATED'"):
        read(tmp_path / "p.xlsx")
    book.copy_worksheet(sheet)
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="Set sheet to 'Policies' or 'Policies Copy'"):
        read(tmp_path / "p.xlsx")


def test_parquet_files_a_glob_and_a_duckdb_table(tmp_path):
    folder = tmp_path / "parts [1]"
    folder.mkdir()
    CLEAN[:10].to_parquet(folder / "a.parquet")
    CLEAN[10:].iloc[:, ::-1].astype({"Years": "float32", "Région": "category"}).to_parquet(
        folder / "b.parquet"
    )
    assert_is_clean(read(folder / "*.parquet"))
    assert_is_clean(read(folder))
    with duckdb.connect(tmp_path / "p.db") as connection:
        connection.execute(
            'create table "my ""book""" as from CLEAN; create table other as select 1'
        )
    assert_is_clean(read(tmp_path / "p.db", table='my "book"'))
    with pytest.raises(InputError, match=r"holds 2 tables\. Set table to"):
        read(tmp_path / "p.db")


def test_typed_ids_keep_their_digits_and_ids_of_several_columns_stay_distinct(tmp_path):
    table = {
        "a": ["x|y", "x", "x"],
        "b": ["z", "y|z", "z"],
        "code": [123456789012.0, np.nan, 0.1 + 0.2],
    }
    parquet.write_table(pa.table(table | {"Paid": [1.234, 1.0, 2.0]}), tmp_path / "p")
    found = read(
        tmp_path / "p", {"code": "categorical"}, {"id": ["a", "b"], "claim_amount": "Paid"}
    )
    assert found.policy_id.tolist() == [r"x\|y|z", r"x|y\|z", "x|z"]
    assert found.factor_1.fillna("").tolist() == ["123456789012", "", "0.30000000000000004"]


def test_a_first_decimal_on_row_500_000_settles_the_whole_column(tmp_path):
    (tmp_path / "p.csv").write_text("Paid;x\n1.234;a\n" + "7;a\n" * 499_998 + "0,25;a\n")
    paid = read(tmp_path / "p.csv", {}, {"claim_amount": "Paid"}).claim_amount
    assert (len(paid), paid.iloc[0], paid.iloc[-1]) == (500_000, 1234, 0.25)


def test_real_names_are_not_taken_for_missing_values_or_totals(tmp_path):
    (tmp_path / "p.csv").write_text(
        "Cover,Zone,Paid\n" + "Total,EU,5\nNone,NA,6\n" * 20 + "Total,,7\n"
    )
    factors = {"Cover": "categorical", "Zone": "categorical"}
    found = read(tmp_path / "p.csv", factors, {"claim_amount": "Paid"})
    assert found.factor_1.value_counts().to_dict() == {"Total": 21, "None": 20}
    assert found.factor_2.value_counts().to_dict() == {"EU": 20, "NA": 20}


@pytest.mark.parametrize(
    ("content", "phrase", "setting", "column", "value"),
    [
        (
            'Paid,Start\n7,\n"1,234",\n',
            "row 3, column 'Paid': '1,234'",
            {"decimal": "point"},
            "claim_amount",
            1234,
        ),
        (
            "Paid;Start\n7;\n1.234;\n",
            "row 3, column 'Paid': '1.234'",
            {"decimal": ","},
            "claim_amount",
            1234,
        ),
        (
            "Paid,Start\n7,01/01/2024\n7,03/04/2024\n",
            "row 3, column 'Start': '03/04/2024'",
            {"date_order": "mdy"},
            "date",
            datetime.date(2024, 3, 4),
        ),
        (
            "Paid,Start\n7,\n7,31/12/30\n",
            "'31/12/30' could be more than one date",
            {"date_order": "ymd"},
            "date",
            datetime.date(2031, 12, 30),
        ),
    ],
)
def test_an_ambiguous_file_stops_until_the_named_setting_is_given(
    tmp_path, content, phrase, setting, column, value
):
    (path := tmp_path / "p.csv").write_text(content)
    roles = {"claim_amount": "Paid", "date": "Start"}
    with pytest.raises(InputError) as refusal:
        read(path, {}, roles)
    for part in (str(path), phrase, f"Set {next(iter(setting))} to", "under policies"):
        assert part in str(refusal.value)
    assert read(path, {}, roles, **setting)[column].iloc[-1] == value


REFUSED = {
    "has no header": "",
    "a header and no rows": TEXT.splitlines()[0],
    "no column 'Age', which factors names. Did you mean 'Ages'?": TEXT.replace("Age", "Ages"),
    "2 columns named 'Age'": CLEAN.assign(x=1).to_csv(index=False).replace(",x", ",Age"),
    "row 3: 7 cells, where the header has 6": TEXT.replace("1234.5", "1,234.5").replace(
        "01,\n", "01,5\n"
    ),
    "row 31: 3 cells": TEXT[: TEXT.rindex(",2024")],
    "row 3: a quote is not closed": TEXT.replace("0001,", '"0001,'),
    "row 7, column 'Paid': 'seven' is not a number": TEXT.replace("7.0,2024", "seven,2024"),
    "has a decimal comma, but": TEXT.replace("1234.5", '"12,5"'),
    "is in $, but": TEXT.replace("1234.5", "€5").replace("-80.25", "$5"),
    "row 31, column 'Start': '2024-02-30' is not a date": TEXT.replace("03-30", "02-30"),
    "row 9, column 'No': the id is empty": TEXT.replace("0007,", ","),
    "column 'No' must identify each row, but 1 of its values repeat, such as 0006": TEXT.replace(
        "0007,", "0006,"
    ),
    "Look for lost rows or subtotals": TEXT + "Total,99,99,,,\n",
    "the value is the sum of all the others": TEXT + TOTALS.replace("Total", "9999"),
    "is not all utf-8 text. Set encoding": TEXT.replace("R", "é,R").encode()
    + "é\n".encode("cp1252"),
    "the one it was saved in": TEXT.replace("Côte €", "Москва").replace("é", "e").encode("cp1251"),
    "a line of over 1,000,000 characters": "x" * 1_000_001,
    "is not a table": bytes(range(256)),
    "Cannot read": gzip.compress(TEXT.encode())[:-20],
    "export it again": b"PAR1 cut short",
    "Save it as plain xlsx": b"\xd0\xcf\x11\xe0" + bytes(100),
    "20,001 levels, and the limit is 20,000": "No,Years,Paid,Start,Région,Age\n"
    + "".join(f"{n},1,0,,{n},1\n" for n in range(20_001)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, message):
    content = REFUSED[message]
    (tmp_path / "p.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as refusal:
        read(tmp_path / "p.csv")
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)
