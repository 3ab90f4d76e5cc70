"""The lognormal, where the truth is known."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from quantariff.estimators import LognormalQuantiles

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
