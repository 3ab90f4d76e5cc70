"""The conformal margin, where the truth is known."""

import numpy as np
import pytest
from scipy.stats import norm

from quantariff.estimators import EmpiricalQuantiles, FitError
from quantariff.estimators.quantiles.conformal import conformal_margin, widen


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
