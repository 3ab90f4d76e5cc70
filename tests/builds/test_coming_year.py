"""The figures of the whole book are for one coming year, however long the experience is."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from quantariff.monitoring import monitor
from support import QUICK_MODELS, build, build_marts, quantariff_here, write_book
from support import renewed_book as truth
from support.browser import open_report
from support.dated_books import CLAIMS as CLAIM_COLUMNS
from support.deployed import by_workbook
from support.renewed_book import CAP, DAY, FIXED, LOADING, SETTINGS, VALUED, VARIABLE
from support.warm import warm_starts

pytestmark = pytest.mark.build
POLICIES = truth.policies()
CLAIMS, IN_FORCE = truth.claims(POLICIES), POLICIES[POLICIES.to >= VALUED]


def written(folder, **settings):
    return write_book(folder, SETTINGS | settings, policies=POLICIES, claims=CLAIMS)


@pytest.fixture(scope="module")
def renewed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("renewed")
    return build(written(folder), folder / "warehouse")


def of_book(warehouse, mart, condition="true"):
    return warehouse.frame(f"from marts.{mart} where segment = 'portfolio' and {condition}").iloc[0]


def test_capital_confidence_and_layers_are_those_of_the_rows_in_force(renewed):
    assert f"the {len(IN_FORCE):,} policies in force on 2024-12-31" in renewed.output
    totals, capital = (
        truth.next_years(IN_FORCE),
        of_book(renewed, "portfolio_risk", "alpha = 0.995"),
    )
    assert capital.expected_loss == pytest.approx(totals.mean(), rel=0.04)
    assert capital.margin == pytest.approx(np.quantile(totals, 0.995) - totals.mean(), rel=0.06)
    confident = of_book(renewed, "implied_confidence", "scenario = 'standard'")
    true = np.mean(totals <= (1 + LOADING) * totals.mean())
    assert confident.confidence == pytest.approx(true, abs=0.015)
    above = stats.lognorm(1, scale=truth.MEDIAN).sf(np.arange(4000.5, 10_000)).sum()
    layer = of_book(renewed, "layer_costs")
    assert layer.lower_bound < above * IN_FORCE.zone.map(truth.RATES).sum() < layer.upper_bound
    assert layer.burning_cost == pytest.approx(layer.expected_cost, rel=0.15)
    compared = "select sum(policy_count) from marts.dislocation where is_rebased"
    assert renewed.value(compared) == len(IN_FORCE)


def test_the_predictive_var_adds_the_error_of_a_mean_of_the_training_claims(renewed):
    point = of_book(renewed, "portfolio_risk", "alpha = 0.95")
    training = renewed.value("select sum(claim_count) from marts.policies where not is_holdout")
    wider = (point.predictive_var - point.expected_loss) / point.margin
    assert wider**2 - 1 == pytest.approx(point.expected_claims / training, rel=0.3)
    loading = point.predictive_var / point.expected_loss - 1
    there = of_book(renewed, f"implied_confidence_at({loading})")
    assert there.predictive_confidence == pytest.approx(0.95, abs=0.001)


def test_the_indication_reproduces_an_example_worked_apart(renewed):
    years, length = range(2020, 2025), POLICIES.to - POLICIES["from"] + DAY
    rates = {"earned_premium": POLICIES.charged}
    rates["on_level_premium"] = POLICIES.zone.map(truth.RIGHT_PREMIUMS)
    worked = pd.DataFrame(index=years, dtype=float)
    for year in years:
        first, last = pd.Timestamp(year, 1, 1), pd.Timestamp(year, 12, 31)
        days = POLICIES.to.clip(upper=last) - POLICIES["from"].clip(lower=first) + DAY
        worked.loc[year, "exposure"] = (days / truth.YEAR).clip(lower=0).sum()
        for name, rate in rates.items():
            worked.loc[year, name] = rate @ (days / length).clip(lower=0)
    by_year = CLAIMS[["paid", "final", "whole"]].clip(upper=CAP).groupby(CLAIMS.lost.dt.year)
    worked[["recorded_loss", "developed_loss", "trended_loss"]] = by_year.sum()
    worked.loc["all"] = worked.sum()
    kept = renewed.frame("from marts.policies where not is_holdout").policy_id.str.split("|").str[0]
    training = CLAIMS.whole[CLAIMS.number.isin(kept.astype(int))]
    load = training.sum() / training.clip(upper=CAP).sum()
    worked["loss_ratio"] = worked.trended_loss * load / worked.on_level_premium
    needed = worked.trended_loss * load * (1 + LOADING) + FIXED * worked.exposure
    worked["rate_change"] = needed / (1 - VARIABLE) / worked.on_level_premium - 1

    found = renewed.frame("from marts.rate_indication")
    for name, column in worked.items():
        assert found[name].tolist() == pytest.approx(column.tolist(), rel=1e-3, abs=1e-3), name
    assert ((found.loss_ratio > found.permissible_loss_ratio) == (found.rate_change > 0)).all()


def test_the_on_level_factors_are_the_parallelograms(renewed):
    # The shares of 2021 to 2024 that were earned at each rate level.
    shares = np.array([[1, 0, 0], [7 / 8, 1 / 8, 0], [1 / 8, 7 / 8, 0], [0, 23 / 32, 9 / 32]])
    levels = np.array([1, 1.1, 1.1 * 0.95])
    found = renewed.frame("from marts.rate_indication where year > 2020").on_level_factor
    assert found.tolist() == pytest.approx(levels[-1] / (shares @ levels), rel=5e-4)


def test_a_book_that_is_charged_rightly_needs_no_change_and_its_figures_agree(renewed):
    levels = renewed.frame("from marts.segment_indication").set_index("level")
    assert (levels.lower_bound < 0).all() and (levels.upper_bound > 0).all()
    book = levels.loc["all"]
    assert book.upper_bound - book.lower_bound < 0.12
    current = IN_FORCE.zone.map(truth.RIGHT_PREMIUMS).groupby(IN_FORCE.zone).sum()
    assert levels.current_premium[["a", "b"]].tolist() == pytest.approx(current.tolist(), rel=2e-3)
    steps = renewed.frame("from marts.rate_reconciliation").set_index("step")
    summary = renewed.value("select indicated_rate_change from marts.tariff_summary")
    assert steps.rate_change.iloc[-1] == book.rate_change == summary
    assert steps.effect.iloc[2:].abs().max() < 0.002


def test_rows_with_no_charge_are_left_out_of_every_premium_that_is_compared(tmp_path):
    policies = POLICIES.assign(charged=POLICIES.charged.mask(POLICIES.number % 4 == 0))
    book = write_book(tmp_path, SETTINGS, policies=policies, claims=CLAIMS)
    warehouse = build_marts(book, tmp_path, "tariff_summary")
    levels = warehouse.frame("from marts.segment_indication").set_index("level")
    assert (levels.indicated_premium / levels.current_premium - 1).abs().max() < 0.05
    assert levels.uncharged_premium[["a", "b"]].tolist() == pytest.approx(
        [0, levels.commercial_premium["b"]], rel=0.01
    )
    whole = warehouse.value("select commercial_premium from marts.tariff_summary")
    assert whole == pytest.approx(levels.commercial_premium["all"] + levels.uncharged_premium["b"])


def test_the_large_loss_load_is_a_step_and_reaches_the_workbook(renewed, tmp_path):
    first = "(select min(policy_id) from marts.policies)"
    steps = renewed.frame(
        f"from marts.policy_breakdown where policy_id = {first} order by step_order"
    )
    priced = renewed.frame(f"from marts.policy_tariff where policy_id = {first}").iloc[0]
    load = renewed.value("select large_loss_load from marts.tariff_summary")
    added = steps.set_index("step").amount["(large loss load)"]
    assert added == pytest.approx(load * priced.tariff_premium) and load > 0.01
    assert steps.premium.iloc[-1] == pytest.approx(priced.commercial_premium)
    assert quantariff_here("export", "--tariff", tmp_path, "--warehouse", renewed.folder).stdout
    [quoted] = by_workbook(tmp_path, POLICIES[["zone"]][:1]).indicated_premium
    assert quoted == pytest.approx((priced.tariff_premium + added + FIXED) / (1 - VARIABLE))


def test_the_report_shows_the_portfolio_and_the_indication(renewed):
    with open_report(renewed.folder / "report.html") as page:
        text = page.inner_text("body")
    for phrase in ("policies in force on 2024-12-31", "The loss-ratio method indicates"):
        assert phrase in text


def test_all_rows_refit_nothing_and_what_is_left_unsaid_gets_a_caution(renewed, tmp_path):
    shutil.copytree(renewed.folder.parent, tmp_path, symlinks=True, dirs_exist_ok=True)
    tariff = SETTINGS["tariff"] | {"large_loss_load": None}
    mistakes = {"rate_changes": [{"date": "2042-04-01", "change": -0.05}], "tariff": tariff}
    mistakes["layers"] = [{"name": "top", "attachment": CAP, "limit": CAP}]
    book = written(tmp_path, portfolio={"in_force": "all"}, **mistakes)
    whole = build(book, tmp_path / "warehouse")
    assert "Reused the features, every fit" in whole.output
    premiums = """
        select premium, tariff_premium from marts.policy_premiums
        join marts.policy_tariff using (policy_id) order by policy_id
    """
    assert whole.rows(premiums) == renewed.rows(premiums)
    experience = of_book(whole, "segment_premiums").expected_loss
    assert of_book(whole, "portfolio_risk").expected_loss == pytest.approx(experience, rel=1e-6)
    for phrase in ("List the past changes", "large_loss_load", "Check its date", "top is too low"):
        assert phrase in whole.output and phrase not in renewed.output


def test_monitor_extends_a_young_books_own_triangle_if_none_is_published(renewed, tmp_path):
    policies = truth.policies("2025-01-01", "2025-01-01", a_day=20_000)
    claims = truth.claims(policies, seed=1, valued=VALUED + 365 * DAY)
    claims["told"] = claims.lost + np.random.default_rng(0).geometric(1 / 240, len(claims)) * DAY
    settings = {"policies": SETTINGS["policies"], "claims": CLAIM_COLUMNS | {"report_date": "told"}}
    settings |= {"valuation_date": "2025-12-31", "development": "chain_ladder"}
    settings["inflation"] = SETTINGS["inflation"]
    book = write_book(tmp_path, settings, policies=policies, claims=claims.query("told < '2026'"))
    with warm_starts():
        found = monitor(book, renewed.folder)
    assert found.findings.to_pylist() == []
    assert found.change == pytest.approx({"mix": 1, "frequency": 1, "severity": 1}, abs=0.12)


def test_a_claims_only_book_has_a_years_claims_and_the_error_of_its_trend(tmp_path):
    random, days = np.random.default_rng(0), pd.date_range("2021-01-01", VALUED).repeat(3)
    claims = pd.DataFrame(
        {"lost": days, "cause": np.where(np.arange(days.size) % 3, "slow", "quick")}
    )
    delays = random.geometric(np.where(claims.cause == "slow", 1 / 200, 0.2))
    claims = claims.assign(told=days + delays * DAY, paid=random.lognormal(7, 0.6, days.size))
    columns = {"policy_id": None, "report_date": "told", "peril": "cause"}
    settings = {"claims": CLAIM_COLUMNS | columns, "valuation_date": VALUED.date()}
    settings |= {
        "development": "chain_ladder",
        "inflation": {"rate": "estimate", "to": "2033-01-01"},
    }
    settings["models"] = {name: QUICK_MODELS[name] for name in ("severity", "tail")}
    book = write_book(tmp_path, settings, claims=claims[claims.told <= VALUED])
    warehouse = build_marts(book, tmp_path, "portfolio_risk", "trends", "tail_uncertainty")
    point = of_book(warehouse, "portfolio_risk", "alpha = 0.95")
    assert point.expected_claims == pytest.approx(3 * 365.25, rel=0.02)
    # Ten years of the trend's error dwarf the year's own chance.
    error = 10 * warehouse.value("select std_error from marts.trends where measure = 'severity'")
    assert point.margin / point.expected_loss < 0.6 * 1.645 * error < 1
    spread = np.log(point.predictive_var / point.expected_loss) / 1.645
    assert spread == pytest.approx(
        np.hypot(error, point.margin / point.expected_loss / 1.645), rel=0.2
    )
