"""The models by name: which each slot has, what each can use, and what `auto` stands for.

Classes are imported on first use, so that a book file is checked without loading scikit-learn.
"""

from quantariff.common.aliases import keep_released_names
from quantariff.registry.auto import (
    AUTO_CANDIDATES,
    BLEND,
    BLEND_MEMBERS,
    BOOSTED_GAM,
    FEWEST_CLAIMS_TO_BOOST_A_PERIL,
    FEWEST_TREES,
    MOST_TREES,
    SIMPLE_MODELS,
    TREE_BUDGETS,
)
from quantariff.registry.catalogue import (
    COMPOUND,
    CURVE_MEAN,
    ESTIMATORS,
    EXTRAS,
    TWO_STAGE,
    estimator_class,
    libraries_of,
)
from quantariff.registry.fitting import Aids, EarlierFits, Inputs, fit
from quantariff.registry.options import SHARED_ARGUMENTS, create, no_such_option, option_types

__all__ = [
    "AUTO_CANDIDATES",
    "BLEND",
    "BLEND_MEMBERS",
    "BOOSTED_GAM",
    "COMPOUND",
    "CURVE_MEAN",
    "ESTIMATORS",
    "EXTRAS",
    "FEWEST_CLAIMS_TO_BOOST_A_PERIL",
    "FEWEST_TREES",
    "MOST_TREES",
    "SHARED_ARGUMENTS",
    "SIMPLE_MODELS",
    "TREE_BUDGETS",
    "TWO_STAGE",
    "Aids",
    "EarlierFits",
    "Inputs",
    "create",
    "estimator_class",
    "fit",
    "libraries_of",
    "no_such_option",
    "option_types",
]

keep_released_names(__name__)
