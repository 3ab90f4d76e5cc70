"""A quantile regression neural network (QRNN) on log amounts, whose outputs cannot cross."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import ArrayLike

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, single_threaded
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.folds import centred_logs, fold_masks, left_out
from quantariff.estimators.shared.networks import Networks, Tensor, Training, train_networks

# The network stretches the gaps between quantiles by this many smooth functions of the level.
STRETCH_FUNCTIONS = 3


class NeuralQuantiles(QuantileEstimator):
    """Minimises the check loss of log amounts, summed over the levels.

    The network moves the sample's middle quantile, and multiplies the gaps between its quantiles
    by positive numbers. The model is the average of one early-stopped network a fold.

    Parameters
    ----------
    width : int, default 16
        The units in each of the two hidden layers.
    learning_rate : float, default 0.01
        Adam's step size.
    steps : int, default 1000
        The most steps of training.
    random_state : int, default 0
        Seeds the weights, and the folds where `fit` is given none.

    Attributes
    ----------
    networks_ : Networks
        The weights of each fold's network.
    flat_quantiles_ : array
        The centred log quantiles that each network starts from.
    log_median_ : float
        The median log amount, which the fit is centred on.
    design_ : Design
        The model's inputs, with a term for every level.
    out_of_fold_ : array
        Each training row's quantiles by the network that left it out.
    """

    uses = frozenset({"folds"})
    libraries = ("torch",)
    design_: Design
    log_median_: float
    flat_quantiles_: Floats
    networks_: Networks

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        width: Annotated[int, Ge(1), Le(512)] = 16,
        learning_rate: Annotated[float, Gt(0), Le(1)] = 0.01,
        steps: Annotated[int, Ge(1)] = 1000,
        random_state: int = 0,
    ) -> None:
        self.levels = levels
        self.width = width
        self.learning_rate = learning_rate
        self.steps = steps
        self.random_state = random_state

    @single_threaded
    def fit(self, X: Features, y: ArrayLike, folds: ArrayLike | None = None) -> Self:
        import torch

        table, levels = self._start_fit(X), self._checked_levels()
        target, self.log_median_ = centred_logs(as_required(y, "y", table.num_rows))
        held = fold_masks(folds, table.num_rows, self.random_state)
        self.design_ = Design.of_every_level(table)
        self.flat_quantiles_ = np.array(
            [np.quantile(target[~rows], levels, method="inverted_cdf") for rows in held]
        )
        observed, taus, *shape = (
            torch.tensor(array, dtype=torch.float32) for array in (target, levels, *self._shape())
        )

        def row_losses(outputs: Tensor, rows: Tensor) -> Tensor:
            residuals = observed[rows, None] - _quantiles(torch, outputs, *shape)
            return (residuals * taus + torch.relu(-residuals)).mean(dim=-1)

        training = Training(
            self.width,
            self.learning_rate,
            self.steps,
            self.random_state,
            batch_rows=1024,
            sparsity=0.05,
        )
        matrix = self.design_.matrix(table)
        self.networks_ = train_networks(matrix, held, 1 + STRETCH_FUNCTIONS, row_losses, training)
        by_member = _quantiles(np, self.networks_.each_member(matrix), *self._shape())
        self.out_of_fold_ = np.exp(left_out(by_member, held) + self.log_median_)
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        outputs = self.networks_.each_member(self.design_.matrix(table))
        return np.exp(_quantiles(np, outputs, *self._shape()).mean(axis=0) + self.log_median_)

    def _shape(self) -> tuple[Floats, Floats, Floats]:
        """Each member's middle quantile, the stretch functions, and each gap's part in a level."""
        levels = self._checked_levels()
        middle = int(np.abs(levels - 0.5).argmin())
        stretch = np.polynomial.legendre.legvander(
            levels[1:] + levels[:-1] - 1, STRETCH_FUNCTIONS - 1
        )
        gap, level = np.arange(levels.size - 1)[:, None], np.arange(levels.size)
        direction = ((middle <= gap) & (gap < level)) * 1.0 - ((level <= gap) & (gap < middle))
        gaps = np.diff(self.flat_quantiles_)[:, :, None]
        return self.flat_quantiles_[:, None, [middle]], np.array(stretch.T, float), gaps * direction


def _quantiles(library: Any, outputs: Any, middle: Any, stretch: Any, parts: Any) -> Any:
    return middle + outputs[..., :1] + library.exp(outputs[..., 1:] @ stretch) @ parts
