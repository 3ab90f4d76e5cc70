"""Passes an estimator its inputs, and refuses if it cannot use an input that matters."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

from quantariff.registry.catalogue import ESTIMATORS, estimator_class, slot_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from quantariff.estimators.means.gam import GAM
    from quantariff.estimators.shared.base import Features
    from quantariff.estimators.shared.contracts import AnyModel


class EarlierFits(TypedDict, total=False):
    """Models already fitted on the same rows and folds, which a fit need not repeat."""

    gam: GAM | None


class Aids(EarlierFits, total=False):
    """These make some fits quicker or steadier. A fit that goes without them is still right."""

    folds: ArrayLike | None
    years: ArrayLike | None
    lower_threshold: ArrayLike | None


class Inputs(Aids, total=False):
    """All that a fit may be given beside X and y. Unlike aids, these change what rows mean."""

    exposure: ArrayLike | None
    sample_weight: ArrayLike | None
    offset: ArrayLike | None
    threshold: ArrayLike | None
    censored: ArrayLike | None


def fit(model: AnyModel, X: Features, y: ArrayLike, **inputs: Unpack[Inputs]) -> AnyModel:
    """Raises FitError for an input that is no aid and that the model does not declare.

    Give None for what the rows do not have, so that every model can fit such rows.
    """
    from quantariff.estimators.shared.base import FitError
    from quantariff.estimators.shared.contracts import Estimator, as_contract

    estimator = as_contract(model, Estimator)
    given = {name: value for name, value in inputs.items() if value is not None}
    for name in given:
        if name not in estimator.uses and name not in Aids.__annotations__:
            slot = slot_of(estimator)
            able = [key for key in ESTIMATORS[slot] if name in estimator_class(slot, key).uses]
            fix = f"Name a model that can: {', '.join(able)}." if able else f"No {slot} model can."
            raise FitError(f"It cannot use the input {name!r}, which these rows need. {fix}")
    # Each slot's contract has its own signature, and a test holds `uses` to it.
    return cast(Any, model).fit(
        X, y, **{name: given[name] for name in given.keys() & estimator.uses}
    )
