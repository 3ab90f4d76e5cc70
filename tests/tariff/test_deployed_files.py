"""Every shape of table, with names that could be taken for code, against a product by hand."""

import sqlite3
from contextlib import closing
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from quantariff.estimators.shared.banding import round_cuts
from quantariff.estimators.shared.tables import Axis, Table, TableProduct
from quantariff.fits.tariff.published import PublishedTariff
from quantariff.outputs.tariff_sql import TariffQuery
from quantariff.outputs.tariff_workbook import TariffWorkbook
from support.deployed import by_sql, by_workbook
from support.odd_book import ODD_FACTOR, ODD_LEVELS

LEVELS = [*ODD_LEVELS, "a*", "A*", "(missing)", "(other)"]
ODD = Axis(ODD_FACTOR, LEVELS, other=7)
SIZE = Axis("size; --", cuts=[-1.5, 1e-5, 2e21], other=4)
MAKE, MODEL = Axis("make", ["(missing)", "x", "y"]), Axis("model", ["01", "2"])
COVER = Axis("Cover", ["fire", "fire + a + b", "(none)"])
TABLES = (
    Table.full([ODD], np.log([2, 3, 5, 7, 11, 13, 17, 19])),
    Table.full([SIZE], np.log([0.1, 0.2, 0.3, 0.4, 0.5])),
    Table.full([COVER], np.array([0, np.log(1.5), -np.inf])),
    Table.full([SIZE, ODD], np.log(1 + np.arange(40) / 100)),
    Table([MAKE, MODEL], [1, 2, 5], np.log([23, 29, 31]).tolist()),
)
# The odd level, the size, the make, the model, the two covers, and the premium over the base.
CASES = [
    (ODD_LEVELS[0], -2, "x", "01", "yes", "no", 2 * 0.1 * 1.00 * 29),
    (ODD_LEVELS[1], -1.5, "y", "2", "1", "TRUE", 3 * 0.2 * 1.09 * 31 * 1.5),
    (ODD_LEVELS[2], 1e-5, "y", "01", "x", None, 5 * 0.3 * 1.18),
    (ODD_LEVELS[1], -1.5 - 2e-14, "y", "01", "x", None, 3 * 0.2 * 1.09),
    (ODD_LEVELS[1], -1.5 - 1e-11, "y", "01", "x", None, 3 * 0.1 * 1.01),
    (ODD_LEVELS[2], 1e-5 - 2e-19, "y", "01", "x", None, 5 * 0.3 * 1.18),
    (ODD_LEVELS[3], 3e21, None, "2", "5000", "0", 7 * 0.4 * 1.27 * 23),
    ("a*", None, "z", "2", "y", "-", 11 * 0.5 * 1.36),
    ("A*", 0, "x", None, "y", "n", 13 * 0.2 * 1.13),
    (None, 0, "x", "3", "y", "n", 17 * 0.2 * 1.14),
    ("ab", 0, "x", "3", "y", "n", 19 * 0.2 * 1.15),
    ("ab", 0, "x", "3", "n", "n", 0),
    ("ab", 0, "x", "3", "n", "y", np.nan),
]


def test_the_query_and_the_workbook_multiply_out_every_shape_of_table(tmp_path):
    covers = {"fire": "has 'fire'", "a + b": "has both"}
    tariff = PublishedTariff(TableProduct(TABLES, np.log(100)), [], covers, "Cover")
    names = [ODD_FACTOR, SIZE.name, "make", "model", *covers.values()]
    quotes = pd.DataFrame([case[:-1] for case in CASES], columns=names)
    expected = pytest.approx([100 * case[-1] for case in CASES], rel=1e-12, nan_ok=True)

    levels = {axis.name: axis.levels for axis in (ODD, MAKE, MODEL)}
    (tmp_path / "tariff.sql").write_text(TariffQuery(tariff, levels, None).text())
    for premiums in by_sql(tmp_path, quotes):
        assert premiums == expected

    mixes = ["fire", "fire + a + b", *["fire"] * 9, "(none)", "a + b"]
    quotes = quotes[names[:4]].assign(Cover=mixes)
    own = np.exp(tariff.product.log_mean(pa.Table.from_pandas(quotes[2:5])))
    assert own == pytest.approx([100 * case[-1] for case in CASES[2:5]], rel=1e-12)
    examples = pa.Table.from_pylist([quotes.iloc[0].to_dict()] * len(quotes))
    added = ("large_loss_load", "fixed_expense", "commission", "profit", "minimum_premium")
    terms = dict.fromkeys(added, 0)
    with TariffWorkbook(tmp_path / "tariff.xlsx", tariff) as workbook:
        workbook.fill(examples, terms, [[1.0] * len(table.cells) for table in TABLES])
    assert by_workbook(tmp_path, quotes).tariff_premium.to_numpy() == expected


def test_a_number_that_arithmetic_left_a_hair_short_is_in_the_band_of_its_name():
    values = np.array([0.29 * 100, 29, 0.57 * 100, 0.58 * 100, 58, 59])
    assert values[3] < 58
    axis = Axis("bonus", cuts=round_cuts(values, np.ones(6, int)))
    assert axis.cuts == [57, 58, 59]
    assert axis.places(pa.table({"bonus": values})).tolist() == [0, 0, 1, 2, 2, 3]


def test_sqlite_does_not_read_every_postcode_for_every_quote(tmp_path):
    codes, steps = [f"p{number}" for number in range(2000)], []
    ratios = 1 + np.arange(2000) / 1000
    product = TableProduct((Table.full([Axis("code", codes)], np.log(ratios)),))
    query = TariffQuery(PublishedTariff(product, [], {}, "Cover"), {"code": codes}, None).text()
    quotes = pd.DataFrame({"code": [*codes, "new"]})
    (tmp_path / "tariff.sql").write_text(query)
    for premiums in by_sql(tmp_path, quotes):
        assert premiums == pytest.approx([*ratios, 1], rel=1e-12)
    with closing(sqlite3.connect(":memory:")) as connection:
        quotes.to_sql("quotes", connection)
        connection.set_progress_handler(lambda: steps.append(1), 1000)
        connection.execute(query).fetchall()
    assert 0 < 1000 * len(steps) < len(codes) ** 2 / 4


def test_every_shape_of_table_is_read_back_from_its_rows_alone():
    grid = Table.full([Axis("x", cuts=[1.0]), Axis("y")], np.log([2, 3]))
    product = TableProduct((*TABLES, grid), np.log(100))
    inputs = SimpleNamespace(
        numbers={SIZE.name, "x", "y"}, whole_numbers=[], covers={}, cover_name="Cover"
    )
    names = [axis.name for axis in (ODD, SIZE, MAKE, MODEL)]
    X = pa.table({name: [case[at] for case in CASES[:6]] for at, name in enumerate(names)})
    for name, value in {"Cover": "fire", "x": 2.0, "y": 0.0}.items():
        X = X.append_column(name, pa.repeat(value, len(X)))
    tariff = PublishedTariff.of(product, inputs)
    read = PublishedTariff.read(duckdb.from_arrow(tariff.rows(X, np.ones(len(X)))), inputs)
    for table, again in zip(product.tables, read.product.tables, strict=True):
        assert (again.axes, again.cells) == (table.axes, table.cells)
    assert read.predict(X) == tariff.predict(X)
