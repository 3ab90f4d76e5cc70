"""The premium formula on a curve that can be read by eye: Q(t) = 2,000 t up to level 0.5."""

import duckdb
import pytest

from support import pricing_macros

CURVE = f"""(
    select 1 as risk_id, 'per_policy' as basis, [0, 0.5, 0.75]::double[] as levels,
        [0, 1000, 3000]::double[] as knots, 0.75::double as tail_start, 3000::double as threshold,
        1000::double as tail_scale, 0.5::double as tail_shape, 'inf'::double as max_amount,
        {pricing_macros().pieces_by_step("levels")} as pieces_by_step
)"""


def price(p, tau, floor=False):
    terms = f"(select {tau}::double as tau, 0.25 as gamma, {floor} as floor_at_pure_premium)"
    expected_loss = f"(select 1 as risk_id, {p}::double as no_claim_prob, 400 as pure_premium)"
    sql = pricing_macros().quantile_premiums(terms, expected_loss, CURVE)
    [row] = duckdb.sql(str(sql)).to_arrow_table().to_pylist()
    return row


def test_the_premium_blends_the_quantile_at_tau_i_with_the_pure_premium():
    row = price(p=0.80, tau=0.90)
    assert row["tau_i"] == pytest.approx(0.50)
    assert row["severity_quantile"] == pytest.approx(1000)
    assert row["premium"] == pytest.approx(0.25 * 1000 + 0.75 * 400)
    assert row["safety_loading"] == pytest.approx(150)
    assert not row["is_fallback"]
    assert not row["is_below_pure_premium"]


def test_a_high_tau_i_is_read_from_the_tail():
    row = price(p=0.84, tau=0.99)
    assert row["tau_i"] == pytest.approx(0.9375)
    assert row["severity_quantile"] == pytest.approx(3000 + 1000 / 0.5 * (4**0.5 - 1))


@pytest.mark.parametrize("p", [0.90, 0.95])
def test_a_risk_with_p_at_least_tau_falls_back(p):
    row = price(p, tau=0.90)
    assert (row["tau_i"], row["severity_quantile"]) == (None, None)
    assert (row["premium"], row["safety_loading"]) == (400, 0)
    assert (row["is_fallback"], row["is_below_pure_premium"]) == (True, False)


@pytest.mark.parametrize(("floor", "premium"), [(False, 0.25 * 2000 / 11 + 300), (True, 400)])
def test_a_quantile_below_the_pure_premium_is_flagged_and_can_be_lifted(floor, premium):
    row = price(p=0.89, tau=0.90, floor=floor)
    assert row["is_below_pure_premium"]
    assert row["premium"] == pytest.approx(premium)
