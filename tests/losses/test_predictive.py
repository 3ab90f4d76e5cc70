"""What error in the estimates adds to a year's total, against normal theory."""

import numpy as np
import pytest
from scipy import stats

from quantariff.losses.doubt import DRAWS
from quantariff.losses.uncertainty import Totals


@pytest.mark.parametrize("error", [10, 40, 100])
def test_the_error_of_a_normal_totals_mean_adds_to_its_variance(error):
    drawn = stats.norm.ppf((np.arange(DRAWS) + 0.5) / DRAWS, 1000, error)
    means, levels = np.r_[1000, 1000, drawn][:, None], np.array([0.05, 0.75, 0.95, 0.99])
    totals = Totals(np.ones_like(means), means, np.full_like(means, 40))
    assert totals.added_spread(levels) == pytest.approx(
        np.abs(stats.norm.ppf(levels)) * error, rel=0.02
    )
