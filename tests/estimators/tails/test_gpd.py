import numpy as np
import pytest
from scipy.stats import genpareto

from quantariff.estimators import GeneralizedParetoTail


def fit(amounts, threshold=1000.0, censored=None, **options):
    rows = len(amounts)
    thresholds = np.broadcast_to(threshold, rows)
    return GeneralizedParetoTail(**options).fit(np.zeros((rows, 1)), amounts, thresholds, censored)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.4, 0.8])
def test_one_threshold_matches_scipy(shape):
    excess = genpareto.rvs(shape, scale=700, size=3000, random_state=2)
    model = fit(np.r_[np.full(500, 10.0), 1000 + excess])
    expected_shape, _, expected_scale = genpareto.fit(excess, shape, floc=0, scale=700)
    assert model.shape_ == pytest.approx(expected_shape, abs=1e-3)
    assert model.scale_ == pytest.approx(expected_scale, rel=1e-3)


@pytest.mark.parametrize("elasticity", [0.0, 0.5, 1.0])
def test_the_scale_follows_the_threshold_as_far_as_the_truth_does(elasticity):
    thresholds = np.random.default_rng(3).lognormal(7, 0.7, 8000)
    scales = 900 * (thresholds / 1000) ** elasticity
    model = fit(thresholds + genpareto.rvs(0.3, scale=scales, random_state=4), thresholds)
    scale, shape = model.predict(np.zeros((8000, 1)), thresholds)
    assert np.abs(scale / scales - 1).mean() < 0.04
    assert shape == pytest.approx(0.3, abs=0.04)


def test_capped_claims_do_not_lighten_the_tail():
    amounts = np.minimum(1000 + genpareto.rvs(0.7, scale=700, size=8000, random_state=5), 6000)
    assert fit(amounts, censored=amounts == 6000).shape_ == pytest.approx(0.7, abs=0.06)
    assert fit(amounts).shape_ < 0.4


def test_the_shape_stops_at_its_bound():
    amounts = 1000 + genpareto.rvs(1.4, scale=700, size=2000, random_state=6)
    assert fit(amounts, max_shape=0.8).shape_ == pytest.approx(0.8)


def test_few_excesses_give_an_exponential_tail_and_none_give_no_tail():
    few = fit([5, 1100, 1300])
    assert (few.shape_, few.scale_) == (0, 200)
    assert fit([5, 1000]).scale_ == 0
