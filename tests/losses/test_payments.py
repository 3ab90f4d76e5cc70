"""A loss curve under terms: against numerical integrals, a simulation, and its twin in SQL."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from quantariff.losses.all_perils import FINE_LEVELS, AllPerils
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.payments import Payments
from support.curves import MACROS, run

LEVELS, KNOTS = np.array([0, 0.2, 0.5, 0.7, 0.9]), np.array([5.0, 200, 200, 900, 3000])
ONE = np.zeros(1, int)
SQL = f"""
    with near as (
        select $levels::double[] as levels, $knots::double[] as knots, 2000::double as tail_scale,
            $shape::double as tail_shape, 0.95::double as far_shape, $amount::double as amount,
            {MACROS.knot_weights("levels")} as knot_weights, 0.9::double as tail_start,
            knots[-1] as threshold,
            if(tail_shape > far_shape, greatest($horizon, threshold), 'inf')::double as max_amount
    )
    select {MACROS.loss_exceedance("amount")}, {MACROS.loss_stop_loss("amount")}
    from ({MACROS.with_far_tail("near")})
"""


def losses(shape, horizon=50_000, size=1):
    return LossCurves(
        LEVELS,
        size * KNOTS[None],
        np.array([2000.0 * size]),
        np.array([shape]),
        np.inf,
        horizon,
        0.95,
    )


def payments(curves, rate, entry, limit):
    return Payments(ONE, np.array([rate]), curves, np.array([entry]), np.array([limit]), ONE > 0)


@pytest.mark.parametrize("shape", [-0.3, 0, 0.6, 1, 1.4])
@pytest.mark.parametrize("amount", [3, 200, 2500, 8000, 400_000])
def test_a_limited_mean_is_the_area_under_the_survival_function(shape, amount):
    curves = losses(shape)

    def survival(x):
        return curves.survival(np.array([[x]]))[0, 0]

    breaks = [point for point in (*KNOTS, 3000 + 2000 / 0.3, 50_000) if point < amount]
    area = integrate.quad(survival, 0, amount, points=breaks, limit=200)[0]
    assert curves.limited(np.array([[amount]], float))[0, 0] == pytest.approx(area, rel=1e-6)
    if amount > 200 and survival(amount):
        again = curves.amount_exceeded_with(np.array([[survival(amount)]]))
        assert again[0, 0] == pytest.approx(amount)


@given(
    st.sampled_from([-0.3, 0, 0.95, 0.99, 1.01, 2]) | st.floats(-0.5, 0.99),
    st.sampled_from([1000, 3000, 50_000]),
    st.sampled_from([-20, 0, *KNOTS, 50_000, np.inf]) | st.floats(0, 1e6),
)
def test_a_loss_curve_equals_its_twin(shape, horizon, amount):
    curves, amounts = losses(shape, horizon), np.array([[amount, np.inf]], float)
    [found] = run(SQL, levels=LEVELS, knots=KNOTS, shape=shape, horizon=horizon, amount=amount)
    limited = curves.limited(amounts)[0]
    ours = [curves.survival(amounts)[0, 0], limited[1] - limited[0]]
    assert ours == pytest.approx(found, rel=1e-6, abs=1e-6)


def test_mixed_payments_have_the_quantiles_and_the_mean_of_a_simulation():
    perils = [
        payments(losses(0.2), 2.0, 150.0, 1000.0),
        payments(losses(1.3, 5e6, 40), 0.03, 0.0, 2e6),
    ]
    random, paid = np.random.default_rng(0), []
    for own in perils:
        count = int(2e6 * own.loss_rate[0])
        whole = own.losses.amount_exceeded_with(
            ((np.arange(count) + random.random()) / count)[None]
        )
        paid.append(np.minimum(whole[whole > own.entry] - own.entry, own.limit))
    paid, mixed = np.concatenate(paid), AllPerils.of(perils, np.array([0, 1]))
    curves, levels = mixed.curves(FINE_LEVELS, 0.95), np.array([0.5, 0.7, 0.9, 0.99, 0.999])
    assert curves.quantiles(levels)[0] == pytest.approx(np.quantile(paid, levels), rel=0.02)
    assert [mixed.quantile(level)[0] for level in levels] == pytest.approx(
        np.quantile(paid, levels), rel=2e-3
    )
    assert curves.mean() == pytest.approx([paid.mean(), 0], rel=1e-3)
    assert mixed.frequency == pytest.approx([paid.size / 2e6, 0], rel=1e-4)


@pytest.mark.parametrize("limit", [20_000, 1e6, 1e7])
@pytest.mark.parametrize(("shape", "size"), [(-0.1, 0.1), (0.2, 0.1), (0.4, 1), (0.55, 0.5)])
def test_a_limited_perils_tail_does_not_run_on_because_another_has_no_limit(limit, shape, size):
    perils = [
        payments(losses(0.6), 0.1, 0.0, limit),
        payments(losses(shape, size=size), 0.05, 0.0, np.inf),
    ]
    mixed = AllPerils.of(perils, ONE)
    curves = mixed.curves(FINE_LEVELS, 0.95)
    amounts = np.array([curves.knots[0, -1] * 0.9, max(limit, curves.knots[0, -1]) * 1.01])
    tail, beyond = sum(own.cost_above(amounts[None])[0] for own in perils) / mixed.frequency
    assert curves.beyond(amounts)[1][0, 1] == pytest.approx(beyond, rel=0.1, abs=0.005 * tail)
    assert curves.mean() == pytest.approx(mixed.mean_payment, rel=1e-6)
