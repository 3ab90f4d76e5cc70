"""Each slot's contract, and the estimators that meet it."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from quantariff.estimators.shared.contracts import Estimator

CONTRACTS = {
    "frequency": "means.contracts.FrequencyEstimator",
    "mean_severity": "means.contracts.MeanSeverityEstimator",
    "direct": "means.contracts.DirectEstimator",
    "severity": "quantiles.contracts.QuantileEstimator",
    "tail": "tails.contracts.TailEstimator",
}
# By slot and name, the module and class within quantariff.estimators.
ESTIMATORS = {
    "frequency": {
        "logit": "means.logit.ExposureLogit",
        "poisson_glm": "means.glm.PoissonGLM",
        "negative_binomial_glm": "means.negative_binomial.NegativeBinomialGLM",
        "spline_glm": "means.glm.SplineGLM",
        "gam": "means.gam.PoissonGAM",
        "catboost": "means.catboost.CatBoostFrequency",
        "xgboost": "means.xgboost.XGBoostFrequency",
        "tables": "means.tables.TablesFrequency",
        "flat": "means.flat.FlatFrequency",
    },
    "mean_severity": {
        "gamma_glm": "means.glm.GammaGLM",
        "gam": "means.gam.GammaGAM",
        "catboost": "means.catboost.CatBoostSeverity",
        "xgboost": "means.xgboost.XGBoostSeverity",
        "tables": "means.tables.TablesSeverity",
        "flat": "means.flat.FlatSeverity",
    },
    "direct": {
        "tweedie_glm": "means.tweedie.TweedieGLM",
        "catboost": "means.catboost.CatBoostLoss",
        "xgboost": "means.xgboost.XGBoostLoss",
    },
    "severity": {
        "empirical": "quantiles.empirical.EmpiricalQuantiles",
        "lognormal": "quantiles.lognormal.LognormalQuantiles",
        "linear_qr": "quantiles.linear.LinearQuantiles",
        "parametric_qr": "quantiles.parametric.ParametricQuantiles",
        "catboost": "quantiles.catboost.CatBoostQuantiles",
        "qrnn": "quantiles.neural.NeuralQuantiles",
        "forest": "quantiles.forest.ForestQuantiles",
        "xgboost": "quantiles.xgboost.XGBoostQuantiles",
        "wdrqr": "robust.wasserstein.WassersteinQuantiles",
    },
    "tail": {
        "gpd": "tails.gpd.GeneralizedParetoTail",
        "eqrn": "tails.eqrn.ExtremeQuantileNetwork",
    },
}

# A mean severity that needs no estimator: the mean of the severity curve.
CURVE_MEAN = {"name": "curve"}
# Stands among the per_policy models where that basis is derived, and not fitted.
COMPOUND = "compound"
# Named alone, these are fitted at each risk class's own tau_i.
TWO_STAGE = {"linear_qr", "parametric_qr"}
# Models that need the optional package of the same name.
EXTRAS = {"xgboost"}


def estimator_class(slot: str, name: str) -> type[Estimator]:
    model, contract = _imported(ESTIMATORS[slot][name]), _imported(CONTRACTS[slot])
    if not issubclass(model, contract):
        raise TypeError(f"{model.__name__} is listed under {slot}, but is no {contract.__name__}.")
    return model


def slot_of(estimator: Estimator) -> str:
    for slot, contract in CONTRACTS.items():
        if isinstance(estimator, _imported(contract)):
            return slot
    raise TypeError(f"{type(estimator).__name__} meets no slot's contract.")


def libraries_of(slot: str, name: str, to_predict: bool = False) -> tuple[str, ...]:
    """The libraries that the model imports late. A blend or a derived model lists none."""
    if name not in ESTIMATORS.get(slot, ()):
        return ()
    model = estimator_class(slot, name)
    return model.libraries_to_predict if to_predict else model.libraries


def _imported(path: str) -> Any:
    module, attribute = path.rsplit(".", 1)
    return getattr(import_module(f"quantariff.estimators.{module}"), attribute)
