"""The total loss against GEMAct's."""

import numpy as np
import pytest

from quantariff.losses.total import TotalLoss
from support.curves import pareto_claims

LEVELS = np.array([0.5, 0.75, 0.9, 0.99, 0.995, 0.99999])


@pytest.mark.parametrize(("expected_claims", "shape"), [(5, 0.3), (200, 0.6), (2000, 0.85)])
def test_a_heavy_tail_agrees_with_gemact(expected_claims, shape):
    from gemact import Frequency, LossModel, Severity

    found = TotalLoss(pareto_claims(1000, shape), expected_claims).quantiles(LEVELS)
    peer = LossModel(
        severity=Severity("genpareto", {"c": shape, "scale": 1000, "loc": 0}),
        frequency=Frequency("poisson", {"mu": expected_claims}),
        aggr_loss_dist_method="fft",
        sev_discr_method="massdispersal",
        sev_discr_step=found.amounts[4] / 2**17,
        n_sev_discr_nodes=2**18,
        n_aggr_dist_nodes=2**20,
    )
    assert found.amounts[:5] == pytest.approx(peer.ppf(LEVELS[:5]), rel=0.01)
    assert found.grid_mean == pytest.approx(expected_claims * 1000 / (1 - shape), rel=1e-3)
