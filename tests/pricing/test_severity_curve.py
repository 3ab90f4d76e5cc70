"""The SQL closed forms against numerical integration of an independent quantile function."""

from dataclasses import dataclass
from itertools import pairwise

import duckdb
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import boxcox

from support import pricing_macros

MACROS = pricing_macros()
CURVE = f"""
    select *, {MACROS.knot_weights("levels")} as knot_weights,
        levels[-1] as tail_start, knots[-1] as threshold
    from (
        select $levels::double[] as levels, $knots::double[] as knots, $at::double as asked,
            $scale::double as tail_scale, $shape::double as tail_shape, $cap::double as max_amount
    )
"""
AT_LEVEL = f"""
    select quantile, {MACROS.curve_tvar("asked", "quantile")}
    from (select *, {MACROS.curve_quantile("asked")} as quantile from ({CURVE}))
"""
AT_AMOUNT = f"""
    select {MACROS.curve_limited_mean("asked")}, {MACROS.curve_stop_loss("asked")},
        {MACROS.curve_exceedance("asked")}, {MACROS.curve_mean()}
    from ({CURVE})
"""


@dataclass
class Curve:
    """Works in h = -ln(1 - t), in which even a very heavy tail is easy to integrate."""

    levels: list
    knots: list
    scale: float
    shape: float
    cap: float = np.inf

    def sql(self, query, at):
        return duckdb.execute(query, vars(self) | {"at": at}).fetchone()

    def quantile(self, level):
        if level < self.levels[-1]:
            return np.interp(level, self.levels, self.knots)
        return self._at_hazard(-np.log1p(-level))

    def _at_hazard(self, hazard):
        beyond = np.exp(-hazard) / (1 - self.levels[-1])
        if beyond >= 1:
            return np.interp(-np.expm1(-hazard), self.levels, self.knots)
        return min(self.knots[-1] - self.scale * boxcox(beyond, -self.shape), self.cap)

    def hazard_passing(self, amount):
        """By bisection: where the quantile first exceeds the amount."""
        low, high = 0.0, 700.0
        for _ in range(90):
            middle = (low + high) / 2
            low, high = (low, middle) if self._at_hazard(middle) > amount else (middle, high)
        return high

    def integral(self, function, start=0.0, kink=np.inf):
        first = -np.log1p(-start)
        kinks = [self.hazard_passing(amount * (1 - 1e-13)) for amount in (kink, self.cap)]
        edges = [*-np.log1p(-np.array(self.levels)), *kinks, 10, 30, 100, 700]
        pieces = pairwise(sorted({first, *(edge for edge in edges if edge > first)}))

        def integrand(hazard):
            return function(self._at_hazard(hazard)) * np.exp(-hazard)

        return sum(
            quad(integrand, *piece, epsabs=0, epsrel=1e-9, full_output=1)[0] for piece in pieces
        )


SHAPES = st.one_of(
    st.floats(-0.9, 0.95, allow_subnormal=False),
    st.floats(-1e-4, 1e-4, allow_subnormal=False),
    st.sampled_from([0.0, 1e-12, -1e-12, 0.99e-6, 1.01e-6, -1.01e-6, -0.5, 0.95]),
)


@st.composite
def curves(draw):
    percents = draw(st.lists(st.integers(1, 99), min_size=1, max_size=8, unique=True))
    levels = [0.0, *sorted(percent / 100 for percent in percents)]
    rises = st.one_of(st.just(0.0), st.floats(0.01, 5000))
    knots = np.cumsum([draw(st.floats(1, 1000)), *(draw(rises) for _ in percents)]).tolist()
    scale = draw(st.one_of(st.floats(1, 20000), st.floats(1, 20000), st.just(0.0)))
    cap = knots[-1] * draw(st.one_of(st.just(np.inf), st.floats(1, 100)))
    return Curve(levels, knots, scale, draw(SHAPES), cap)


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
