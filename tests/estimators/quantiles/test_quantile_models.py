import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from sklearn.metrics import mean_pinball_loss

from quantariff.estimators import (
    CatBoostQuantiles,
    EmpiricalQuantiles,
    FitError,
    ForestQuantiles,
    LognormalQuantiles,
    NeuralQuantiles,
    XGBoostQuantiles,
)
from quantariff.estimators.quantiles.pinball import pinball_loss

LEVELS = [0.25, 0.5, 0.9]


@pytest.fixture(scope="module")
def boosted(risks):
    return CatBoostQuantiles(LEVELS).fit(risks["X"], risks["amount"])


def test_empirical_quantiles_are_order_statistics():
    model = EmpiricalQuantiles(LEVELS).fit(np.zeros((20, 1)), np.arange(20, 0, -1))
    assert model.predict(np.zeros((2, 1))).tolist() == [[5, 10, 18]] * 2


def test_catboost_recovers_lognormal_quantiles(risks, boosted):
    truth = np.exp(risks["log_median"][:, None] + 0.8 * norm.ppf(LEVELS))
    assert np.abs(boosted.predict(risks["X"]) / truth - 1).mean() < 0.07
    coverage = (risks["amount"][:, None] <= boosted.out_of_fold_).mean(axis=0)
    assert coverage == pytest.approx(LEVELS, abs=0.015)


@pytest.mark.parametrize(
    ("model", "error"), [(NeuralQuantiles, 0.05), (XGBoostQuantiles, 0.08), (ForestQuantiles, 0.11)]
)
def test_the_other_flexible_models_recover_them_too(risks, model, error):
    truth = np.exp(risks["log_median"][:, None] + 0.8 * norm.ppf(LEVELS))
    predicted = model(LEVELS).fit(risks["X"], risks["amount"]).predict(risks["X"])
    assert np.abs(predicted / truth - 1).mean() < error


def test_the_networks_quantiles_cannot_cross_even_far_from_the_data(risks):
    model = NeuralQuantiles(np.arange(1, 20) / 20, steps=100).fit(risks["X"], risks["amount"])
    far = pd.DataFrame({"zone": "new", "age": np.linspace(-300, 300, 50)})
    assert (np.diff(model.predict_unsorted(far)) >= 0).all()


def test_the_forest_is_meinshausens_weighted_quantile(risks):
    X, y = risks["X"][["age"]][:500].round(), risks["amount"][:500]
    model = ForestQuantiles(LEVELS, trees=7, min_leaf_claims=20).fit(X, y)
    leaves = np.array([tree.training_leaves for tree in model.trees_])
    for row in range(5):
        shared = leaves == leaves[:, [row]]
        weights = (shared / shared.sum(axis=1, keepdims=True)).mean(axis=0)
        expected = np.quantile(y, LEVELS, weights=weights, method="inverted_cdf")
        assert model.predict(X[row : row + 1])[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "model", [LognormalQuantiles, NeuralQuantiles, XGBoostQuantiles, ForestQuantiles]
)
def test_each_model_follows_the_currency_unit_and_takes_one_repeated_amount(risks, model):
    X, y = risks["X"][:600], risks["amount"][:600]
    expected = 1000 * model(LEVELS).fit(X, y).predict(X)
    assert model(LEVELS).fit(X, 1000 * y).predict(X) == pytest.approx(expected)
    assert model(LEVELS).fit(X, np.full(600, 200.0)).predict(X) == pytest.approx(200)


def test_catboost_stops_early_on_noise(risks):
    amounts = np.random.default_rng(0).permutation(risks["amount"])
    predicted = CatBoostQuantiles(LEVELS).fit(risks["X"], amounts).predict(risks["X"])
    assert np.abs(predicted / np.quantile(amounts, LEVELS) - 1).mean() < 0.03


def test_catboost_follows_the_currency_unit(risks, boosted):
    rescaled = CatBoostQuantiles(LEVELS).fit(risks["X"], 1000 * risks["amount"])
    assert rescaled.predict(risks["X"]) == pytest.approx(1000 * boosted.predict(risks["X"]))


def test_catboost_takes_hundreds_of_levels_and_an_unseen_one(risks):
    X = pd.DataFrame({"district": (np.arange(6000) % 400).astype(str)})
    model = CatBoostQuantiles(LEVELS, iterations=10).fit(X, risks["amount"])
    predicted = model.predict(pd.DataFrame({"district": ["7", "new"]}))
    assert predicted / np.quantile(risks["amount"], LEVELS) == pytest.approx(1, abs=0.3)


def test_catboost_is_flat_where_there_is_nothing_to_split():
    one_amount = CatBoostQuantiles(LEVELS).fit(np.arange(50.0)[:, None], np.full(50, 200.0))
    assert one_amount.predict([[3.0]]) == pytest.approx(200)
    one_risk = CatBoostQuantiles(LEVELS).fit(np.zeros((20, 1)), np.arange(1, 21))
    assert one_risk.predict([[0.0]])[0] == pytest.approx([5, 10, 18])


def test_pinball_loss_matches_scikit_learn(risks, boosted):
    predicted = boosted.predict(risks["X"])
    each = [
        mean_pinball_loss(risks["amount"], predicted[:, i], alpha=t) for i, t in enumerate(LEVELS)
    ]
    assert pinball_loss(risks["amount"], predicted, LEVELS) == pytest.approx(np.mean(each))


def test_levels_must_rise():
    with pytest.raises(FitError, match="rise strictly"):
        EmpiricalQuantiles([0.9, 0.5]).fit([[0.0]], [1.0])
