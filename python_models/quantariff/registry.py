"""The names by which estimators are asked for, and the options that each takes.

Classes are imported on first use, so that a book file is checked without loading scikit-learn.
"""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any, get_type_hints

# By slot and name, the module and class within quantariff.estimators.
ESTIMATORS = {
    "frequency": {
        "logit": "logit.ExposureLogit",
        "poisson_glm": "glm.PoissonGLM",
        "negative_binomial_glm": "negative_binomial.NegativeBinomialGLM",
        "spline_glm": "glm.SplineGLM",
        "gam": "gam.PoissonGAM",
        "catboost": "catboost_means.CatBoostFrequency",
        "xgboost": "xgboost_means.XGBoostFrequency",
    },
    "mean_severity": {
        "gamma_glm": "glm.GammaGLM",
        "gam": "gam.GammaGAM",
        "catboost": "catboost_means.CatBoostSeverity",
        "xgboost": "xgboost_means.XGBoostSeverity",
    },
    "direct": {
        "tweedie_glm": "tweedie.TweedieGLM",
        "catboost": "catboost_means.CatBoostLoss",
        "xgboost": "xgboost_means.XGBoostLoss",
    },
    "severity": {
        "empirical": "empirical.EmpiricalQuantiles",
        "lognormal": "lognormal.LognormalQuantiles",
        "linear_qr": "linear_quantiles.LinearQuantiles",
        "parametric_qr": "parametric_quantiles.ParametricQuantiles",
        "catboost": "catboost_quantiles.CatBoostQuantiles",
        "qrnn": "neural_quantiles.NeuralQuantiles",
        "forest": "forest_quantiles.ForestQuantiles",
        "xgboost": "xgboost_quantiles.XGBoostQuantiles",
        "wdrqr": "wasserstein.WassersteinQuantiles",
    },
    "tail": {
        "gpd": "gpd.GeneralizedParetoTail",
        "eqrn": "eqrn.ExtremeQuantileNetwork",
    },
}

# What `auto` chooses from.
AUTO_CANDIDATES = {
    "frequency": ["auto"],
    "mean_severity": ["auto"],
    "direct": ["tweedie_glm", "catboost"],
    "severity": ["auto"],
    "tail": ["gpd", "eqrn"],
}
# Where `auto` is one candidate, it is a blend of these.
BLEND = {"name": "auto"}
BOOSTED_GAM = {
    "name": "catboost",
    "start": "gam",
    "learning_rate": 0.3,
    "early_stopping_rounds": 20,
}
BLEND_MEMBERS: dict[str, list[dict[str, Any]]] = {
    "frequency": [
        {"name": "poisson_glm", "transform": "auto"},
        {"name": "gam"},
        BOOSTED_GAM | {"depth": 8},
    ],
    "mean_severity": [
        {"name": "gamma_glm", "transform": "auto"},
        {"name": "gam"},
        BOOSTED_GAM | {"depth": 4},
    ],
    "severity": [{"name": "empirical"}, {"name": "lognormal"}, {"name": "catboost"}],
}
# A blend's booster grows at most this many trees, over the number of claims, so that a build's
# time grows no faster than its book. No book gets fewer than the second figure.
TREE_BUDGETS = {"frequency": 1_200_000, "mean_severity": 1_200_000, "severity": 5_000_000}
FEWEST_TREES, MOST_TREES = 60, 1000
# A mean severity that is no estimator of its own: the mean of the severity curve.
CURVE_MEAN = {"name": "curve"}
# Stands among the per_policy models where that basis is derived, and not fitted.
COMPOUND = "compound"
# Named alone, these are fitted at each risk class's own tau_i.
TWO_STAGE = {"linear_qr", "parametric_qr"}
# Models that need the optional package of their own name.
EXTRAS = {"xgboost"}

# Constructor arguments that must agree across a slot's candidates, and so are not options.
SHARED_ARGUMENTS = {"base_levels", "levels", "max_shape", "random_state"}


def estimator_class(slot: str, name: str) -> Any:
    module, attribute = ESTIMATORS[slot][name].split(".")
    return getattr(import_module(f"quantariff.estimators.{module}"), attribute)


def option_types(slot: str, name: str) -> dict[str, Any]:
    hints = get_type_hints(estimator_class(slot, name).__init__, include_extras=True)
    return {key: hint for key, hint in hints.items() if key not in {*SHARED_ARGUMENTS, "return"}}


def create(slot: str, entry: dict[str, Any], shared: dict[str, Any]) -> Any:
    """An unfitted estimator from a name and options, with the shared arguments that it takes."""
    options = dict(entry)
    return call_with(estimator_class(slot, options.pop("name")), **options, **shared)


def call_with(method: Callable[..., Any], *arguments: Any, **offered: Any) -> Any:
    """Pass only those of the offered keywords that the method takes."""
    accepted = inspect.signature(method).parameters
    return method(*arguments, **{name: offered[name] for name in offered if name in accepted})
