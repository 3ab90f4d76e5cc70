"""What `auto` stands for in each slot."""

from typing import Any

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
        # Deeper trees gain little, and add detail that no tariff of tables can follow.
        BOOSTED_GAM | {"depth": 6, "learning_rate": 0.2, "start": "either"},
    ],
    "mean_severity": [
        {"name": "gamma_glm", "transform": "auto"},
        {"name": "gam"},
        BOOSTED_GAM | {"depth": 4},
    ],
    "severity": [{"name": "empirical"}, {"name": "lognormal"}, {"name": "catboost"}],
}
# For a peril with too few claims for anything else.
SIMPLE_MODELS: dict[str, list[dict[str, Any]]] = {
    "frequency": [{"name": "flat"}],
    "mean_severity": [{"name": "flat"}],
    "direct": [],
    "severity": [{"name": "empirical"}],
    "tail": [{"name": "gpd"}],
}
# A blend's booster grows at most its budget divided by the number of claims, so that a build's
# time grows no faster than its book. It is always allowed FEWEST_TREES.
TREE_BUDGETS = {"frequency": 2_000_000, "mean_severity": 1_200_000, "severity": 5_000_000}
FEWEST_TREES, MOST_TREES = 60, 1000
# With fewer claims a booster seldom earns a weight, and a booster a peril lengthens the build.
FEWEST_CLAIMS_TO_BOOST_A_PERIL = 1000
