"""Likelihoods and count laws against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats import genpareto

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.tails.gpd import excess_log_losses


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.6])
def test_the_score_is_scipys_log_likelihood(shape):
    y, ones = np.array([0.5, 1.5, 3.0]), np.ones(3)
    losses = excess_log_losses(y, ones, 2 * ones, shape * ones, [False, False, True])
    reference = genpareto(shape, scale=2)
    assert losses == pytest.approx([-reference.logpdf(0.5), -reference.logsf(2)])


def test_the_laws_figures_are_scipys():
    counts = CountLaw(2, 1).counts(np.array([0.01, 3]), 4)
    law, numbers = stats.nbinom(2, 2 / (2 + counts.mean)), np.arange(2000)[:, None]
    assert counts.variance == pytest.approx(law.var())
    assert counts.no_claim == pytest.approx(law.pmf(0))
    assert counts.limited_mean(3) == pytest.approx((numbers.clip(max=3) * law.pmf(numbers)).sum(0))
    [chance] = counts.chance_for_largest(np.array([0.9])).T
    assert ((1 - chance) ** numbers * law.pmf(numbers))[1:].sum(0) / law.sf(0) == pytest.approx(0.9)
