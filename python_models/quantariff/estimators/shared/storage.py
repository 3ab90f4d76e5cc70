"""Fitted estimators as JSON. Unlike a pickle, loading one runs no code from the text.

An estimator's state is its constructor arguments, and the learned attributes (ending in `_`)
that its class annotates, but for those marked `NOT_STORED`. Those names are therefore part of the
stored format: to add or change one, append a step to `MIGRATIONS`, which raises the version that is
written.
"""

import json
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from quantariff.errors import InputError
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import NOT_STORED, BaseEstimator

BYTES_AS_BASE64 = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")
State = dict[str, Any]
Storable = TypeVar("Storable", bound=BaseEstimator)


def _add_count_law(state: State) -> None:
    """Counts were Poisson, but for the negative binomial's. Other models ignore the entry."""
    learned = state["learned"]
    learned["law_"] = {"dispersion": learned.get("dispersion_", 0.0), "fading": 0.0}


def _rename_transform(state: State) -> None:
    if "transform" in (arguments := state["arguments"]):
        arguments["scaling"] = arguments.pop("transform")


def _add_scales(state: State) -> None:
    """No model had known relativities. Those that cannot have any ignore the entry."""
    state["learned"]["scales_"] = {}


def _add_narrow(state: State) -> None:
    """No compounder took any curve as narrow. Other models ignore the entry."""
    state["learned"]["narrow_"] = 0.0


# Each brings a state up by one version, in place. The first version had no number.
MIGRATIONS: tuple[Callable[[State], None], ...] = (
    _add_count_law,
    _rename_transform,
    _add_scales,
    _add_narrow,
)
STATE_VERSION = 1 + len(MIGRATIONS)


def to_json(estimator: BaseEstimator) -> str:
    learned = {}
    for name, hint in _learned_types(type(estimator)).items():
        value = getattr(estimator, name)
        is_array = hint == Floats
        learned[name] = (
            value.tolist() if is_array else _adapter(hint).dump_python([value], mode="json")[0]
        )
    state = {"version": STATE_VERSION, "arguments": estimator.get_params(), "learned": learned}
    return json.dumps(state, allow_nan=False, default=np.ndarray.tolist)


def from_json(estimator_class: type[Storable], text: str) -> Storable:
    state = json.loads(text)
    version = state.get("version", 1)
    if version > STATE_VERSION:
        raise InputError(
            f"This model was stored as version {version}, and this Quantariff reads up to version "
            f"{STATE_VERSION}. Upgrade Quantariff."
        )
    for migrate in MIGRATIONS[version - 1 :]:
        migrate(state)
    estimator = estimator_class(**state["arguments"])
    for name, hint in _learned_types(estimator_class).items():
        stored = state["learned"][name]
        if hint == Floats:
            setattr(estimator, name, np.array(stored, dtype=float))
        else:
            setattr(estimator, name, _adapter(hint).validate_json(json.dumps([stored]))[0])
    return estimator


def _learned_types(estimator_class: type[BaseEstimator]) -> dict[str, Any]:
    hints = get_type_hints(estimator_class, include_extras=True)
    learned = (name for name in hints if name[-1] == "_" and name[0] != "_")
    return {name: hints[name] for name in learned if NOT_STORED not in get_args(hints[name])}


@cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    # Wrapped in a list, because pydantic takes no config for a bare dataclass.
    return TypeAdapter(list[hint], config=BYTES_AS_BASE64)
