"""The blend of quantiles, where the truth is known."""

import numpy as np
import pytest
from scipy.stats import norm

from quantariff.estimators import QuantileBlend

LEVELS = [0.1, 0.5, 0.9]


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
