"""A quote is priced by the warehouse's own views, whatever tables an edit has them read."""

import lzma

import duckdb
import pytest

from quantariff.errors import InputError
from quantariff.scoring import Tariff
from support import ROOT, Warehouse, assert_scores_its_own_policies


def with_a_levy(folder, levy_rows):
    warehouse = Warehouse(folder)
    packed = (ROOT / "tests" / "fixtures" / "covered-2.duckdb.xz").read_bytes()
    warehouse.path.write_bytes(lzma.decompress(packed))
    with duckdb.connect(warehouse.path) as connection:
        connection.execute(f"""
            create schema settings;
            create table settings.levy as {levy_rows};
            alter view pricing.risk_premiums rename to net_premiums;
            create view pricing.risk_premiums as
            select net.* replace (net.premium * (1 + settings.rate) as premium)
            from pricing.net_premiums as net, (select rate from settings.levy) as settings
        """)
    return warehouse


def test_a_new_setting_in_the_premium_reaches_the_quotes(tmp_path):
    assert_scores_its_own_policies(with_a_levy(tmp_path, "select 0.1::double as rate"), every=50)


def test_a_table_of_the_books_own_risks_is_named(tmp_path):
    with_a_levy(tmp_path, "select 0 as risk_id, 0.1::double as rate")
    with pytest.raises(InputError, match=r"read settings\.levy, whose rows are the book's own"):
        Tariff.load(tmp_path)
