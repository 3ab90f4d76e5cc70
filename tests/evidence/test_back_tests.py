"""The back-tests' figures worked out another way, and what a miss does to a build."""

import numpy as np
import pytest
from scipy import stats

from quantariff.errors import InputError
from support import (
    QUICK_MODELS,
    Warehouse,
    assert_refused,
    build,
    build_marts,
    quantariff_here,
    small_policies,
    write_book,
)
from support.browser import open_report
from support.known_books import KnownBook

pytestmark = pytest.mark.build

WALES = "from marts.back_tests where level = 'Wales' and sample = 'holdout'"


def test_the_demos_back_tests_can_be_recomputed_and_pass(plain_demo):
    tests = plain_demo.frame(WALES).set_index("check_name")
    rows = plain_demo.frame(
        "from marts.policies join marts.policy_expected_loss using (policy_id) "
        "where region = 'Wales' and is_holdout"
    )
    means = rows.exposure * rows.frequency
    adjustment = plain_demo.value("select max(adjustment) from marts.balance")
    by_hand = {
        "claim_count": (rows.claim_count.sum(), means.sum()),
        "no_claim_share": ((rows.claim_count == 0).mean(), stats.poisson.pmf(0, means).mean()),
        "loss": (rows.claim_amount.sum(), (means * rows.mean_severity).sum() / adjustment),
    }
    for basis, name in (("per_claim", "claims"), ("per_policy", "totals")):
        covered = plain_demo.value(
            "select share_at_or_below from marts.quantile_calibration "
            f"where level = 'Wales' and basis = '{basis}' and alpha = 0.9"
        )
        by_hand[f"{name}_above_0.9"] = (1 - covered, 0.1)
    for name, pair in by_hand.items():
        assert (tests.actual[name], tests.expected[name]) == pytest.approx(pair), name
    assert len([name for name in tests.index if not name.startswith("layer_")]) == 14
    assert plain_demo.rows("from marts.back_tests where status <> 'pass'") == []


def test_the_tails_intervals_hold_the_marts_own_figures_and_are_in_the_report(demo):
    found = demo.frame("from marts.tail_uncertainty").set_index(["figure", "parameter"])
    book = demo.frame("from marts.portfolio_risk where level = 'all'").set_index("alpha")
    ilfs = demo.frame("from marts.ilf_curves where level = 'all'").set_index("policy_limit").ilf
    assert found.estimate["tvar"].to_dict() == book.tvar.to_dict()
    assert found.estimate["capital"].to_dict() == {0.995: book.margin[0.995]}
    assert found.estimate["ilf"].to_dict() == ilfs.to_dict()
    widths = (found.upper_bound / found.lower_bound)["ilf"]
    assert widths.iloc[0] == 1
    assert (np.diff(widths) > 0).all()
    with open_report(demo.folder / "report.html") as page:
        assert f"{found.upper_bound['tvar', 0.995]:,.0f}" in page.inner_text("main")


def test_a_gross_miss_stops_the_build_and_warn_publishes_it(tmp_path):
    clustered = KnownBook(3000, rates=(2, 2), dispersion=4)
    models = QUICK_MODELS | {"frequency": "poisson_glm"}
    book = clustered.write(tmp_path, models=models, checks="warn")
    warehouse = build(book, tmp_path / "warehouse")
    assert "A back-test failed. In the training rows, " in warehouse.output
    assert "So the chance of a claim may be too high. This touches " in warehouse.output
    assert "Do not sign" in (warehouse.folder / "report.html").read_text()
    failed = warehouse.frame("from marts.back_tests where status = 'fail'")
    assert set(failed["sample"]) == {"training"}
    assert "no_claim_share" in set(failed.check_name)
    assert not failed.check_name.str.startswith(("claim", "limited")).any()

    published = warehouse.path.read_bytes()
    result = quantariff_here("build", clustered.write(tmp_path, models=models), cwd=tmp_path)
    assert_refused(result, "nothing was published", "frequency: auto", "checks: warn")
    assert Warehouse(tmp_path / "warehouse").path.read_bytes() == published


def test_fitted_totals_stop_where_rows_are_far_from_a_year(tmp_path):
    book = KnownBook(4000, (1, 3), (0.3, 0.3))
    path = book.write(tmp_path, models=QUICK_MODELS | {"frequency": "logit"})
    with pytest.raises(InputError) as refusal:
        build_marts(path, tmp_path, "back_test_gate")
    for phrase in ("where kind is van", "counts claims", "curve.annual: compound"):
        assert phrase in str(refusal.value)


def test_fitted_totals_caution_from_a_small_gap_and_share_the_pure_premium(tmp_path):
    book = KnownBook(8000, (1, 2), (0.2, 0.2))
    path = book.write(tmp_path, models=QUICK_MODELS, curve={"annual": "fitted"})
    marts = ["back_test_gate", "limited_mean_at", "policy_expected_loss"]
    warehouse = build_marts(path, tmp_path, *marts)
    gaps = warehouse.rows(
        "select level, status, actual / expected from marts.back_tests "
        "where check_name = 'claims_per_row' and segment = 'kind'"
    )
    assert gaps == [("car", "pass", 1), ("van", "caution", pytest.approx(1.1, abs=0.015))]
    means = warehouse.frame(
        "from marts.limited_mean_at('inf') join marts.policy_expected_loss using (policy_id)"
    )
    claims = np.where(means.basis == "per_claim", means.frequency, 1 - means.no_claim_prob)
    assert np.allclose(claims * means.limited_mean, means.pure_premium, rtol=1e-6)


def test_a_glm_that_a_skewed_number_sends_wild_is_stopped(tmp_path):
    random, policies = np.random.default_rng(0), small_policies()
    policies["insured"] = random.lognormal(12, 2, 2000).round()
    policies["paid"] *= (policies.insured / 1e5) ** 0.5
    settings = {
        "policies": {"path": "policies.csv", "claim_amount": "paid"},
        "factors": {"insured": "numeric"},
        "models": QUICK_MODELS | {"mean_severity": "gamma_glm"},
    }
    book = write_book(tmp_path, settings, policies=policies)
    with pytest.raises(InputError, match="transform: log"):
        build_marts(book, tmp_path, "back_test_gate")
