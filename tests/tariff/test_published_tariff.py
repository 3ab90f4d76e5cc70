"""The tables, what is added to them, and the files that price without Quantariff."""

import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sqlglot
import yaml

from quantariff.book.schema import DEFAULT_SCENARIOS
from quantariff.builds.building import build
from support import ROOT, Warehouse, assert_refused, controlled_book, quantariff_here
from support.deployed import by_sql, by_workbook
from support.odd_book import ODD_FACTOR, ODD_LEVELS
from support.warm import warm_starts

PRICED = "from marts.policy_tariff inner join marts.policies using (policy_id) order by policy_id"
pytestmark = pytest.mark.build


def exported(warehouse, folder):
    result = quantariff_here("export", "--tariff", folder, "--warehouse", warehouse.folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.mark.parametrize("name", ["controlled", "demo"])
def test_the_tables_follow_the_technical_premium_and_have_its_total(request, name):
    warehouse = request.getfixturevalue(name)
    rows, [summary] = (
        warehouse.frame(PRICED),
        warehouse.frame("from marts.tariff_summary").itertuples(),
    )
    assert rows.exposure @ rows.tariff_premium == pytest.approx(
        rows.exposure @ rows.technical_premium, rel=1e-10
    )
    distance = np.average(
        abs(rows.tariff_premium / rows.technical_premium - 1), weights=rows.exposure
    )
    assert summary.mean_distance == pytest.approx(distance)
    assert distance < 0.05
    assert 0 < summary.two_way_tables <= 15
    assert abs(summary.tariff_deviance / summary.technical_deviance - 1) < 0.005
    years = warehouse.frame(
        "select sum(exposure) as years from marts.tariff_tables group by table_order"
    ).years
    assert years.to_numpy() == pytest.approx(rows.exposure.sum())


def test_the_commercial_premium_and_the_rate_change_are_as_worked_by_hand(controlled):
    rows = controlled.frame(
        PRICED.replace("from", "select *, policies.charged_premium as charged from")
    )
    indicated, yearly = (
        ((rows.tariff_premium + 20) / 0.8).clip(lower=300),
        rows.charged / rows.exposure,
    )
    commercial = indicated.clip(0.7 * yearly, 1.3 * yearly)
    assert rows.commercial_premium.to_numpy() == pytest.approx(commercial, rel=1e-12)
    assert {300, 420, 780} <= set(commercial.round(6))
    [summary] = controlled.frame("from marts.tariff_summary").itertuples()
    changes = [
        (rows.exposure * own)[yearly.notna()].sum() / rows.charged.sum() - 1
        for own in (indicated, commercial)
    ]
    assert [summary.indicated_rate_change, summary.capped_rate_change] == pytest.approx(changes)
    assert f"an indicated rate change of {changes[0]:+.1%}" in controlled.output


def test_the_holdouts_deviance_is_scikit_learns(demo):
    from sklearn.metrics import mean_tweedie_deviance

    rows = demo.frame(PRICED).query("is_holdout and is_modelled")
    [summary] = demo.frame("from marts.tariff_summary").itertuples()
    rates, means = rows.claim_amount / rows.exposure, rows.tariff_premium / 1.1
    expected = mean_tweedie_deviance(rates, means, sample_weight=rows.exposure, power=1.5)
    assert summary.tariff_deviance == pytest.approx(expected * rows.exposure.mean(), rel=1e-6)


def test_the_breakdown_leads_from_the_base_rate_to_the_commercial_premium(controlled):
    steps = controlled.frame(
        "from marts.policy_breakdown where policy_id like '1_' order by policy_id, step_order"
    )
    premiums = controlled.frame(PRICED).set_index("policy_id")
    assert steps.policy_id.nunique() == 10
    for policy, own in steps.groupby("policy_id"):
        premium = 0
        for step in own.itertuples():
            premium = (
                premium + step.amount if np.isnan(step.relativity) else premium * step.relativity
            )
            assert step.premium == pytest.approx(premium)
        assert premium == pytest.approx(premiums.commercial_premium[policy])
        assert own.level[own.step == "channel"].item() == premiums.channel[policy]


def test_new_expenses_refit_nothing_not_even_the_tables(controlled, tmp_path):
    folder = shutil.copytree(controlled.folder.parent, tmp_path / "copy", symlinks=True)
    settings = controlled_book.SETTINGS | {"tariff": {"expenses": {"commission": 0.5}}}
    (folder / "book.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    steps = []
    with warm_starts():
        build(folder / "book.yml", folder / "warehouse", steps.append)
    assert not [step.name for step in steps if step.layer in ("features", "fits")]
    assert {"tariff_terms", "tariff_cells"} & {step.name for step in steps} == {"tariff_terms"}
    after = Warehouse(folder / "warehouse").frame(PRICED)
    assert after.commercial_premium.to_numpy() == pytest.approx(
        2 * controlled.frame(PRICED).tariff_premium
    )


def test_the_query_and_the_workbook_give_the_builds_premiums(controlled, tmp_path):
    (tmp_path / "table_40_stale.csv").write_text("")
    folder, rows = exported(controlled, tmp_path), controlled.frame(PRICED)
    quotes = (
        controlled_book.policies()
        .drop(columns="year")
        .sort_values("id", key=lambda ids: ids.astype(str))
    )
    # As a database might hold them: postcodes as numbers, and regions that passed through floats.
    for typed in (quotes, quotes.astype({"postcode": int, "region": float})):
        for premiums in by_sql(folder, typed):
            assert premiums == pytest.approx(rows.tariff_premium.to_numpy(), rel=1e-9)
    assert quotes.age[:20].isna().any()
    sheet = by_workbook(folder, quotes[:20])
    for name in ("tariff_premium", "indicated_premium"):
        assert sheet[name].to_numpy() == pytest.approx(rows[name][:20], rel=1e-9)
    assert len(list(folder.glob("table_*.csv"))) == controlled.value(
        "select max(table_order) + 1 from marts.tariff_tables"
    )
    assert len(pd.read_csv(folder / "tariff_tables.csv")) == controlled.value(
        "select count(*) from marts.tariff_tables"
    )
    query = sqlglot.parse_one((folder / "tariff.sql").read_text(), read="postgres")
    functions = {type(one).__name__ for one in query.find_all(sqlglot.exp.Func)}
    assert functions <= {"Case", "If", "And", "Or", "Cast", "Coalesce", "Lower", "Trim"}


def test_missing_and_unseen_values_are_priced_as_the_build_prices_them(controlled, tmp_path):
    folder, usual = exported(controlled, tmp_path), controlled_book.policies().iloc[1].to_dict()
    base = controlled.value(
        "select level_1 from marts.tariff_tables where table_name = 'bonus' and is_default"
    )
    alike = [
        ({"channel": "phone"}, {"channel": "broker"}),
        ({"channel": None}, {"channel": " broker "}),
        ({"bonus": "Z"}, {"bonus": base}),
        ({"power": None}, {"power": 8}),
        ({"power": 99}, {"power": 12}),
        ({"postcode": "new"}, {"postcode": None}),
        ({"east": None}, {"north": None}),
    ]
    quotes = pd.DataFrame([usual | change for pair in alike for change in pair])
    sheet = by_workbook(folder, quotes.replace(" broker ", "broker")).tariff_premium.to_numpy()
    for premiums in by_sql(folder, quotes):
        assert premiums[::2] == pytest.approx(premiums[1::2], rel=1e-12)
        assert premiums == pytest.approx(sheet, rel=1e-9)
        assert len(set(premiums)) >= 5


def test_the_terms_and_the_cover_are_rated_from_the_files_own_columns(demo, tmp_path):
    folder, rows = exported(demo, tmp_path), demo.frame(PRICED)
    quotes = pd.read_csv(demo.folder / "demo" / "policies.csv").sort_values("policy_number")
    for premiums in by_sql(folder, quotes):
        assert premiums == pytest.approx(rows.tariff_premium.to_numpy(), rel=1e-9)
    excesses = demo.frame("from marts.tariff_tables where table_name = 'excess'").relativity
    assert excesses.is_monotonic_decreasing and excesses.iloc[-1] < 0.9 * excesses.iloc[0]
    covers = demo.frame(
        "from marts.policy_breakdown where step = 'Cover bought' order by policy_id limit 20"
    ).level
    sheet = by_workbook(folder, quotes[:20].assign(**{"Cover bought": covers.tolist()}))
    assert sheet.tariff_premium.to_numpy() == pytest.approx(rows.tariff_premium[:20], rel=1e-9)


def test_the_users_text_stays_text(odd_names, tmp_path):
    folder = exported(odd_names, tmp_path)
    cells = [c for s in openpyxl.load_workbook(folder / "tariff.xlsx") for row in s for c in row]
    assert {ODD_FACTOR, *ODD_LEVELS} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert not [c for c in cells if c.data_type == "f" and re.search("1\\+1|script|Brien", c.value)]
    assert '"\'=1+1"' in (folder / "tariff_tables.csv").read_text()


def test_a_book_without_a_tariff_has_empty_marts_and_says_what_to_add(plain_demo, tmp_path):
    for mart in ("tariff_tables", "tariff_summary", "policy_tariff", "policy_breakdown"):
        assert plain_demo.rows(f"from marts.{mart}") == []
    result = quantariff_here(
        "export", "--tariff", tmp_path / "out", "--warehouse", plain_demo.folder
    )
    assert_refused(result, "Add `tariff: true`")
    assert_refused(quantariff_here("export"), "--to", "--tariff")
    assert (
        tuple(pd.read_csv(ROOT / "seeds" / "default_scenarios.csv").scenario) == DEFAULT_SCENARIOS
    )
