"""Severity curves of every kind, each with a quantile function of its own to integrate."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import duckdb
import numpy as np
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.special import boxcox

from quantariff.losses.mixture import ClaimMixture, amounts_to_evaluate
from support import pricing_macros

MACROS = pricing_macros()


@cache
def _prepared(query):
    return duckdb.connect().execute(f"prepare query as {query}")


def run(query, **numbers):
    """Prepared once, since planning a curve's formulas takes ten times as long as running them."""
    arguments = (
        f"{name} := '{np.asarray(value, float).tolist()}'::double{'[]' * np.ndim(value)}"
        for name, value in numbers.items()
    )
    return _prepared(query).execute(f"execute query({', '.join(arguments)})").fetchall()


@dataclass
class Curve:
    """Works in h = -ln(1 - t), in which even a very heavy tail is easy to integrate."""

    levels: list
    knots: list
    scale: float
    shape: float
    cap: float = np.inf

    def sql(self, query, at):
        [row] = run(query, asked=at, **vars(self))
        return row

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


def pareto_claims(scale, shape):
    """A generalised Pareto claim from 0, by the product's own grid of amounts."""
    amounts = amounts_to_evaluate(
        scale / 1e3, (scale / 50, 10 * scale), 1e7 * scale, 1e13 * scale, []
    )
    chance = stats.genpareto.sf(amounts, shape, scale=scale)
    return ClaimMixture(amounts, chance, chance * (scale + shape * amounts) / (1 - shape))
