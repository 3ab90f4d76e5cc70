import numpy as np
import pytest
from scipy.stats import genpareto

from quantariff.estimators import ExtremeQuantileNetwork, GeneralizedParetoTail


@pytest.fixture(scope="module")
def pareto():
    random = np.random.default_rng(0)
    X = random.uniform(-1, 1, (12_000, 4))
    truth = genpareto(0.3 + 0.2 * X[:, 2], scale=2000 * np.exp(0.6 * X[:, 0]))
    return X, truth.rvs(random_state=random), truth


@pytest.fixture(scope="module")
def fitted(pareto):
    X, y, truth = pareto
    return ExtremeQuantileNetwork().fit(X, y, truth.ppf(0.9), lower_threshold=truth.ppf(0.5))


def test_each_risks_far_quantile_is_recovered_better_than_by_a_pooled_tail(pareto, fitted):
    X, y, truth = pareto
    threshold = truth.ppf(0.9)

    def error(scale, shape):
        return np.abs(
            (threshold + genpareto.ppf(0.99, shape, scale=scale)) / truth.ppf(0.999) - 1
        ).mean()

    pooled = GeneralizedParetoTail().fit(X, y, threshold).predict(X, threshold)
    assert error(*fitted.predict(X, threshold, truth.ppf(0.5))) < 0.12 < error(*pooled) / 2


def test_the_currency_unit_only_rescales_it(pareto, fitted):
    X, y, truth = pareto
    upper, lower = truth.ppf(0.9), truth.ppf(0.5)
    rescaled = ExtremeQuantileNetwork().fit(X, 1000 * y, 1000 * upper, lower_threshold=1000 * lower)
    scale, shape = fitted.predict(X, upper, lower)
    expected = np.array([1000 * scale, shape])
    assert np.array(rescaled.predict(X, 1000 * upper, 1000 * lower)) == pytest.approx(expected)


def test_the_lower_threshold_is_dropped_where_the_body_is_not_pareto(pareto):
    X, y, truth = pareto
    upper, lower = truth.ppf(0.9), truth.ppf(0.5)
    bunched = np.where((lower < y) & (y < upper), 1.01 * lower, y)
    model = ExtremeQuantileNetwork(steps=50).fit(X, bunched, upper, lower_threshold=lower)
    assert not model.ensemble_.is_over_lower_threshold


def test_a_constant_shape_and_the_bound_are_kept(pareto):
    X, y, truth = pareto
    threshold = truth.ppf(0.8)
    _, constant = (
        ExtremeQuantileNetwork(constant_shape=True).fit(X, y, threshold).predict(X, threshold)
    )
    assert np.ptp(constant) == 0
    _, bounded = ExtremeQuantileNetwork(max_shape=0.2).fit(X, y, threshold).predict(X, threshold)
    assert bounded.max() == pytest.approx(0.2)


def test_few_excesses_give_the_pooled_tail_and_a_note(pareto):
    X, y, threshold = pareto[0][:900], pareto[1][:900], pareto[2].ppf(0.9)[:900]
    model = ExtremeQuantileNetwork().fit(X, y, threshold)
    pooled = GeneralizedParetoTail().fit(X, y, threshold).predict(X, threshold)
    assert np.array(model.predict(X, threshold)) == pytest.approx(np.array(pooled))
    assert "so it is pooled" in model.note_
