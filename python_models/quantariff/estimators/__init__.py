"""Frequency, severity and tail estimators with scikit-learn's conventions.

`X` is an Arrow table, a pandas data frame or a 2-D array. Text columns are categorical and all
others numeric. Nothing here knows of dbt, DuckDB or the book file.
"""

from quantariff.common.aliases import keep_released_names
from quantariff.estimators.censored.loss_law import CensoredLossLaw
from quantariff.estimators.means.blend import MeanBlend
from quantariff.estimators.means.catboost import CatBoostFrequency, CatBoostLoss, CatBoostSeverity
from quantariff.estimators.means.flat import FlatFrequency, FlatSeverity
from quantariff.estimators.means.gam import GammaGAM, PoissonGAM
from quantariff.estimators.means.glm import GammaGLM, PoissonGLM, SplineGLM
from quantariff.estimators.means.logit import ExposureLogit
from quantariff.estimators.means.negative_binomial import NegativeBinomialGLM
from quantariff.estimators.means.tables import TablesFrequency, TablesSeverity
from quantariff.estimators.means.tweedie import TweedieGLM
from quantariff.estimators.means.xgboost import XGBoostFrequency, XGBoostLoss, XGBoostSeverity
from quantariff.estimators.quantiles.blend import QuantileBlend
from quantariff.estimators.quantiles.catboost import CatBoostQuantiles
from quantariff.estimators.quantiles.empirical import EmpiricalQuantiles
from quantariff.estimators.quantiles.forest import ForestQuantiles
from quantariff.estimators.quantiles.linear import LinearQuantiles
from quantariff.estimators.quantiles.lognormal import LognormalQuantiles
from quantariff.estimators.quantiles.neural import NeuralQuantiles
from quantariff.estimators.quantiles.parametric import ParametricQuantiles
from quantariff.estimators.quantiles.xgboost import XGBoostQuantiles
from quantariff.estimators.robust.wasserstein import (
    WassersteinQuantileRegressor,
    WassersteinQuantiles,
)
from quantariff.estimators.shared.base import FitError
from quantariff.estimators.tails.eqrn import ExtremeQuantileNetwork
from quantariff.estimators.tails.gpd import GeneralizedParetoTail

__all__ = [
    "CatBoostFrequency",
    "CatBoostLoss",
    "CatBoostQuantiles",
    "CatBoostSeverity",
    "CensoredLossLaw",
    "EmpiricalQuantiles",
    "ExposureLogit",
    "ExtremeQuantileNetwork",
    "FitError",
    "FlatFrequency",
    "FlatSeverity",
    "ForestQuantiles",
    "GammaGAM",
    "GammaGLM",
    "GeneralizedParetoTail",
    "LinearQuantiles",
    "LognormalQuantiles",
    "MeanBlend",
    "NegativeBinomialGLM",
    "NeuralQuantiles",
    "ParametricQuantiles",
    "PoissonGAM",
    "PoissonGLM",
    "QuantileBlend",
    "SplineGLM",
    "TablesFrequency",
    "TablesSeverity",
    "TweedieGLM",
    "WassersteinQuantileRegressor",
    "WassersteinQuantiles",
    "XGBoostFrequency",
    "XGBoostLoss",
    "XGBoostQuantiles",
    "XGBoostSeverity",
]

keep_released_names(__name__)
