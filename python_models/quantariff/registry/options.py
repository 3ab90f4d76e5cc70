"""An estimator's constructor arguments, as options in the book file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, get_type_hints

from quantariff.errors import InputError, suggest
from quantariff.registry.catalogue import ESTIMATORS, estimator_class

if TYPE_CHECKING:
    from quantariff.estimators.shared.contracts import Estimator

# Constructor arguments that must agree across a slot's candidates, and so are not options.
SHARED_ARGUMENTS = {"base_levels", "interactions", "levels", "logged", "max_shape", "random_state"}
# By option. scikit-learn would take anything with a `transform` for a transformer.
ARGUMENTS = {"transform": "scaling"}


def option_types(slot: str, name: str) -> dict[str, Any]:
    hints = get_type_hints(estimator_class(slot, name).__init__, include_extras=True)
    options = {argument: option for option, argument in ARGUMENTS.items()}
    return {
        options.get(key, key): hint
        for key, hint in hints.items()
        if key not in {*SHARED_ARGUMENTS, "return"}
    }


def no_such_option(slot: str, name: str, option: str) -> str:
    """Names the slot's models that have it, or else the model's own options."""
    if able := [one for one in ESTIMATORS[slot] if option in option_types(slot, one)]:
        fix = f"Remove it, or name a model that has: {', '.join(able)}."
    else:
        own = option_types(slot, name) if name in ESTIMATORS[slot] else {}
        fix = suggest(option, own) if own else "It takes none."
    return f"{name} has no option {option!r}. {fix}"


def create(slot: str, entry: Mapping[str, Any], shared: Mapping[str, Any]) -> Estimator:
    """An unfitted estimator from a name and options. Raises InputError for one that it lacks.

    It may lack a shared argument: a model with no base level or no randomness has no use for one.
    """
    options = {**entry, **shared}
    name = options.pop("name")
    chosen = estimator_class(slot, name)
    accepted, arguments = chosen().get_params(), {}
    for option, value in options.items():
        if (argument := ARGUMENTS.get(option, option)) in accepted:
            arguments[argument] = value
        elif option not in SHARED_ARGUMENTS or option not in shared:
            raise InputError(no_such_option(slot, name, option))
    return chosen(**arguments)
