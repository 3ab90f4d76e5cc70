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
# The argument behind an option. scikit-learn takes anything with a `transform` for a transformer.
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
    """The error message: it names the models that have the option, or else this model's options."""
    if able := [other for other in ESTIMATORS[slot] if option in option_types(slot, other)]:
        fix = f"Remove it, or name a model that has: {', '.join(able)}."
    else:
        options = option_types(slot, name) if name in ESTIMATORS[slot] else {}
        fix = suggest(option, options) if options else "It takes none."
    return f"{name} has no option {option!r}. {fix}"


def create(slot: str, entry: Mapping[str, Any], shared: Mapping[str, Any]) -> Estimator:
    """An unfitted estimator from a name and options. Raises InputError for an unknown option.

    A shared argument that the model lacks, such as a base level or a seed, is passed over.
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
