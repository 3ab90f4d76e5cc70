"""The SQL closed forms against numerical integration of an independent quantile function."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.curves import MACROS, Curve, curves

CURVE = f"""
    select *, {MACROS.knot_weights("levels")} as knot_weights,
        levels[-1] as tail_start, knots[-1] as threshold
    from (
        select $levels::double[] as levels, $knots::double[] as knots, $asked::double as asked,
            $scale::double as tail_scale, $shape::double as tail_shape, $cap::double as max_amount
    )
"""
AT_LEVEL = f"""
    select quantile, {MACROS.curve_tvar("asked", "quantile")}
    from (select *, {MACROS.curve_quantile("asked")} as quantile from ({CURVE}))
"""
BY_PIECE = f"""
    select quantile + ({MACROS.stop_loss_at_level("asked", "quantile", "piece")}) / (1 - asked)
    from (
        select *, {MACROS.curve_quantile("asked")} as quantile,
            {MACROS.piece_holding("asked", "levels")} as piece,
            {MACROS.weights_above("levels")} as weights_above
        from ({CURVE})
    )
"""
AT_AMOUNT = f"""
    select {MACROS.curve_limited_mean("asked")}, {MACROS.curve_stop_loss("asked")},
        {MACROS.curve_exceedance("asked")}, {MACROS.curve_mean()}
    from ({CURVE})
"""


@st.composite
def curves_and_levels(draw):
    curve = draw(curves())
    return curve, draw(st.one_of(st.sampled_from(curve.levels), st.floats(0, 0.99999)))


@st.composite
def curves_and_amounts(draw):
    curve = draw(curves())
    top = curve.knots[-1]
    return curve, draw(st.sampled_from(curve.knots) | st.floats(0, top) | st.floats(top, 100 * top))


POINT_MASS = Curve([0, 0.2, 0.6, 0.9], [10, 1204, 1204, 2800], 2100, 0.85)
FINITE_END = Curve([0, 0.8], [100, 1000], 500, -0.5)


@settings(max_examples=300)
@given(curves_and_levels())
@example((POINT_MASS, 0.4))
@example((POINT_MASS, 0.9))
@example((FINITE_END, 0.99999))
def test_quantile_and_tvar(case):
    curve, level = case
    quantile, tvar = curve.sql(AT_LEVEL, level)
    assert quantile == pytest.approx(curve.quantile(level), rel=1e-9)
    assert tvar == pytest.approx(curve.integral(lambda y: y, level) / (1 - level), rel=1e-6)
    assert tvar >= quantile
    [by_piece] = curve.sql(BY_PIECE, level)
    assert by_piece == pytest.approx(tvar, rel=1e-7) and by_piece >= quantile


@settings(max_examples=300)
@given(curves_and_amounts())
@example((POINT_MASS, 1204.0))
@example((FINITE_END, 2000.0))
@example((FINITE_END, 5000.0))
def test_limited_mean_stop_loss_and_exceedance(case):
    curve, amount = case
    limited_mean, stop_loss, exceedance, mean = curve.sql(AT_AMOUNT, amount)
    above = curve.integral(lambda y: max(y - amount, 0), kink=amount)
    below = curve.integral(lambda y: min(y, amount), kink=amount)
    assert limited_mean == pytest.approx(below, rel=1e-6)
    assert stop_loss == pytest.approx(above, rel=1e-6, abs=1e-9)
    assert mean == pytest.approx(above + below, rel=1e-6)
    assert exceedance == pytest.approx(np.exp(-curve.hazard_passing(amount)), rel=1e-6, abs=1e-9)


def test_a_point_mass_is_not_exceeded_at_its_own_amount():
    assert POINT_MASS.sql(AT_AMOUNT, 1204)[2] == pytest.approx(0.4)
    assert POINT_MASS.sql(AT_AMOUNT, 1203.999999)[2] == pytest.approx(0.8)


def test_no_limit_gives_the_mean():
    limited_mean, stop_loss, exceedance, mean = POINT_MASS.sql(AT_AMOUNT, np.inf)
    assert (limited_mean, stop_loss, exceedance) == (mean, 0, 0)
