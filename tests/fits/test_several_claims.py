import numpy as np
import pyarrow as pa
import pytest

from quantariff.fits.rows.inputs import Sample
from quantariff.fits.rows.several_claims import as_any_claim


def totals(yearly_benefit):
    """Dear risks claim more often, so single claims are cheap ones until that is allowed for."""
    random = np.random.default_rng(0)
    means = random.choice([50.0, 200.0], 8000)
    counts = 1 + random.poisson(means / 150)
    averages = np.minimum(random.gamma(2 * counts, means / 2), yearly_benefit) / counts
    return Sample(
        pa.table({"mean": means}), pa.table({"amount": averages, "weight": counts})
    ), means


def test_single_claims_stand_as_they_are_where_the_factors_explain_the_gap():
    rows, means = totals(np.inf)
    assert (as_any_claim(rows, means)["amount"] == rows["amount"][rows["weight"] == 1]).all()


def test_under_a_yearly_benefit_they_take_the_mean_of_all_claims_and_keep_their_top():
    rows, means = totals(250)
    fair = as_any_claim(rows, means)
    right = np.average(rows["amount"] / means, weights=rows["weight"])
    assert (fair["amount"] / fair.X["mean"].to_numpy()).mean() == pytest.approx(right, rel=0.02)
    assert fair["amount"].max() == 250
