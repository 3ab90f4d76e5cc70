"""Frequency, mean-severity and total-loss models, against known truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone

from quantariff import estimators, registry
from quantariff.estimators.means.tweedie import log_series

COUNT_MODELS = [name for name in registry.ESTIMATORS["frequency"] if name != "logit"]
BOOSTERS = [estimators.CatBoostFrequency, estimators.XGBoostFrequency]


@pytest.mark.parametrize(
    ("y", "dispersion", "power"), [(0.3, 2, 1.5), (40, 0.01, 1.2), (3, 5, 1.9)]
)
def test_the_tweedie_density_is_a_poisson_mixture_of_gammas(y, dispersion, power):
    claims, shape = y ** (2 - power) / (2 - power) / dispersion, (2 - power) / (power - 1)
    n = np.arange(1, 20_000)
    exact = stats.poisson.pmf(n, claims) @ stats.gamma.pdf(y, n * shape, scale=y / claims / shape)
    kernel = y ** (2 - power) / (1 - power) / dispersion - claims
    assert kernel + log_series(np.array([y]), np.array([dispersion]), power) == pytest.approx(
        np.log(exact), abs=1e-6
    )


def test_the_tweedie_power_is_recovered(risks):
    totals = np.random.default_rng(0).gamma(3 * risks["count"], 100)
    model = estimators.TweedieGLM().fit(risks["X"], totals, risks["exposure"])
    assert model.power_ == pytest.approx((3 + 2) / (3 + 1), abs=0.02)


def test_counts_that_vary_less_than_poisson_have_no_dispersion_even_without_factors(risks):
    nothing = np.zeros((6000, 1))
    assert estimators.NegativeBinomialGLM().fit(nothing, np.arange(6000) % 2).dispersion_ == 0
    counts = np.random.default_rng(0).negative_binomial(2, 1 / (1 + risks["exposure"] / 2))
    model = estimators.NegativeBinomialGLM().fit(nothing, counts, risks["exposure"])
    assert (model.dispersion_, model.predict(nothing)[0]) == pytest.approx((0.5, 1), rel=0.15)


@pytest.mark.parametrize("name", COUNT_MODELS)
def test_exposure_scales_the_expected_claims_in_fitting_and_predicting(risks, name):
    X, years = risks["X"], risks["exposure"]
    model = registry.create("frequency", {"name": name}, {}).fit(X, risks["count"], years)
    claims = model.expected_claims(X, years)
    assert model.expected_claims(X, 2 * years) == pytest.approx(2 * claims)
    for rows in (years < 0.7, years > 1.4):
        assert claims[rows].sum() == pytest.approx(risks["count"][rows].sum(), rel=0.12)
    doubled = clone(model).fit(X, risks["count"], 2 * years)
    assert doubled.predict(X) == pytest.approx(model.predict(X) / 2, rel=1e-3)


def test_the_gam_follows_a_curve_and_a_jump_and_drops_noise():
    random = np.random.default_rng(0)
    X = pd.DataFrame(
        {"age": random.uniform(18, 90, 60_000), "scale": random.integers(0, 40, 60_000)}
    )
    X["noise"] = random.choice(list("abcdefghijklmnopqrst"), 60_000)
    true = 0.2 * np.exp(((X.age - 50) / 30) ** 2 + 0.8 * (X.scale == 17))
    counts = random.poisson(true)
    errors = [
        np.abs(model.fit(X, counts).predict(X) / true - 1).mean()
        for model in (estimators.PoissonGAM(), estimators.SplineGLM(), estimators.PoissonGLM())
    ]
    assert errors[0] < 0.05
    assert errors == sorted(errors)


@pytest.mark.parametrize("estimator", BOOSTERS)
def test_a_monotone_constraint_holds_against_the_data(estimator):
    random = np.random.default_rng(0)
    X = pd.DataFrame({"zone": random.choice(list("ab"), 8000), "age": random.uniform(18, 90, 8000)})
    counts = random.poisson(0.3 * np.exp(((X.age - 60) / 30) ** 2))
    ages = pd.DataFrame({"zone": "a", "age": np.arange(18, 90)})
    free, held = (
        estimator(monotone=monotone).fit(X, counts).predict(ages)
        for monotone in (None, {"age": "decreasing"})
    )
    assert free[-1] > 1.5 * free.min()
    assert (np.diff(held) <= 1e-9).all()
    assert held[0] > 2 * held[-1]


def test_a_flat_model_is_the_weighted_mean_and_no_claims_count_as_half_of_one():
    X, severity, frequency = (
        np.zeros((2, 1)),
        *(registry.create(slot, {"name": "flat"}, {}) for slot in ("mean_severity", "frequency")),
    )
    assert severity.fit(X, [100, 400], [2, 1]).predict(X).tolist() == [200, 200]
    assert frequency.fit(X, [1, 2], [4, 6]).predict(X)[0] == 0.3
    assert frequency.fit(X, [0, 0], [4, 6]).predict(X)[0] == 0.05


@pytest.mark.parametrize("name", sorted(registry.ESTIMATORS["mean_severity"].keys() - {"flat"}))
def test_a_mean_is_on_the_money_scale_not_the_medians(risks, name):
    model = registry.create("mean_severity", {"name": name}, {}).fit(risks["X"], risks["amount"])
    ratio = model.predict(risks["X"]) / np.exp(risks["log_median"] + 0.8**2 / 2)
    assert ratio.mean() == pytest.approx(1, abs=0.05)
    assert np.abs(ratio - 1).mean() < 0.12
