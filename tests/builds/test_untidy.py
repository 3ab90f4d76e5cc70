"""Whole builds of untidy books: what is priced, and what the summary says first."""

import numpy as np
import pandas as pd
import pytest

from quantariff.monitoring import monitor
from support import QUICK_MODELS, assert_scores_its_own_policies, build, build_marts
from support.untidy_books import ESTIMATED, drawn, renewed, valued, written
from support.warm import warm_starts

pytestmark = pytest.mark.build
CHOOSERS = {100: 1.3, 500: 1, 1500: 0.6}


def seasonal(random, policies, rate):
    claims = drawn(random, policies, 2 * rate)
    wave = np.cos(2 * np.pi * claims.lost.dt.dayofyear / 365)
    return claims[random.random(len(claims)) < (1 + 0.7 * wave) / 2]


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """Two and a quarter years with seasons and a storm, charged their ordinary cost."""
    random, policies = np.random.default_rng(1), renewed(8000, 2023)
    hit = drawn(random, policies[policies.start == "2024-01-01"], 0.05, 4000)
    hit = hit.assign(lost=pd.Timestamp("2024-06-10"), claim=-1 - hit.claim)
    claims = pd.concat([seasonal(random, policies, 0.25), hit])
    policies["charged"] = 500 * policies.zone.map({"A": 1, "B": 1.5, "C": 2})
    settings = {"valuation_date": "2025-03-31", "events": {"load": 0.1}, "tariff": True}
    folder = tmp_path_factory.mktemp("stormy")
    book = written(
        folder, policies, claims, {"charged_premium": "charged"}, models=QUICK_MODELS, **settings
    )
    return build(book, folder / "warehouse")


def test_both_methods_indicate_the_load_for_events_and_nothing_for_the_seasons(stormy):
    loading = stormy.value("select risk_loading from marts.rate_indication where year is null")
    steps = stormy.frame("from marts.rate_reconciliation").rate_change
    np.testing.assert_allclose((1 + steps) / (1 + loading), 1.1, rtol=0.03)
    assert np.ptp(steps) < 0.005
    assert stormy.rows("select event, is_loaded from marts.events") == [("2024-06-10", True)]
    assert "a load of 10.0%" in stormy.output
    assert "do not cover a catastrophe" in stormy.output
    assert not stormy.rows("from marts.residual_scan where is_found")


def test_a_book_with_no_holdout_has_its_lift_from_cross_validation(stormy):
    lifts = stormy.frame("from marts.decile_lift where slot = 'frequency' and ranking = 'rate'")
    assert set(lifts["sample"]) == {"cross_validation"}
    assert lifts.lift.iloc[-1] == pytest.approx(2 / 1.35, rel=0.15)


def test_a_later_winter_raises_no_alarm(stormy, tmp_path):
    random, policies = np.random.default_rng(2), renewed(20_000, 2026, 2026)
    claims = seasonal(random, policies, 0.25)
    book = written(tmp_path, policies, claims[claims.lost < "2026-03"], valuation_date="2026-02-28")
    with warm_starts():
        result = monitor(book, stormy.folder)
    assert not result.findings
    assert result.change["frequency"] == pytest.approx(1, abs=0.07)


def test_the_scan_names_a_step_and_a_pair_with_the_larger_first(tmp_path):
    random, policies = np.random.default_rng(3), renewed(4000)
    policies["use"] = np.where(policies.id // 10 % 2, "work", "home")
    claims = drawn(
        random, policies, np.where((policies.zone == "C") & (policies.use == "work"), 0.45, 0.25)
    )
    claims["paid"] *= np.where(claims.lost >= "2023-07", 0.7, 1)
    models = QUICK_MODELS | {"frequency": "poisson_glm"}
    factors = dict.fromkeys(("zone", "use"), "categorical")
    book = written(tmp_path, policies, claims, inflation=ESTIMATED, models=models, factors=factors)
    first, second = build(book, tmp_path / "warehouse").output.split("  - ")[1:]
    assert "add {date: 2023-07-01, change: -0.3" in first
    assert "Where zone x use is C x " in second


def test_the_price_follows_those_who_choose_their_terms(tmp_path):
    random, policies = np.random.default_rng(4), renewed(40_000, 2025)
    policies["excess"] = random.choice([*CHOOSERS], len(policies))
    policies["top"] = random.choice([20_000, 100_000], len(policies))
    claims = drawn(random, policies, 0.3 * policies.excess.map(CHOOSERS), 3000)
    claims["paid"] *= np.where(claims.top > 20_000, 1.3, 1)
    claims["paid"] = np.minimum(claims.paid - claims.excess, claims.top)
    terms = {"deductible": "excess", "limit": "top"}
    book = written(tmp_path, policies, claims[claims.paid > 0.01], terms, models=QUICK_MODELS)
    built = build(book, tmp_path / "warehouse")
    cells = built.frame(
        """
        select excess, top, avg(own.pure_premium) as own, avg(other.pure_premium) as at_500
        from marts.policies join marts.policy_expected_loss as own using (policy_id)
        join marts.expected_loss_at(500, 20000) as other using (policy_id) group by all
        """
    )
    losses = 3000 * np.random.default_rng(0).lognormal(-0.32, 0.8, 10**6)
    for cell in cells.itertuples():
        rate, own = 0.3 * 1.35 * CHOOSERS[cell.excess], losses * (1.3 if cell.top > 20_000 else 1)
        assert cell.own == pytest.approx(
            rate * (own - cell.excess).clip(0, cell.top).mean(), rel=0.08
        )
        assert cell.at_500 == pytest.approx(rate * (own - 500).clip(0, 20_000).mean(), rel=0.08)
    tested = built.frame("from marts.back_tests where segment in ('excess', 'top')")
    assert tested.level.nunique() == 5
    assert (tested.status[tested.check_name.isin(["claim_count", "loss"])] == "pass").all()
    assert_scores_its_own_policies(built, every=100)


@pytest.mark.parametrize("others", [{"zone": "categorical"}, {}], ids=["with zone", "alone"])
def test_an_account_gets_the_credibility_that_its_years_earn(tmp_path, others):
    random, policies = np.random.default_rng(5), renewed(3000, 2022).assign(zone="A")
    claims = drawn(random, policies, 0.3 * np.tile(random.gamma(2, 0.5, 3000), 4))
    factors = others | {"account": {"kind": "categorical", "credibility": True}}
    book = written(
        tmp_path, policies.assign(account=policies.id), claims, factors=factors, models=QUICK_MODELS
    )
    rates = build_marts(book, tmp_path, "policy_expected_loss").frame(
        """
        select sum(claim_count) as claims, avg(frequency) as rate
        from marts.policies join marts.policy_expected_loss using (policy_id) group by account
        """
    )
    # Buhlmann's figure, with four years and a gamma of shape 2.
    by_claims = rates.groupby("claims").rate.mean()[:4]
    np.testing.assert_allclose(by_claims, 0.3 * (2 + np.arange(4)) / 3.2, rtol=0.1)


def test_yearly_factors_leave_no_quarter_to_be_called_immature_or_a_step(tmp_path):
    policies = renewed(12_000, 2022)
    rows = valued(drawn(np.random.default_rng(6), policies, spread=0.3))
    book = written(tmp_path, policies, rows, development="chain_ladder", models=QUICK_MODELS)
    built = build_marts(book, tmp_path, "residual_scan", "experience_by_period")
    assert not built.rows("from marts.residual_scan where is_found")
    assert not built.rows("from marts.experience_by_period where is_immature")
