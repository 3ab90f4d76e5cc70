"""What every model tells a build about itself. Each subpackage's `contracts` adds `predict`."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar

import pyarrow as pa
from sklearn.utils.validation import check_is_fitted

from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_table,
    has_names,
    inputs_of,
)
from quantariff.estimators.shared.docstrings import with_inherited_entries
from quantariff.estimators.shared.inference import Inference

if TYPE_CHECKING:
    # scikit-learn has no types, and a subclass of an untyped class may be asked for anything.
    class BaseEstimator:
        def get_params(self, deep: bool = True) -> dict[str, Any]: ...
        def set_params(self, **params: Any) -> Self: ...
        def __sklearn_tags__(self) -> Any: ...
        def __setstate__(self, state: dict[str, Any]) -> None: ...
else:
    from sklearn.base import BaseEstimator

__all__ = ["NOT_STORED", "AnyModel", "BaseEstimator", "Estimator", "Model", "as_contract"]

# Marks a learned attribute that describes a fit, and that predicting does not need.
NOT_STORED = "not stored"


class Model:
    """Anything that predicts for a slot, be it fitted, blended or derived.

    The attributes below are optional reports. A model with nothing to report keeps the defaults.
    """

    # Each training row's prediction without its fold. It spares a build the refits.
    out_of_fold_: Annotated[Floats | None, NOT_STORED] = None
    # These three go to marts.model_parameters, model_coefficients and model_leaderboard.
    parameters_: Annotated[Mapping[str, float], NOT_STORED] = MappingProxyType({})
    inference_: Annotated[Sequence[Inference], NOT_STORED] = ()
    note_: Annotated[str | None, NOT_STORED] = None


AnyModel = TypeVar("AnyModel", bound=Model)


def as_contract(model: object, contract: type[AnyModel]) -> AnyModel:
    """Returns the model, typed as the contract. Raises TypeError if it does not meet it."""
    if not isinstance(model, contract):
        raise TypeError(f"{type(model).__name__} is not a {contract.__name__}.")
    return model


class Estimator(Model, BaseEstimator):
    """A model that is fitted on rows.

    Attributes
    ----------
    n_features_in_ : int
        The number of columns of `X`.
    """

    # The keywords of `fit` beside X and y. A build refuses to fit it on data that need another.
    uses: ClassVar[frozenset[str]] = frozenset()
    # The libraries imported late, to fit and to predict. They are loaded before any threads start.
    libraries: ClassVar[tuple[str, ...]] = ()
    libraries_to_predict: ClassVar[tuple[str, ...]] = ()
    n_features_in_: Annotated[int, NOT_STORED]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__doc__ = with_inherited_entries(cls)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.positive_only = True
        return tags

    def _start_fit(self, X: Features) -> pa.Table:
        """The table to fit on. What an earlier fit reported is forgotten."""
        table = inputs_of(X)
        for report in Model.__annotations__:
            vars(self).pop(report, None)
        self.n_features_in_ = table.num_columns
        return table

    def _fitted_table(self, X: Features) -> pa.Table:
        """The table to predict for. Named columns are found by name, so it may have others."""
        check_is_fitted(self)
        table = as_table(X)
        # A stored model keeps its columns' names, and not their number.
        expected = vars(self).get("n_features_in_", table.num_columns)
        if table.num_columns != expected and not has_names(X):
            raise FitError(
                f"X has {table.num_columns} features, but {type(self).__name__} is expecting "
                f"{expected} features as input."
            )
        return table
