"""The lognormal, the blend and the conformal margin, where the truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from quantariff.estimators import EmpiricalQuantiles, FitError, LognormalQuantiles, QuantileBlend
from quantariff.estimators.quantiles.conformal import conformal_margin, widen

LEVELS = [0.1, 0.5, 0.9]


def test_the_lognormal_recovers_a_mean_and_a_spread_that_both_vary():
    random = np.random.default_rng(0)
    X = pd.DataFrame({"x": random.uniform(-1, 1, 8000), "zone": random.choice(list("ab"), 8000)})
    mu, sigma = 7 + 0.5 * X.x.to_numpy(), np.where(X.zone == "a", 0.5, 1.0)
    predicted = LognormalQuantiles(LEVELS).fit(X, random.lognormal(mu, sigma)).predict(X)
    truth = np.exp(mu[:, None] + np.outer(sigma, norm.ppf(LEVELS)))
    assert np.abs(predicted / truth - 1).mean() < 0.025


def test_the_lognormal_shrinks_away_a_factor_that_says_nothing():
    random = np.random.default_rng(1)
    X = pd.DataFrame({"noise": random.integers(0, 60, 1200).astype(str)})
    amounts = random.lognormal(7, 1, 1200)
    medians = LognormalQuantiles([0.5]).fit(X, amounts).predict(X)
    unshrunk = pd.Series(np.log(amounts)).groupby(X.noise).transform("mean")
    assert np.log(medians).std() < 0.3 * unshrunk.std()


@pytest.fixture(scope="module")
def claims():
    random = np.random.default_rng(2)
    signal, noise = random.normal(0, 0.6, (2, 6000, 1))
    amounts = random.lognormal(7 + signal[:, 0], 1)
    truth = np.exp(7 + signal + norm.ppf(LEVELS))
    flat = np.tile(np.quantile(amounts, LEVELS), (6000, 1))
    return amounts, truth, flat, np.exp(noise)


def test_the_blend_finds_the_informative_member(claims):
    amounts, truth, flat, noise = claims
    assert QuantileBlend(LEVELS).fit([flat, flat * noise, truth], amounts).weights_[2] >= 0.9


def test_the_blend_falls_back_to_flat_when_the_factors_say_nothing(claims):
    amounts, _, flat, noise = claims
    assert QuantileBlend(LEVELS).fit([flat, flat * noise], amounts).weights_[0] >= 0.95


def test_the_blend_averages_members_with_opposite_errors(claims):
    amounts, truth, _, noise = claims
    blend = QuantileBlend(LEVELS).fit([truth * noise, truth / noise], amounts)
    assert blend.weights_ == pytest.approx([0.5, 0.5], abs=0.051)


def test_the_blend_corrects_miscalibration_and_leaves_sound_levels_nearly_alone(claims):
    amounts, truth, _, _ = claims
    member = truth * [1, 1, 0.6]
    corrected = QuantileBlend(LEVELS).fit([member], amounts).combine({0: member})
    assert (corrected / truth).mean(axis=0) == pytest.approx(1, abs=0.04)


def test_conformal_intervals_reach_their_coverage_from_a_wrong_model():
    random, covered = np.random.default_rng(3), []
    too_narrow = np.tile([900.0, 1300.0], (39, 1))
    for _ in range(2000):
        margin = conformal_margin(too_narrow, random.lognormal(7, 1, 39), 0.9)
        lower, upper = norm.cdf(np.log(widen(too_narrow, margin)[0]) - 7)
        covered.append(upper - lower)
    # With 39 calibration claims, the expected coverage is exactly 36 / 40.
    assert np.mean(covered) == pytest.approx(0.9, abs=0.003)


def test_a_conformal_interval_keeps_a_point_mass_on_its_bound():
    amounts = np.full(50, 1128.12)
    pairs = (
        EmpiricalQuantiles([0.05, 0.95]).fit(np.zeros((50, 1)), amounts).predict(np.zeros((50, 1)))
    )
    lower, upper = widen(pairs, conformal_margin(pairs, amounts, 0.9))[0]
    assert lower <= 1128.12 <= upper


def test_too_few_calibration_claims_are_refused():
    with pytest.raises(FitError, match="needs 99 calibration claims"):
        conformal_margin(np.ones((50, 2)), np.ones(50), 0.99)
