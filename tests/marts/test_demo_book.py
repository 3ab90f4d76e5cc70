"""The demo's marts against its known truth, and against each other."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from quantariff.builds.demo import TAIL_SHAPE
from support import assert_scores_its_own_policies


@pytest.fixture(scope="module")
def truth(plain_demo):
    return pd.read_csv(plain_demo.folder / "demo" / "truth.csv")


def relative_error(estimate, true):
    return np.abs(np.asarray(estimate) / np.asarray(true) - 1).mean()


def test_expected_losses_recover_the_truth(plain_demo, truth):
    fitted = plain_demo.frame("from marts.policy_expected_loss order by policy_id")
    assert fitted.policy_id.tolist() == truth.policy_number.tolist()
    assert relative_error(fitted.frequency, truth.frequency) < 0.07
    assert relative_error(fitted.mean_severity, truth.mean_severity) < 0.15
    assert np.allclose(fitted.pure_premium, fitted.frequency * fitted.mean_severity)
    assert np.allclose(fitted.no_claim_prob, np.exp(-fitted.frequency))


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_quantiles_recover_the_truth_better_than_one_figure_for_all(plain_demo, truth, level):
    true = truth.median_severity * (level / (1 - level)) ** TAIL_SHAPE
    fitted = plain_demo.frame(
        f"from marts.severity_at({level}) where basis = 'per_claim' order by 1"
    )
    assert relative_error(fitted["quantile"], true) < 0.6 * relative_error(true.median(), true)


def test_premiums_are_the_formula_applied_to_the_published_quantile(plain_demo):
    premiums = plain_demo.frame("from marts.policy_premiums order by policy_id, scenario")
    p, gamma = premiums.no_claim_prob, premiums.gamma
    assert np.allclose(premiums.tau_i, (premiums.tau - p) / (1 - p))
    blend = gamma * premiums.severity_quantile + (1 - gamma) * premiums.pure_premium
    assert np.allclose(premiums.premium, blend)
    first = premiums.iloc[0]
    looked_up = plain_demo.value(
        f"select quantile from marts.severity_at({first.tau_i}) "
        f"where policy_id = '{first.policy_id}' and basis = 'per_policy'"
    )
    assert looked_up == pytest.approx(first.severity_quantile)


def test_the_macro_gives_a_scenarios_own_rows(plain_demo):
    [(tau, gamma)] = plain_demo.rows(
        "select tau, gamma from marts.scenarios where scenario = 'standard'"
    )
    pd.testing.assert_frame_equal(
        plain_demo.frame(f"from marts.premiums_at({tau}, {gamma}) order by 1"),
        plain_demo.frame(
            "select * exclude (scenario) from marts.policy_premiums "
            "where scenario = 'standard' order by 1"
        ),
    )


def test_rollups_equal_the_policies_summed(plain_demo):
    keys = "segment, level, scenario"
    by_hand = plain_demo.frame(
        f"""
        select {keys}, sum(exposure * premium) as premium, sum(claim_amount) as actual_loss
        from marts.policy_premiums
        join marts.policies using (policy_id) join marts.policy_segments using (policy_id)
        group by all order by all
        """
    )
    rolled_up = plain_demo.frame(
        f"select {keys}, premium, actual_loss from marts.segment_premiums order by all"
    )
    pd.testing.assert_frame_equal(rolled_up, by_hand, rtol=1e-9)
    loadings = "select premium / expected_loss from marts.scenarios order by tau"
    assert np.ravel(plain_demo.rows(loadings)) == pytest.approx([1.1, 1.3])


def test_segment_curves_are_weighted_by_expected_claims(plain_demo):
    def claim_weighted(term, relation):
        return plain_demo.value(
            f"""
            select sum(in_force_exposure * frequency * {term}) from marts.{relation}
            join marts.policies using (policy_id) join marts.policy_expected_loss using (policy_id)
            where basis = 'per_claim' and region = 'Wales'
            """
        )

    basic, at_25k, at_100k = (
        claim_weighted("limited_mean", f"limited_mean_at({limit})") for limit in (1e4, 25e3, 1e5)
    )
    wales = "where level = 'Wales'"
    ilf = plain_demo.value(f"select ilf from marts.ilf_curves {wales} and policy_limit = 1e5")
    assert ilf == pytest.approx(at_100k / basic)
    layer = plain_demo.value(
        f"select expected_cost from marts.layer_costs {wales} and attachment = 25e3"
    )
    assert layer == pytest.approx(at_100k - at_25k)
    tvar = plain_demo.value(
        f"select tvar from marts.segment_tail_risk {wales} and basis = 'per_claim' and alpha = 0.99"
    )
    at_level = "severity_at(0.99)"
    assert tvar == pytest.approx(claim_weighted("tvar", at_level) / claim_weighted("1", at_level))


@pytest.mark.parametrize(("alpha", "falls_back"), [(0.75, True), (0.99, False)])
def test_the_annual_basis_is_the_per_policy_one_at_the_matching_level(
    plain_demo, alpha, falls_back
):
    policy = "policy_id = 'P0000001'"
    [(p, pure_premium)] = plain_demo.rows(
        f"select no_claim_prob, pure_premium from marts.policy_expected_loss where {policy}"
    )
    assert (p >= alpha) == falls_back
    [(quantile, tvar)] = plain_demo.rows(
        f"select quantile, tvar from marts.severity_at({max((alpha - p) / (1 - p), 0)}) "
        f"where {policy} and basis = 'per_policy'"
    )
    if falls_back:
        quantile, tvar = 0, (1 - p) * tvar / (1 - alpha)
    [annual] = plain_demo.rows(
        "select var, tvar, large_loss_loading from marts.policy_tail_risk "
        f"where {policy} and basis = 'annual' and alpha = {alpha}"
    )
    assert annual == pytest.approx((quantile, tvar, tvar - pure_premium))


@pytest.mark.parametrize(
    "call",
    [
        "premiums_at(95, 0.1)",
        "premiums_at(1, 0.1)",
        "premiums_at(0, 0.1)",
        "premiums_at(0.9, -1)",
        "premiums_at(null, 0.1)",
        "severity_at(1)",
        "severity_at('nan')",
        "implied_confidence_at(-2)",
        "policy_implied_confidence_at(null)",
        "limited_mean_at(-1)",
        "limited_mean_at('nan')",
    ],
)
def test_a_macro_refuses_an_argument_out_of_range(plain_demo, call):
    with pytest.raises(duckdb.Error, match="must be"):
        plain_demo.rows(f"from marts.{call}")


def test_the_default_models_score_their_own_policies(plain_demo):
    assert_scores_its_own_policies(plain_demo)
