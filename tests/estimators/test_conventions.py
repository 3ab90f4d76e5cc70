"""scikit-learn's own estimator checks, and docstrings that describe every argument and result."""

import inspect
import re

import numpy as np
import pytest
from sklearn.compose import make_column_transformer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.estimator_checks import estimator_checks_generator

from quantariff import estimators, registry
from quantariff.estimators import FitError
from support.estimators import EVERY_MODEL, outcome, quick

SLOTS = {registry.estimator_class(*model): model[0] for model in EVERY_MODEL}
SLOTS[estimators.WassersteinQuantileRegressor] = "severity"
DO_NOT_APPLY = {
    "check_array_api_input": "Only NumPy's arrays are taken.",
    "check_fit2d_1sample": "One row is refused, but in an actuary's words.",
    "check_sample_weight_equivalence_on_dense_data": "A weight of 0 is refused.",
    "check_all_zero_sample_weights_error": "Any weight of 0 is refused, as not positive.",
}
# By class, further checks whose samples it cannot be judged on.
UNSUITED = {
    # The first never reads X, and nor does the second with so few excesses.
    estimators.GeneralizedParetoTail: ["estimators_nan_inf", "n_features_in_after_fitting"],
    estimators.ExtremeQuantileNetwork: ["estimators_nan_inf"],
    # These have too few rows for its coefficients.
    estimators.ParametricQuantiles: [
        "estimators_nan_inf",
        "n_features_in_after_fitting",
        "estimators_dtypes",
    ],
}
NO_SCORE = {"check_regressors_train": "It has no score, since an R squared would ignore exposure."}


def thresholds(X):
    return np.full(np.shape(np.asarray(X))[:1], 0.5)


class GivenThresholds:
    """The checks pass only X and y."""

    def fit(self, X, y):
        return super().fit(X, y, thresholds(X))

    def predict(self, X):
        return np.column_stack(super().predict(X, thresholds(X)))


class Pareto(GivenThresholds, estimators.GeneralizedParetoTail):
    pass


class Network(GivenThresholds, estimators.ExtremeQuantileNetwork):
    pass


class Logit(estimators.ExposureLogit):
    """The checks make every y positive, and a logit needs rows without a claim."""

    def fit(self, X, y):
        if y is not None and np.ndim(y := np.asarray(y)):
            y = (y.T * (np.arange(len(y)) % 2)).T
        return super().fit(X, y)


ADAPTED = {adapter.__bases__[-1]: adapter for adapter in (Pareto, Network, Logit)}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("estimator_class", SLOTS)
def test_scikit_learns_checks(estimator_class):
    model = quick(ADAPTED.get(estimator_class, estimator_class))
    skipped = DO_NOT_APPLY | ({} if hasattr(model, "score") else NO_SCORE)
    skipped |= {f"check_{name}": "Unsuited." for name in UNSUITED.get(estimator_class, [])}
    checks = [
        check
        for _, check in estimator_checks_generator(model)
        if check.func.__name__ not in skipped
    ]
    assert len(checks) >= 25
    for check in checks:
        check(model)


def test_a_model_is_tuned_in_a_pipeline(risks):
    encode = make_column_transformer(
        (OneHotEncoder(drop="first"), ["zone"]), remainder="passthrough"
    )
    search = GridSearchCV(
        make_pipeline(encode, estimators.GammaGLM()),
        {"gammaglm__scaling": ["auto", "none"]},
        scoring="neg_mean_gamma_deviance",
        cv=2,
    ).fit(risks["X"], risks["amount"])
    direct = estimators.GammaGLM(scaling=search.best_params_["gammaglm__scaling"])
    expected = direct.fit(risks["X"], risks["amount"]).predict(risks["X"])
    assert search.predict(risks["X"]) == pytest.approx(expected)
    assert not hasattr(search, "transform")


def test_a_refit_forgets_the_last_fit(risks):
    model = estimators.PoissonGLM().fit(risks["X"], risks["count"], folds=np.arange(6000) % 5)
    assert model.out_of_fold_.shape == (6000,)
    assert model.fit(risks["X"][:900], risks["count"][:900]).out_of_fold_ is None


def test_a_fit_leaves_a_subclasss_own_attributes_alone(risks):
    class Own(estimators.GammaGLM):
        def fit(self, X, y):
            self.rows_seen_ = len(y)
            return super().fit(X, y)

    assert Own().fit(risks["X"], risks["amount"]).rows_seen_ == 6000


def test_a_missing_threshold_is_not_taken_as_one(risks):
    with pytest.raises(FitError, match="requires threshold"):
        estimators.GeneralizedParetoTail().fit(risks["X"], risks["amount"], None)


def documented(estimator_class):
    """The objective, and each section's entries with their types."""
    objective, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(estimator_class), flags=re.M)
    entries = (dict(re.findall(r"^(\w+) : (.*)\n +\S", text, re.M)) for text in parts[1::2])
    return objective, dict(zip(parts[::2], entries, strict=True))


def assert_documented(model):
    objective, sections = documented(type(model))
    assert re.search(r"m[ia][nx]imi[sm]", objective, re.I)
    parameters = inspect.signature(type(model)).parameters
    assert list(sections.setdefault("Parameters", {})) == list(parameters)
    for name, kind in sections["Parameters"].items():
        default = parameters[name].default
        assert kind.endswith("optional" if default is None else f"default {default!r}"), name
    learned = {name for name in vars(model) if name.endswith("_")}
    assert learned <= sections["Attributes"].keys()
    assert [name for name in sections["Attributes"] if not hasattr(model, name)] == []


@pytest.mark.parametrize("estimator_class", SLOTS)
def test_a_docstring_gives_the_objective_the_parameters_and_what_is_learned(risks, estimator_class):
    slot, rows = SLOTS[estimator_class], {name: values[:600] for name, values in risks.items()}
    inputs = {"folds": np.arange(600) % 3} | ({"threshold": [700] * 600} if slot == "tail" else {})
    assert_documented(
        registry.fit(quick(estimator_class), rows["X"], outcome(slot, rows), **inputs)
    )


def test_the_blends_docstrings_do_too(risks):
    amounts, flat = risks["amount"], np.full((2, 6000), 1000.0)
    assert_documented(estimators.MeanBlend().fit(flat, amounts, np.ones(6000)))
    assert_documented(estimators.QuantileBlend([0.5]).fit(flat[:, :, None], amounts))
