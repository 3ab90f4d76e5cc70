"""A caution says what happened, how much money it touches and what to do."""

import re
import shutil

import duckdb
import pytest

from quantariff.report.cautions import cautions
from quantariff.report.data_findings import FINDINGS, ON_THE_WHOLE_BOOK
from support import Warehouse


def cautions_after(change, warehouse, folder):
    shutil.copy(warehouse.path, folder)
    with duckdb.connect(Warehouse(folder).path) as connection:
        connection.execute(change)
        return cautions(connection)


def test_every_cleaning_rule_has_words_and_none_is_called_by_its_column_name(demo, tmp_path):
    names = {name for (name,) in demo.rows("select check_name from marts.data_quality")}
    assert names == {*FINDINGS, *ON_THE_WHOLE_BOOK}
    losses = demo.value("select amount from marts.data_quality where check_name = 'losses_used'")
    change = f"""
        update marts.data_quality set row_count = 61, amount = {losses / 20}
        where check_name <> 'losses_used'
    """
    found = cautions_after(change, demo, tmp_path)
    assert not [name for name in names if "_" in name and name in " ".join(found)]
    money = f"GBP {losses / 20:,.0f} (5.0% of the book's losses)"
    counted = [one for one in found if one.startswith("Found 61 ") and money in one]
    assert len(counted) == sum(bool(one.advice) for one in FINDINGS.values())
    assert len(found) == len(counted) + len(ON_THE_WHOLE_BOOK)


@pytest.mark.parametrize(("ratio", "direction"), [(1.3, "low"), (0.7, "high")])
def test_a_missed_back_test_says_which_way_the_price_is_out(demo, tmp_path, ratio, direction):
    where = "level = 'Wales' and peril = 'windscreen'"
    change = f"""
        create table marts.missed as from marts.peril_back_tests;
        drop view marts.peril_back_tests;
        alter table marts.missed rename to peril_back_tests;
        update marts.peril_back_tests set status = 'caution', actual = {ratio} * expected
        where {where} and check_name = 'claim_count' and sample = 'training'
    """
    [caution] = cautions_after(change, demo, tmp_path)
    expected = demo.value(f"select expected_loss / 4 from marts.segment_peril_losses where {where}")
    assert f"prices may be too {direction}. This touches GBP {expected:,.0f} of expected" in caution


def test_unloaded_policies_are_counted_in_money(odd_names):
    expected = odd_names.value("select max(expected_loss) from marts.scenarios")
    [caution] = re.findall(r"scenario too low, .*", odd_names.output)
    assert f"{expected:,.0f} of expected loss (100% of the book's). Raise tau." in caution
