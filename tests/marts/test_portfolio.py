"""The demo's total loss, confidence, layers and dislocation, each worked out another way."""

import numpy as np
import pytest

from support.simulation import simulated_totals

COURIERS = "level = 'Courier'"
CLAIM_WEIGHTED = """
    select sum(in_force_exposure * frequency * {}) from marts.limited_mean_at({})
    join marts.policies using (policy_id) join marts.policy_expected_loss using (policy_id)
    where basis = 'per_claim' and vehicle_use = 'Courier'
"""


@pytest.fixture(scope="module")
def totals(plain_demo):
    return simulated_totals(plain_demo, "Courier", 100_000)


def test_a_segments_var_and_confidence_agree_with_a_simulation(plain_demo, totals):
    risk = plain_demo.frame(f"from marts.portfolio_risk where {COURIERS}")
    assert {0.75, 0.9, 0.99, 0.995} <= set(risk.alpha)
    assert risk["var"].tolist() == pytest.approx(np.quantile(totals, risk.alpha), rel=0.01)
    assert risk.tvar[0] == pytest.approx(totals[totals > risk["var"][0]].mean(), rel=0.01)
    assert risk.expected_loss[0] == pytest.approx(
        plain_demo.value(CLAIM_WEIGHTED.format("limited_mean", "'inf'"))
    )

    premiums = plain_demo.rows(
        f"""
        select premium, confidence from marts.implied_confidence where {COURIERS}
        union all select premium, confidence from marts.implied_confidence_at(-0.1) where {COURIERS}
        """
    )
    assert len(premiums) == 4
    for premium, confidence in premiums:
        assert confidence == pytest.approx((totals <= premium).mean(), abs=0.005)
    curve = plain_demo.frame(
        f"from marts.exceedance_curves where {COURIERS} and curve = 'aggregate'"
    )[:8]
    assert len(curve) == 8
    assert curve.amount.tolist() == pytest.approx(
        np.quantile(totals, 1 - curve.exceedance_prob), rel=0.01
    )


def test_the_diversification_credit_is_against_the_policies_own_figures(plain_demo):
    standalone = plain_demo.value(
        "select sum(in_force_exposure * tvar) from marts.policy_tail_risk join marts.policies "
        "using (policy_id) where basis = 'annual' and alpha = 0.99"
    )
    [(credit, tvar)] = plain_demo.rows(
        "select tvar_diversification, tvar from marts.portfolio_risk "
        "where level = 'all' and alpha = 0.99"
    )
    assert credit == pytest.approx(standalone - tvar)
    assert plain_demo.value("select min(tvar_diversification) from marts.portfolio_risk") > 0


def test_a_policys_confidence_is_its_own_distribution_function(plain_demo):
    policy = "policy_id = 'P0000002'"
    p = plain_demo.value(f"select no_claim_prob from marts.policy_expected_loss where {policy}")
    rows = plain_demo.rows(
        f"""
        select premium, confidence from marts.policy_implied_confidence where {policy} union all
        select premium, confidence from marts.policy_implied_confidence_at(30) where {policy}
        """
    )
    assert len(rows) == 4
    for premium, confidence in rows:
        at_level = f"marts.severity_at({(confidence - p) / (1 - p)})"
        quantile = f"select quantile from {at_level} where {policy} and basis = 'per_policy'"
        assert plain_demo.value(quantile) == pytest.approx(premium)


def test_adjacent_layers_add_up_and_their_chances_follow_the_curves(plain_demo):
    def limited(amount):
        return plain_demo.value(CLAIM_WEIGHTED.format("limited_mean", amount))

    first, second = plain_demo.frame(f"from marts.layer_costs where {COURIERS}").itertuples()
    assert first.expected_cost + second.expected_cost == pytest.approx(limited(1e6) - limited(25e3))
    assert first.exhaustion_prob == pytest.approx(second.attachment_prob)
    attaching = plain_demo.value(CLAIM_WEIGHTED.format("exceedance_prob", 1e5))
    assert second.attachment_prob == pytest.approx(1 - np.exp(-attaching))
    assert second.rate_on_line == pytest.approx(second.expected_cost / 9e5)
    credit = plain_demo.value(
        f"select credit from marts.deductible_credits where {COURIERS} and deductible = 500"
    )
    assert credit == pytest.approx(limited(500) / limited("'inf'"))


@pytest.mark.parametrize("curve", ["per_claim", "occurrence"])
def test_exceedance_curves_agree_with_the_closed_forms(plain_demo, curve):
    claims = plain_demo.value(CLAIM_WEIGHTED.format("1", 0))
    asked = f"{COURIERS} and curve = '{curve}' and return_period in (2, 20, 1000)"
    points = plain_demo.rows(
        f"select exceedance_prob, amount from marts.exceedance_curves where {asked}"
    )
    assert len(points) == 3
    for chance, amount in points:
        above = plain_demo.value(CLAIM_WEIGHTED.format("exceedance_prob", amount))
        exact = above / claims if curve == "per_claim" else 1 - np.exp(-above)
        assert chance == pytest.approx(exact, rel=0.02)


def test_dislocation_counts_each_policy_once_in_its_band(plain_demo):
    policies = plain_demo.frame(
        "select region, charged_premium as charged, exposure * premium as indicated "
        "from marts.policy_premiums join marts.policies using (policy_id) "
        "where scenario = 'standard'"
    )
    bands = plain_demo.frame("from marts.dislocation where scenario = 'standard'")
    assert bands.groupby("is_rebased").policy_count.sum().tolist() == [len(policies)] * 2
    rebased = policies.indicated * policies.charged.sum() / policies.indicated.sum()
    for is_rebased, premium in ((False, policies.indicated), (True, rebased)):
        [count] = bands.policy_count[(bands.is_rebased == is_rebased) & (bands.band_order == 7)]
        assert count == (premium / policies.charged).between(1.1, 1.25).sum()
    wales = policies.query("region == 'Wales'")
    change = (
        "select change from marts.segment_dislocation "
        "where level = 'Wales' order by scenario desc limit 1"
    )
    assert plain_demo.value(change) == pytest.approx(
        wales.indicated.sum() / wales.charged.sum() - 1
    )
