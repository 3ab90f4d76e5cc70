import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from quantariff.estimators import ExposureLogit, FitError, GammaGLM, PoissonGLM


def dummies(X):
    return np.column_stack([np.ones(len(X)), X.zone == "a", X.zone == "c", X.age])


def coefficients(model):
    return np.r_[model.intercept_, model.coef_]


def test_logit_maximises_the_likelihood_on_both_sides_of_one_year(risks):
    years, claimed = risks["exposure"], risks["count"] > 0

    def loss(beta):
        yearly = expit(dummies(risks["X"]) @ beta)
        claim = np.where(years <= 1, years * yearly, 1 - (1 - yearly) ** years)
        return -np.log(np.where(claimed, claim, 1 - claim)).sum()

    options = {"xatol": 1e-9, "fatol": 1e-10, "maxfev": 5000}
    reference = minimize(loss, [-1, 0.1, 0.1, -0.01], method="Nelder-Mead", options=options)
    model = ExposureLogit().fit(risks["X"], risks["count"], years)
    assert coefficients(model) == pytest.approx(reference.x, abs=1e-5)


@pytest.mark.parametrize("estimator", [PoissonGLM, ExposureLogit, GammaGLM])
def test_redundant_and_constant_columns_change_nothing(risks, estimator):
    X, y = risks["X"], risks["amount" if estimator is GammaGLM else "count"]
    padded = X.assign(again=X.zone, months=12 * X.age + 1, same=3.0, one="x")
    model = estimator().fit(padded, y)
    assert model.predict(padded) == pytest.approx(estimator().fit(X, y).predict(X), rel=1e-8)
    assert {term.factor for term in model.design_.redundant_terms} == {"again", "months", "same"}


def test_the_intercept_is_fitted_at_every_sample_size(risks):
    for rows in range(100, 1300, 53):
        X, amounts = risks["X"][:rows], risks["amount"][:rows]
        assert (amounts / GammaGLM().fit(X, amounts).predict(X)).mean() == pytest.approx(1)


def test_an_unseen_level_is_predicted_as_the_base(risks):
    model = PoissonGLM(base_levels={"zone": "c"}).fit(risks["X"], risks["count"])
    base, unseen = model.predict(pd.DataFrame({"zone": ["c", "new"], "age": 40}))
    assert base == unseen


def test_gamma_converges_with_a_claim_ten_thousand_times_the_median(risks):
    amounts = risks["amount"][:300].copy()
    amounts[0] = 1e4 * np.median(amounts)
    X = risks["X"][:300]
    score = dummies(X).T @ (amounts / GammaGLM().fit(X, amounts).predict(X) - 1)
    assert score == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("X", "y", "message"),
    [
        ([[1.0], [np.nan]], [1, 2], "not finite"),
        ([[1.0], [2.0]], [1, 0], "positive"),
        ([[1.0], [2.0]], [1], "one number for each"),
        (pd.DataFrame({"zone": ["a", None]}), [1, 2], "'zone' has missing values"),
    ],
)
def test_bad_arrays_are_named(X, y, message):
    with pytest.raises(FitError, match=message):
        GammaGLM().fit(X, y)


def test_a_number_named_like_the_intercept_has_a_row_of_its_own(risks):
    model = GammaGLM().fit(pd.DataFrame({"(intercept)": risks["X"].age}), risks["amount"])
    rows = {
        (row["factor"], row["level"]): row["estimate"] for row in model.inference_[0].coefficients()
    }
    assert rows == {
        ("(intercept)", None): model.intercept_,
        ("(intercept)", "(slope)"): model.coef_[0],
    }


@pytest.mark.parametrize("name", ["age", "(intercept)"])
def test_only_a_logged_numbers_own_row_is_labelled_so(risks, name):
    model = GammaGLM().fit(pd.DataFrame({name: np.log(risks["X"].age)}), risks["amount"])
    rows = model.inference_[0].coefficients(logged={name})
    assert [(row["factor"], row["level"]) for row in rows] == [
        ("(intercept)", None),
        (name, "(log)"),
    ]
