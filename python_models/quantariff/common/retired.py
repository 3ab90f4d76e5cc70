"""Released names that Quantariff itself no longer uses. `aliases` keeps them where they were."""

import inspect
from collections.abc import Callable, Iterable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import pyarrow as pa

BOOSTERS = ("catboost", "xgboost")
NETWORKS = ("eqrn", "qrnn")
MEANS_DISAGREE_ABOVE = 1.25
PRICE_SETTINGS = {
    "name": ["build_info"],
    "currency": ["build_info"],
    "scenarios": ["scenario_settings+"],
    "alphas": ["alpha_settings+"],
    "limits": ["limit_settings+"],
    "layers": ["layer_terms+"],
    "deductibles": ["deductible_settings+"],
    "portfolio": ["portfolio_terms+"],
}
TEXT, NUMBER = pa.string(), pa.float64()
SCENARIO = pa.struct(
    {
        "name": TEXT,
        "tau": NUMBER,
        "gamma": NUMBER,
        "target_loading": NUMBER,
        "floor_at_pure_premium": pa.bool_(),
    }
)
THIN_SEGMENTS = pa.struct(
    {
        "min_claims": pa.int32(),
        "max_claims": pa.int32(),
        "alphas": pa.list_(NUMBER),
        "combine": TEXT,
        "credibility_claims": NUMBER,
    }
)


def load_for_predicting(models: Iterable[str]) -> None:
    """`StoredModels` does this itself."""
    for name in filter(find_spec, sorted(set(models).intersection(BOOSTERS))):
        import_module(name)


def call_with(method: Callable[..., Any], *arguments: Any, **offered: Any) -> Any:
    """Drops the keywords that the method does not take. `registry.fit` refuses instead."""
    accepted = inspect.signature(method).parameters
    return method(*arguments, **{name: offered[name] for name in offered if name in accepted})


def outcomes(task: Any, rows: Any, predictions: Any) -> Any:
    return task.outcomes(rows, predictions) if task.outcomes else None
