"""Large claims, skewed numbers and totals of many claims, where the truth is known."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.api as sm
from scipy import stats

from quantariff import estimators, registry
from quantariff.estimators.means.large_claims import limited_and_median, uplift
from quantariff.estimators.means.single_claims import as_single_claims


def group_means(amounts, group):
    """After the large claims are cut and given back."""
    X, ones = pa.table({"group": group, "noise": np.arange(group.size) % 37}), np.ones(group.size)
    limited, median = limited_and_median(X, amounts)
    folds = np.arange(group.size) % 5
    spread = limited * uplift(X, ones, limited / median, amounts / median, folds, median)
    assert spread.sum() == pytest.approx(amounts.sum())
    return pd.Series(spread).groupby(group).mean()


@pytest.mark.parametrize("seed", range(3))
def test_a_group_keeps_its_own_large_claims_but_not_a_freak(seed):
    random = np.random.default_rng(seed)
    group = random.choice(["a", "b"], 5000, p=[0.8, 0.2])
    is_large = (group == "b") & (random.random(5000) < 0.04)
    amounts = random.lognormal(np.where(is_large, 10.5, 7), 0.6)
    before = group_means(amounts, group)
    assert before.tolist() == pytest.approx(pd.Series(amounts).groupby(group).mean(), rel=0.06)
    for victim in ("a", "b"):
        freak = np.where(np.arange(5000) == np.argmax(group == victim), 2e7, amounts)
        after = group_means(freak, group)
        assert after.b / after.a == pytest.approx(before.b / before.a, rel=0.04)


def test_large_claims_that_fall_by_chance_are_shared():
    random, errors = np.random.default_rng(0), []
    for _ in range(10):
        group, amounts = random.choice(list("abcd"), 3000), 1000 * random.pareto(1.3, 3000)
        own = pd.Series(amounts).groupby(group).mean()
        errors.append([np.log(means).std() for means in (group_means(amounts, group), own)])
    shared, unshared = np.mean(errors, axis=0)
    assert shared < 0.5 * unshared


@pytest.fixture(scope="module")
def skewed():
    random = np.random.default_rng(0)
    X = pd.DataFrame(
        {"insured": random.lognormal(12, 2, 3000), "age": random.uniform(18, 80, 3000)}
    )
    mean = 30 * X.insured.to_numpy() ** 0.4
    return X, mean, random.gamma(3, mean / 3)


@pytest.mark.parametrize(
    "model", [estimators.GammaGLM(scaling="auto"), estimators.GammaGAM()], ids=["glm", "gam"]
)
@pytest.mark.parametrize("awkward", ["nothing", "zeros", "a placeholder"])
def test_a_skewed_number_is_an_ordinary_factor(skewed, model, awkward):
    X, mean, amounts = skewed
    X = X.copy()
    if awkward == "zeros":
        X["insured"] = X.insured.mask(X.insured.rank() < 20, 0)
    if awkward == "a placeholder":
        X.loc[0, "age"] = 99_999_999
    model.fit(X, amounts)
    assert np.median(np.abs(model.predict(X) / mean - 1)) < 0.05
    beyond = model.predict(pd.DataFrame({"insured": [1e30], "age": 1e9}))
    assert beyond[0] < 2 * mean.max()


def test_the_default_quantile_models_stay_finite_on_a_skewed_number(skewed):
    X, mean, amounts = skewed
    true = stats.gamma.ppf(0.9, 3, scale=mean / 3)
    robust = estimators.WassersteinQuantiles([0.9], scaling="auto")
    for model in (estimators.LognormalQuantiles([0.9]), robust):
        ratios = model.fit(X[:400], amounts[:400]).predict(X)[:, 0] / true
        assert ratios.min() > 0.3
        assert ratios.max() < 3


def test_transform_log_is_a_glm_on_logarithms(skewed):
    X, _, amounts = skewed
    model = estimators.GammaGLM(scaling="log").fit(X, amounts)
    family = sm.families.Gamma(sm.families.links.Log())
    peer = sm.GLM(amounts, sm.add_constant(np.log(X)), family).fit(tol=1e-12)
    assert [model.intercept_, *model.coef_] == pytest.approx(peer.params.tolist(), rel=1e-5)
    with pytest.raises(estimators.FitError, match=r"'age' has the value -\d.* no logarithm"):
        model.fit(X.assign(age=X.age - 30), amounts)


@pytest.mark.parametrize(
    ("law", "within"), [(stats.gamma(0.8), 0.12), (stats.lognorm(0.9), 0.25)], ids=["gamma", "log"]
)
@pytest.mark.parametrize("missed", [0, 0.1])
def test_averages_of_many_claims_give_back_the_shape_of_one(law, within, missed):
    random = np.random.default_rng(0)
    counts, zone = 1 + random.geometric(0.02, 1500), random.integers(0, 2, 1500)
    size = 1000 * (1 + zone)
    row = np.repeat(np.arange(1500), counts)
    averages = np.bincount(row, law.rvs(row.size, random_state=random)) / counts
    averages *= size * random.lognormal(0, missed, 1500)
    X = pa.table({"zone": zone.astype(str)})
    singles = as_single_claims(X, averages, counts.astype(float), np.arange(1500) % 5)
    ratios = np.quantile(singles / size, [0.5, 0.75, 0.9, 0.99]) / law.ppf([0.5, 0.75, 0.9, 0.99])
    assert ratios[:3] == pytest.approx(1, abs=0.12)
    # Averages say least about the far tail, and neither family is the lognormal.
    assert ratios[3] == pytest.approx(1, abs=within)


@pytest.mark.parametrize("name", registry.ESTIMATORS["mean_severity"])
def test_a_fixed_benefit_is_its_own_mean_whatever_the_factors(risks, name):
    model = registry.create("mean_severity", {"name": name}, {})
    assert model.fit(risks["X"], np.full(6000, 250.1)).predict(risks["X"]) == pytest.approx(250.1)


def test_a_schedule_of_benefits_is_fitted_exactly(risks):
    X = risks["X"][:800]
    amounts = np.where(X.zone == "a", 500.0, 1000.0)
    for model in (estimators.CatBoostSeverity(start="gam"), estimators.LognormalQuantiles([0.9])):
        assert model.fit(X, amounts).predict(X).ravel() == pytest.approx(amounts, rel=0.005)
