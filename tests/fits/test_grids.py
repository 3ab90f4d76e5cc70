"""Where the tail starts."""

import numpy as np
import pytest

from quantariff.fits.fitted.grids import tail_start


def test_the_tail_starts_lower_in_a_small_book():
    starts = [tail_start(np.arange(1.0, count + 1)) for count in (30, 200, 500, 50000)]
    assert starts == pytest.approx([0.5, 0.75, 0.9, 0.9])


def test_the_tail_starts_above_a_point_mass():
    amounts = np.r_[np.arange(1.0, 801), np.full(150, 900), np.arange(1000.0, 1050)]
    assert tail_start(amounts) == pytest.approx(0.955)
    assert tail_start(amounts, requested=0.7) == 0.7
