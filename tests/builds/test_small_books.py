"""Books small enough to know every answer."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from quantariff.builds.demo import write_demo_book
from support import (
    ROOT,
    assert_refused,
    assert_scores_its_own_policies,
    build,
    quantariff_here,
    small_policies,
    write_book,
)
from support.odd_book import ODD_FACTOR, ODD_LEVEL

pytestmark = pytest.mark.build

TOTALS = {"path": "policies.csv", "id": "id", "claim_amount": "paid"}


def test_p_of_080_at_tau_090_prices_the_median(odd_names):
    paid = small_policies().query("paid > 0").paid
    premiums = odd_names.frame("from marts.policy_premiums where tau = 0.9")
    assert len(premiums) == 2000
    assert np.allclose(premiums.no_claim_prob, 0.8)
    assert np.allclose(premiums.tau_i, 0.5)
    assert np.allclose(premiums.severity_quantile, np.sort(paid)[199])
    assert premiums.pure_premium.sum() == pytest.approx(paid.sum())


def test_fallbacks_and_floors_are_counted(odd_names):
    rows = odd_names.rows(
        "select fallback_share, fallback_count, below_pure_premium_count, premium = expected_loss "
        "from marts.scenarios order by tau"
    )
    assert rows == [(1, 2000, 0, True), (0, 0, 2000, True), (0, 0, 0, False)]
    assert "scenario too low, 100% of policies get no risk loading" in odd_names.output


def test_the_users_text_stays_text(odd_names):
    policy = odd_names.frame("from marts.policies where policy_id = '00001'").iloc[0]
    assert (policy[ODD_FACTOR], policy["exposure_factor"], policy["exposure"]) == (
        ODD_LEVEL,
        "007",
        1,
    )
    rollup = odd_names.rows("select segment, level, scenario from marts.segment_premiums")
    assert (ODD_FACTOR, ODD_LEVEL, ODD_LEVEL) in rollup


def test_a_logit_book_with_odd_names_scores_its_own_policies(odd_names):
    assert_scores_its_own_policies(odd_names)


def test_the_demo_will_not_replace_a_real_book(odd_names):
    assert_refused(
        quantariff_here("demo", "--warehouse", odd_names.folder), "holds the book '{% raw"
    )


def test_untidy_claims_are_accounted_for(tmp_path):
    policies = small_policies().assign(years=1.0, count=lambda rows: (rows.paid > 0).astype(int))
    policies.loc[[1, 2, 3, 4], "years"] = [0, -1, np.nan, 0.05]
    policies.loc[6, "zone"] = None
    claims = policies.query("paid > 0")[["id", "paid"]]
    extra = [("nobody", 70), ("00007", -40), ("00008", 0), ("00009", None), ("00011", 90_000)]
    extra += [("00011", 10), ("00011", 20)]
    claims = pd.concat([claims, pd.DataFrame(extra, columns=["id", "paid"])])
    settings = {
        "policies": TOTALS | {"exposure": "years", "claim_count": "count"},
        "claims": {"path": "claims.csv", "policy_id": "id", "amount": "paid"},
        "factors": {"zone": "categorical", "age": "numeric"},
        "cleaning": {"min_exposure": 0.1, "max_claim_count": 2, "claim_cap": 50_000},
        "holdout": "none",
        "models": {"frequency": ["logit", "negative_binomial_glm"], "mean_severity": "curve"},
        "alphas": [0.999999],
    }
    warehouse = build(write_book(tmp_path, settings, policies=policies, claims=claims), tmp_path)

    found = warehouse.rows("select * exclude (action) from marts.data_quality where row_count > 0")
    clean = policies.paid.sum()
    assert {name: (rows, round(amount, 2)) for name, rows, amount in found} == {
        "policies_read": (2000, round(clean + 50_030, 2)),
        "losses_read": (407, round(clean + 90_060, 2)),
        "losses_used": (403, round(clean + 50_030, 2)),
        "losses_above_cap": (1, 40_000),
        "losses_without_policy": (1, 70),
        "losses_negative": (1, -40),
        "losses_nil": (1, 0),
        "losses_without_amount": (1, 0),
        "claim_count_disagrees": (1, 50_030),
        "claim_amount_disagrees": (2, -89_990),
        "claim_count_above_cap": (1, 50_030),
        "exposure_zero": (1, 0),
        "exposure_negative": (1, 0),
        "exposure_missing": (1, 0),
        "exposure_below_minimum": (1, 0),
        "factor_missing": (1, 0),
        "level_pooled": (1, 0),
    }
    assert warehouse.value("select count(premium) from marts.policy_premiums") == 2 * 2000
    assert warehouse.value("select count_if(not is_modelled) from marts.policies") == 4
    worst_claim = "select max(tvar) from marts.policy_tail_risk where basis = 'per_claim'"
    assert warehouse.value(worst_claim) == 50_000
    scores = warehouse.rows(
        "select is_published from marts.model_leaderboard "
        "where slot = 'frequency' order by cv_score"
    )
    assert scores == [(True,), (False,)]

    listed = "select check_name, policy_id, amount from marts.data_quality_rows"
    assert warehouse.rows(f"{listed} where starts_with(check_name, 'losses_')") == [
        ("losses_above_cap", "00011", 40_000),
        ("losses_negative", "00007", -40),
        ("losses_nil", "00008", 0),
        ("losses_without_amount", "00009", None),
        ("losses_without_policy", "nobody", 70),
    ]
    [(curve_mean, model_mean)] = warehouse.rows(
        "select curve_mean, model_mean from marts.severity_diagnostics where basis = 'per_claim'"
    )
    assert model_mean == pytest.approx(curve_mean, rel=1e-9)
    assert_scores_its_own_policies(warehouse)


def test_one_repeated_amount_and_no_factors(tmp_path):
    policies = small_policies().assign(paid=lambda rows: np.where(rows.paid > 0, 1128.12, 0))
    warehouse = build(write_book(tmp_path, {"policies": TOTALS}, policies=policies), tmp_path)
    figures = "select distinct quantile, tvar from marts.severity_at(0.999) where basis = '{}'"
    assert warehouse.rows(figures.format("per_claim")) == [(1128.12, 1128.12)]
    # One claiming year in 150 has three claims or more, and one in 3,000 has four.
    assert warehouse.rows(figures.format("per_policy"))[0][0] == pytest.approx(
        3 * 1128.12, rel=0.05
    )
    assert warehouse.rows(
        "select distinct exceedance_prob from marts.limited_mean_at(1128.12) "
        "where basis = 'per_claim'"
    ) == [(0,)]
    # The total is then a Poisson count of that amount.
    totals = warehouse.rows("select alpha, var, expected_claims from marts.portfolio_risk")
    assert len(totals) >= 4
    for alpha, var, claims in totals:
        assert var == pytest.approx(1128.12 * stats.poisson.ppf(alpha, claims), rel=0.002)
    assert_scores_its_own_policies(warehouse)


def built_example(tmp_path, name):
    write_demo_book(tmp_path / "warehouse" / "demo", policy_count=5000)
    book = tmp_path / "examples" / f"{name}.yml"
    book.parent.mkdir()
    book.write_text((ROOT / "examples" / book.name).read_text())
    return build(book, tmp_path / "out")


def test_the_claims_only_example_gives_tail_figures_and_no_premiums(tmp_path):
    warehouse = built_example(tmp_path, "claims_only")
    amounts = pd.read_csv(tmp_path / "warehouse" / "demo" / "claims.csv").incurred
    assert warehouse.rows("from marts.policy_premiums") == []
    var, tvar = warehouse.frame("from marts.policy_tail_risk where alpha = 0.9")[
        ["var", "tvar"]
    ].T.values
    assert var.size == amounts.size
    assert var.mean() == pytest.approx(amounts.quantile(0.9), rel=0.15)
    assert (tvar > var).all()
    ilfs = warehouse.frame("from marts.ilf_curves where segment = 'portfolio'")
    assert ilfs.ilf.max() > 1
    assert ilfs.ilf.tolist() == pytest.approx(ilfs.observed_ilf.tolist(), rel=0.1)


def test_the_motor_example_runs_on_the_demos_files(tmp_path):
    warehouse = built_example(tmp_path, "motor")
    assert_scores_its_own_policies(warehouse)

    # Each claim is brought from its policy's date to the stated one, and only then capped.
    folder = tmp_path / "warehouse" / "demo"
    claims = pd.read_csv(folder / "claims.csv").merge(
        pd.read_csv(folder / "policies.csv"), on="policy_number"
    )
    years = (pd.Timestamp("2026-01-01") - pd.to_datetime(claims.inception_date)).dt.days / 365.25
    trended = claims.incurred * 1.05**years
    amounts = dict(warehouse.rows("select check_name, amount from marts.data_quality"))
    assert amounts["inflation_added"] == pytest.approx((trended - claims.incurred).sum())
    assert amounts["losses_used"] == pytest.approx(trended.clip(upper=40_000).sum())
    assert amounts["losses_above_cap"] == pytest.approx((trended - 40_000).clip(lower=0).sum())
    assert amounts["losses_above_cap"] > 0
