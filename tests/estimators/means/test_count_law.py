"""Overdispersion, against known truths."""

import numpy as np
import pyarrow as pa
import pytest

from quantariff.estimators import NegativeBinomialGLM, PoissonGAM, PoissonGLM
from quantariff.estimators.means.count_law import CountLaw
from quantariff.fits.rows.inputs import Sample
from quantariff.fits.slots.cut_counts import allowing_for_cuts

ROWS = 20_000


def learned(dispersion, fading, years, most=None):
    random, means = np.random.default_rng(0), 0.8 * years
    spread = dispersion * years**-fading
    counts = random.poisson(means * (random.gamma(1 / spread, spread) if dispersion else 1))
    cut = counts.clip(max=most)
    return CountLaw.learn(cut, means, years, cut < counts)


@pytest.mark.parametrize("years", [np.full(ROWS, 1 / 12), np.geomspace(0.05, 30, ROWS)])
def test_poisson_counts_have_no_dispersion(years):
    assert learned(0, 0, years) == CountLaw()


@pytest.mark.parametrize(
    ("fading", "years"),
    [
        (0, np.full(ROWS, 3.0)),
        (0, np.linspace(0.1, 6, ROWS)),
        (1, np.resize([1.0, 20.0], ROWS)),
        (1, np.linspace(5, 50, ROWS)),
        (0.5, np.linspace(0.1, 6, ROWS)),
    ],
)
def test_a_years_dispersion_is_found_from_rows_of_any_length(fading, years):
    law = learned(1.5, fading, years)
    assert (law.dispersion, law.fading) == (pytest.approx(1.5, rel=0.08), fading)


def test_counts_that_were_cut_are_not_taken_as_exact():
    assert learned(1.5, 0, np.full(ROWS, 4.0), most=3).dispersion == pytest.approx(1.5, rel=0.08)


def test_a_negative_binomial_glm_fits_one_column():
    random = np.random.default_rng(0)
    X = random.uniform(-1, 1, (8000, 1))
    counts = random.poisson(np.exp(0.5 * X[:, 0]) * random.gamma(0.5, 2, 8000))
    model = NegativeBinomialGLM().fit(X, counts)
    assert (model.coef_[0], model.dispersion_) == pytest.approx((0.5, 2), rel=0.12)


@pytest.mark.parametrize("rates", [(0.1, 0.2), (1, 6), (40, 300)])
def test_cut_counts_keep_each_groups_rate_and_a_freak_count_moves_no_relativity(rates):
    random, group = np.random.default_rng(0), np.arange(3000) % 2
    X, counts = pa.table({"group": group.astype(str)}), random.poisson(np.take(rates, group))

    def fitted_rates():
        outcomes = {
            "years_at_risk": np.ones(3000),
            "exposure": np.ones(3000),
            "fold": np.arange(3000) % 5,
        }
        outcomes |= {"claim_count": counts.clip(max=3), "paid_claim_count": counts}
        rows = allowing_for_cuts(Sample(X, pa.table(outcomes)))
        return PoissonGLM().fit(X, rows["claim_count"], rows["exposure"]).predict(X[:2])

    before = fitted_rates()
    assert before == pytest.approx([counts[::2].mean(), counts[1::2].mean()], rel=0.01)
    counts[0] = 2000 * rates[0]
    after = fitted_rates()
    assert after[1] / after[0] == pytest.approx(before[1] / before[0], rel=0.03)


def test_a_gam_does_not_chase_a_few_large_overdispersed_counts():
    random, errors = np.random.default_rng(0), []
    for _ in range(40):
        X, counts = random.uniform(0, 1, (80, 2)), random.poisson(200 * random.gamma(0.5, 2, 80))
        errors.append(np.abs(np.log(PoissonGAM().fit(X, counts).predict(X) / 200)).mean())
    # The plain mean of 80 such counts is itself off by 0.12.
    assert np.mean(errors) < 0.25
