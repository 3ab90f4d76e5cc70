"""`severity: auto` and `tail: auto` through the build, with the evidence and optional marts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import mean_gamma_deviance

from quantariff.registry import ESTIMATORS
from support import Warehouse, build, build_marts, dbt, small_policies, write_book

pytestmark = pytest.mark.build

SETTINGS = {
    "policies": {"path": "policies.csv", "id": "id", "claim_amount": "paid"},
    "factors": {"zone": "categorical", "age": "numeric"},
    "holdout": {"column": "part", "value": 0},
    "expectiles": True,
    "intervals": {"coverage": 0.8, "model": "lognormal"},
}


@pytest.fixture(scope="module")
def policies():
    rows = small_policies(20_000).assign(part=lambda rows: np.arange(len(rows)) % 3)
    # The east's claims have a heavier tail, which only a tail for each risk can follow.
    is_stretched = (rows.zone == "east") & (rows.paid > 3000)
    stretched = np.where(is_stretched, 3000 * (rows.paid / 3000) ** 2.2, rows.paid)
    return rows.assign(paid=(stretched * rows.age / 40).round(2))


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory, policies):
    folder = tmp_path_factory.mktemp("default")
    return build(write_book(folder, SETTINGS, policies=policies), folder)


def holdout_claims(warehouse, relation):
    return warehouse.frame(
        f"""
        from marts.{relation} join marts.policies using (policy_id)
        where is_holdout and claim_amount > 0 and basis = 'per_claim'
        """
    )


def test_both_tails_are_fitted_and_the_better_out_of_fold_is_published(warehouse):
    board = "from marts.model_leaderboard where basis = 'per_claim' and slot"
    tails = warehouse.rows(f"select model, is_published {board} = 'tail' order by cv_score")
    assert tails == [("eqrn", True), ("gpd", False)]
    bodies = warehouse.frame(f"{board} = 'severity'").set_index("model")
    assert bodies.is_published.to_dict() == {
        "empirical": False,
        "lognormal": False,
        "catboost": False,
        "auto": True,
    }
    assert bodies.blend_weight.sum() == pytest.approx(1)
    assert bodies.cv_gap["empirical"] > 2 * bodies.cv_gap_std_error["empirical"]


def test_holdout_scores_and_calibration_can_be_recomputed(warehouse):
    claims = holdout_claims(warehouse, "severity_at(0.95)")
    [(count, share, loss)] = warehouse.rows(
        "select claim_count, share_at_or_below, pinball_loss from marts.quantile_calibration "
        "where level = 'east' and basis = 'per_claim' and alpha = 0.95"
    )
    residuals = claims.query("zone == 'east'").eval("claim_amount - quantile")
    assert (count, share) == (len(residuals), pytest.approx((residuals <= 0).mean()))
    assert loss == pytest.approx(np.maximum(0.95 * residuals, -0.05 * residuals).mean())

    means = claims.merge(warehouse.frame("from marts.policy_expected_loss"))
    deviance = warehouse.value(
        "select holdout_score from marts.model_leaderboard "
        "where slot = 'mean_severity' and is_published and basis = 'per_claim'"
    )
    assert deviance == pytest.approx(mean_gamma_deviance(means.claim_amount, means.mean_severity))


def test_the_tail_evidence_fits_a_tail_that_is_right(plain_demo):
    points = plain_demo.frame("from marts.tail_qq where basis = 'per_claim'")
    assert stats.kstest(points.observed, "expon").pvalue > 0.01
    assert points.theoretical.tolist() == pytest.approx(
        stats.expon.ppf(points["rank"] / (len(points) + 1)).tolist()
    )
    stability = plain_demo.frame("from marts.threshold_stability where shape is not null")
    assert len(stability) >= 8
    # The demo's claims are log-logistic, with a tail shape of a half.
    assert stability.published_shape.to_numpy() == pytest.approx(0.5, abs=0.1)
    # The error that a holdout of this size has if the published shape is right.
    error = (1 + stability.published_shape) / np.sqrt(stability.excess_count)
    assert (abs(stability["shape"] - stability.published_shape) < 3 * error).all()


def test_expectiles_balance_the_two_sides_of_the_curve(warehouse):
    policy = "policy_id = '00001' and basis = 'per_policy'"
    mean = warehouse.value(f"select limited_mean from marts.limited_mean_at('inf') where {policy}")
    asked = warehouse.rows(
        f"select alpha, expectile from marts.policy_expectiles where {policy} union all "
        "select tau_i, expectile from marts.policy_expectile_premiums where policy_id = '00001'"
    )
    assert len(asked) == 7
    for level, expectile in asked:
        limited = warehouse.value(
            f"select limited_mean from marts.limited_mean_at({expectile}) where {policy}"
        )
        assert level * (mean - limited) == pytest.approx((1 - level) * (expectile - limited))


def test_the_expectile_premium_meets_each_target_loading(warehouse):
    premiums = warehouse.frame("from marts.policy_expectile_premiums")
    blend = premiums.eval("gamma * expectile + (1 - gamma) * pure_premium")
    assert np.allclose(premiums.premium, blend)
    totals = premiums.groupby("scenario")[["premium", "pure_premium"]].sum()
    assert totals.eval("premium / pure_premium").to_dict() == pytest.approx(
        {"standard": 1.1, "solvency": 1.3}
    )


def test_intervals_cover_the_holdout(warehouse):
    claims = holdout_claims(warehouse, "policy_intervals")
    covered = claims.claim_amount.between(claims.lower_bound, claims.upper_bound)
    assert covered.mean() == pytest.approx(0.8, abs=0.045)


def test_optional_marts_are_empty_unless_asked_for(demo):
    for mart in ("policy_expectiles", "policy_expectile_premiums", "policy_intervals"):
        assert demo.rows(f"from marts.{mart}") == []


def test_neither_holdout_rows_nor_row_order_move_a_model(tmp_path, policies, warehouse):
    changed = policies.copy()
    changed.loc[changed.part == 0, ["paid", "zone", "age"]] = [1e7, "elsewhere", 200]
    book = write_book(tmp_path, SETTINGS, policies=changed.sample(frac=1, random_state=0))
    # Through plain dbt, which shows too that the project needs no command of ours.
    result = dbt("build", scratch=tmp_path, QUANTARIFF_BOOK=book)
    assert result.returncode == 0, result.stdout
    other = Warehouse(tmp_path)

    training = "semi join (from marts.policies where not is_holdout) using (policy_id)"
    for relation in (
        "(select * exclude (inputs) from fits.candidates)",
        *("fits.fitted_intervals", "fits.severity_grids"),
        *("features.factor_rules", "pricing.policy_limits"),
        f"marts.premiums_at(0.99, 0.1) {training}",
        f"marts.policy_reserve_quantiles {training}",
    ):
        assert warehouse.rows(f"from {relation} order by all") == other.rows(
            f"from {relation} order by all"
        )
    assert other.value("select count(premium) from marts.policy_premiums") == 2 * len(policies)


def test_a_thousand_times_the_amounts_is_a_thousand_times_every_quantile(
    tmp_path, policies, warehouse
):
    book = write_book(tmp_path, SETTINGS, policies=policies.assign(paid=1000 * policies.paid))
    rescaled = build_marts(book, tmp_path, "severity_at", "policy_expected_loss")
    for level in (0.03, 0.5, 0.9, 0.999):
        sql = f"select quantile, tvar from marts.severity_at({level}) order by policy_id, basis"
        pd.testing.assert_frame_equal(rescaled.frame(sql), 1000 * warehouse.frame(sql), rtol=1e-6)
    sql = "select pure_premium from marts.policy_expected_loss order by policy_id"
    pd.testing.assert_frame_equal(rescaled.frame(sql), 1000 * warehouse.frame(sql), rtol=1e-6)


def test_100_claims_with_one_10000_times_the_median_and_every_model(tmp_path):
    rows = small_policies(500)
    rows.loc[0, "paid"] = 10_000 * rows.paid[rows.paid > 0].median()
    models = ["auto", *ESTIMATORS["severity"]]
    settings = {
        "claims": {"path": "claims.csv", "amount": "paid"},
        "factors": SETTINGS["factors"],
        "models": {"severity": models, "tail": "eqrn"},
    }
    small = build(write_book(tmp_path, settings, claims=rows[rows.paid > 0]), tmp_path)
    board = small.frame("from marts.model_leaderboard where slot = 'severity'")
    assert sorted(board.model) == sorted(models)
    assert board[["cv_score", "holdout_score"]].notna().all(axis=None)
    assert board.is_published[board.cv_score.idxmin()]
    median = small.value("select avg(quantile) from marts.severity_at(0.5)")
    assert median == pytest.approx(np.exp(7), rel=0.35)
    assert "so it is pooled" in small.output
    assert "as heavy as curve.max_shape allows" in small.output
