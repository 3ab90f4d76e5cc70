"""The mixture and the transform, against exact results."""

import numpy as np
import pytest
from scipy import stats

from quantariff.losses.total import TotalLoss
from support.curves import pareto_claims

LEVELS = np.array([0.5, 0.75, 0.9, 0.99, 0.995, 0.99999])


@pytest.mark.parametrize("expected_claims", [0.02, 3, 400, 300_000])
@pytest.mark.parametrize("shock", [0, 0.2])
def test_exponential_claims_give_the_exact_mixture_of_gammas(expected_claims, shock):
    counts = stats.poisson(expected_claims)
    if shock:
        counts = stats.nbinom(shock**-2, 1 / (1 + shock**2 * expected_claims))
    n = np.arange(max(counts.ppf(1e-12), 1), counts.isf(1e-12) + 2)
    found = TotalLoss(pareto_claims(1000, 1e-9), expected_claims, shock).quantiles(LEVELS[:5])
    for level, var, tvar in zip(LEVELS, found.amounts, found.tvars, strict=False):
        beyond = counts.pmf(n) @ stats.gamma.sf(var, n, scale=1000)
        assert beyond == pytest.approx(min(1 - level, counts.sf(0)), rel=0.02)
        above = counts.pmf(n) @ (1000 * n * stats.gamma.sf(var, n + 1, scale=1000))
        assert tvar == pytest.approx(var + (above - var * beyond) / (1 - level), rel=0.002)


def test_the_largest_claim_follows_the_occurrence_formula():
    largest = TotalLoss(pareto_claims(1000, 0.5), 0.5).largest_claim(LEVELS)
    assert largest[0] == 0
    chance = stats.genpareto.sf(largest[1:], 0.5, scale=1000)
    assert 1 - np.exp(-0.5 * chance) == pytest.approx(1 - LEVELS[1:], rel=0.02)
