"""However numbers and dates are written, they are read as they were meant, or refused."""

import datetime
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers import Column, TableReader
from quantariff.readers.typed import ArrowTable

AMOUNTS = st.lists(st.decimals(-(10**9), 10**9, places=3), min_size=1, max_size=6)
DAYS = st.lists(
    st.dates(datetime.date(1970, 1, 1), datetime.date(2060, 1, 1)), min_size=1, max_size=6
)
DATE_FORMS = {
    "dmy": ["%d/%m/%Y", "%d.%m.%y", "%-d-%-m-%Y %H:%M", "%d%b%Y", "%A, %d %B %Y"],
    "mdy": ["%m/%d/%Y", "%-m/%-d/%y %I:%M:%S %p", "%b %d, %Y"],
    "ymd": ["%Y-%m-%d", "%y/%m/%d", "%Y%m%d", "%Y.%m.%d %H:%M:%S.%f+01:00"],
}


def parse(texts, kind, **options):
    file = DataFile(path=Path("f"), **options)
    reader = TableReader(
        file, [ArrowTable(file.path, pa.table({"x": texts}))], [Column("x", kind, "")]
    )
    return next(reader.batches()).columns[0].to_pylist()


def parse_or_refuse(texts, kind, setting):
    try:
        return parse(texts, kind)
    except InputError as refusal:
        assert f"Set {setting} to" in str(refusal)
        return None


@given(
    AMOUNTS,
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u202f")]),
    st.integers(0, 3),
    st.sampled_from(["{}", "£{}", "{} €", "USD {}", "A${}"]),
    st.sampled_from(["-{}", "({})", "{}-", "\u2212{}"]),
)
def test_numbers(amounts, marks, places, currency, negative):
    amounts = [round(amount, places) for amount in amounts]
    digits = (
        f"{abs(amount):,f}".translate({ord("."): marks[0], ord(","): marks[1]})
        for amount in amounts
    )
    texts = [
        (negative if amount < 0 else "{}").format(currency.format(text))
        for amount, text in zip(amounts, digits, strict=True)
    ]
    meant = [float(amount) for amount in amounts]
    assert parse(texts, "number", decimal=marks[0]) == meant
    # With nothing else to go by, a lone point is a decimal point.
    if not (marks[1] == "." and places == 0):
        assert parse_or_refuse(texts, "number", "decimal") in (meant, None)


@given(st.lists(st.floats(-1e17, 1e17), min_size=1, max_size=6))
def test_every_digit_of_a_float_survives_as_text_and_as_a_typed_column(values):
    assert parse([repr(value) for value in values], "number") == values
    assert parse(values, "number", decimal=",") == values


@given(st.text("0123456789.,-+()e €'", max_size=9))
def test_any_text_is_a_number_with_its_own_digits_or_a_refusal(text):
    try:
        [value] = parse([text], "number")
    except InputError:
        return
    if value and "e" not in text:
        digits = "".join(filter(str.isdigit, text)).strip("0")
        assert "".join(map(str, Decimal(repr(value)).as_tuple().digits)).strip("0") == digits


@given(DAYS, st.sampled_from([(order, form) for order in DATE_FORMS for form in DATE_FORMS[order]]))
def test_dates(days, style):
    texts = [day.strftime(style[1]) for day in days]
    assert parse(texts, "date", date_order=style[0]) == days
    assert parse_or_refuse(texts, "date", "date_order") in (days, None)


@pytest.mark.parametrize(
    ("levels", "given", "meant"),
    [
        ("TRUE FALSE", [True, False], ["TRUE", "FALSE"]),
        ("true false", ["TRUE", "False", "1"], ["true", "false", "true"]),
        ("Y N", [True, False], ["Y", "N"]),
        ("0 1", [True, False], ["1", "0"]),
        ("F M", [False], ["false"]),
        ("01 02 A", [1.0, 2.0, 3.0], ["01", "02", "3"]),
        ("1 2", ["01", "2.0"], ["1", "2"]),
        ("02 002 2", ["02", "2.0", "0002"], ["02", "2", "0002"]),
        ("02 002", [2], ["2"]),
        ("1.50 10% $1,000", [1.5, 0.1, 1000.0], ["1.50", "10%", "$1,000"]),
        ("31/01/2024 x", [datetime.date(2024, 1, 31)], ["31/01/2024"]),
    ],
)
def test_a_quotes_value_is_the_one_level_that_it_could_mean(levels, given, meant):
    file, column = DataFile(path=Path("f")), Column("x", "text", "", frozenset(levels.split()))
    reader = TableReader(file, [ArrowTable(file.path, pa.table({"x": given}))], [column])
    assert next(reader.batches()).columns[0].to_pylist() == meant


def test_a_day_may_be_excels_number_for_it_but_not_that_of_sas():
    assert parse(["45322", "45322.75"], "date") == [datetime.date(2024, 1, 31)] * 2
    with pytest.raises(InputError, match="is not a date"):
        parse(["23406"], "date")
