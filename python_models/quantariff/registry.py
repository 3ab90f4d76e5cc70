"""The names by which estimators are asked for, and the options that each takes.

Classes are imported on first use, so that a book file is checked without loading scikit-learn.
"""

import inspect
from importlib import import_module
from typing import Any, get_type_hints

# By slot and name, the module and class within quantariff.estimators.
ESTIMATORS = {
    "frequency": {
        "logit": "logit.ExposureLogit",
        "poisson_glm": "glm.PoissonGLM",
    },
    "mean_severity": {
        "gamma_glm": "glm.GammaGLM",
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
    "frequency": ["poisson_glm"],
    "mean_severity": ["gamma_glm"],
    "severity": ["auto"],
    "tail": ["gpd", "eqrn"],
}
# Severity's `auto` is one candidate: a blend of these, the plainest first.
BLEND = {"name": "auto"}
BLEND_MEMBERS = ("empirical", "lognormal", "catboost")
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
    estimator = estimator_class(slot, options.pop("name"))
    accepted = inspect.signature(estimator).parameters
    return estimator(**options, **{key: shared[key] for key in shared if key in accepted})
