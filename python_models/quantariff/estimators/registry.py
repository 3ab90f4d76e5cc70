"""The names by which estimators are asked for, and the options that each takes."""

import inspect
from typing import Any, get_type_hints

from sklearn.base import BaseEstimator

from quantariff import estimators

ESTIMATORS: dict[str, dict[str, type[BaseEstimator]]] = {
    "frequency": {
        "logit": estimators.ExposureLogit,
        "poisson_glm": estimators.PoissonGLM,
    },
    "mean_severity": {
        "gamma_glm": estimators.GammaGLM,
    },
    "severity": {
        "empirical": estimators.EmpiricalQuantiles,
        "catboost": estimators.CatBoostQuantiles,
    },
    "tail": {
        "gpd": estimators.GeneralizedParetoTail,
    },
}

# What `auto` chooses from.
AUTO_CANDIDATES = {
    "frequency": ["poisson_glm"],
    "mean_severity": ["gamma_glm"],
    "severity": ["empirical", "catboost"],
    "tail": ["gpd"],
}

# Constructor arguments that must agree across a slot's candidates, and so are not options.
SHARED_ARGUMENTS = {"base_levels", "levels", "max_shape", "random_state"}


def option_types(slot: str, name: str) -> dict[str, Any]:
    hints = get_type_hints(ESTIMATORS[slot][name].__init__, include_extras=True)
    return {key: hint for key, hint in hints.items() if key not in {*SHARED_ARGUMENTS, "return"}}


def create(slot: str, name: str, options: dict[str, Any], shared: dict[str, Any]) -> BaseEstimator:
    """An unfitted estimator, given those of the shared arguments that it takes."""
    estimator = ESTIMATORS[slot][name]
    accepted = inspect.signature(estimator).parameters
    return estimator(**options, **{key: shared[key] for key in shared if key in accepted})
