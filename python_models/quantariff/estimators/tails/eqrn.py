"""An extreme quantile regression network (EQRN), after Pasche and Engelke (2024)."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge, Gt, Le
from numpy.typing import ArrayLike, NDArray

from quantariff.estimators.shared.base import (
    Features,
    Floats,
    as_required,
    as_vector,
    single_threaded,
)
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.folds import fold_masks, left_out
from quantariff.estimators.shared.networks import Networks, Tensor, Training, train_networks
from quantariff.estimators.tails import gpd
from quantariff.estimators.tails.contracts import TailEstimator

FEWEST_EXCESSES = 200
THRESHOLD_INPUT = "(log threshold)"
BATCH_ROWS = 4096
# The shape is far harder to estimate than the scale, so it moves more slowly.
SHAPE_PACE = 0.3
SCALE_AND_SHAPE_SPARSITY = (0.5, 0.2)


@dataclass(frozen=True)
class PooledTail:
    """The pooled fit that a network starts from. Its scale is over the reference threshold."""

    relative_scale: float
    reference: float
    elasticity: float
    shape: float


@dataclass(frozen=True)
class Ensemble:
    starts: list[PooledTail]
    design: Design | None = None
    networks: Networks | None = None
    is_over_lower_threshold: bool = False


class ExtremeQuantileNetwork(TailEstimator):
    """A generalised Pareto scale and shape for each risk, from its factors and its threshold.

    One network a fold minimises the excesses' log loss, in the orthogonal form `v = s (1 + k)`,
    starting from the pooled fit. The model is their average. With too few excesses it is the
    pooled fit, and `note_` says so.

    Given a `lower_threshold` too, it also learns from the many more excesses over that one. A
    generalised Pareto tail keeps its shape as the threshold rises, so that fit is carried up to
    `threshold`. That fit is steadier, and is kept unless it predicts the excesses there worse,
    out of fold, by more than a standard error.

    Parameters
    ----------
    constant_shape : bool, default False
        Let only the scale vary by risk.
    width : int, default 16
        The units in each of the two hidden layers.
    learning_rate : float, default 0.01
        Adam's step size.
    steps : int, default 600
        The most steps of training.
    random_state : int, default 0
        Seeds the weights, and the folds where `fit` is given none.

    Attributes
    ----------
    ensemble_ : Ensemble
        The pooled fits that the networks start from, and their weights.
    note_ : str or None
        The reason, where the model fell back to the pooled fit.
    out_of_fold_ : array or None
        Each training row's scale and shape by the network that left it out.
    """

    uses = frozenset({"threshold", "censored", "lower_threshold", "folds"})
    libraries = ("torch",)
    ensemble_: Ensemble
    note_: str | None

    def __init__(
        self,
        max_shape: float = 0.95,
        constant_shape: bool = False,
        width: Annotated[int, Ge(1), Le(512)] = 16,
        learning_rate: Annotated[float, Gt(0), Le(1)] = 0.01,
        steps: Annotated[int, Ge(1)] = 600,
        random_state: int = 0,
    ) -> None:
        self.max_shape = max_shape
        self.constant_shape = constant_shape
        self.width = width
        self.learning_rate = learning_rate
        self.steps = steps
        self.random_state = random_state

    @single_threaded
    def fit(
        self,
        X: Features,
        y: ArrayLike,
        threshold: ArrayLike,
        censored: ArrayLike | None = None,
        lower_threshold: ArrayLike | None = None,
        folds: ArrayLike | None = None,
    ) -> Self:
        """Takes all rows. The thresholds must be out of fold."""
        table = self._start_fit(X)
        rows = table.num_rows
        amounts, upper = as_required(y, "y", rows), as_required(threshold, "threshold", rows)
        is_censored = np.zeros(rows, bool) if censored is None else np.asarray(censored, bool)

        count = int((gpd.is_above(amounts, upper) & ~is_censored).sum())
        if count < FEWEST_EXCESSES:
            self.ensemble_ = Ensemble([self._pooled(amounts, upper, is_censored)])
            self.note_ = f"only {count} excesses of the {FEWEST_EXCESSES} it needs, so it is pooled"
            return self

        bases = [upper]
        if lower_threshold is not None:
            bases.append(as_vector(lower_threshold, "lower_threshold", rows))
        held, attempts, losses = fold_masks(folds, rows, self.random_state), [], []
        for base in bases:
            ensemble = self._train(table, amounts, base, is_censored, held, base is not upper)
            scale, shape = (
                left_out(each, held) for each in self._members(ensemble, table, base, upper)
            )
            losses.append(gpd.excess_log_losses(amounts, upper, scale, shape, is_censored))
            attempts.append((ensemble, np.column_stack([scale, shape])))
        worse_by = losses[-1] - losses[0]
        lower_holds = worse_by.mean() <= worse_by.std() / np.sqrt(worse_by.size)
        self.ensemble_, self.out_of_fold_ = attempts[-1 if lower_holds else 0]
        self.note_ = None
        return self

    def predict(
        self, X: Features, threshold: ArrayLike, lower_threshold: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Each risk's scale and shape above `threshold`. Pass the thresholds that `fit` had."""
        table = self._fitted_table(X)
        base = upper = as_required(threshold, "threshold", table.num_rows)
        if self.ensemble_.is_over_lower_threshold:
            lower = () if lower_threshold is None else lower_threshold
            base = as_vector(lower, "lower_threshold", table.num_rows)
        scale, shape = self._members(self.ensemble_, table, base, upper)
        return scale.mean(axis=0), np.minimum(shape.mean(axis=0), self.max_shape)

    def _pooled(
        self, amounts: Floats, thresholds: Floats, censored: NDArray[np.bool_], digits: int = 17
    ) -> PooledTail:
        nothing = np.zeros((amounts.size, 1))
        tail = gpd.GeneralizedParetoTail(self.max_shape).fit(nothing, amounts, thresholds, censored)
        reference = tail.reference_threshold_
        return PooledTail(
            float(f"{tail.scale_ / reference:.{digits}g}"),
            reference,
            round(tail.elasticity_, digits),
            round(tail.shape_, digits),
        )

    def _train(
        self,
        table: pa.Table,
        amounts: Floats,
        base: Floats,
        censored: NDArray[np.bool_],
        held: NDArray[np.bool_],
        is_lower: bool,
    ) -> Ensemble:
        import torch

        # Rounded, so that the optimiser's last digits cannot send training down another path.
        starts = [self._pooled(amounts[~h], base[~h], censored[~h], digits=3) for h in held]
        above = np.flatnonzero(gpd.is_above(amounts, base))
        start_scale, start_shape = _start_parameters(starts, base[above])
        excess = torch.tensor((amounts - base)[above] / start_scale, dtype=torch.float32)
        first_shape = torch.tensor(start_shape, dtype=torch.float32)
        is_exact = torch.tensor(~censored[above])

        def row_losses(outputs: Tensor, rows: Tensor) -> Tensor:
            scale, shape = self._parameters(torch, outputs, first_shape)
            # The formula divides by the shape, so move it off 0 without stopping the gradient.
            shape = shape + 2e-4 * (shape.abs() < 1e-4)
            growth = shape * excess[:, rows] / scale
            # Continued as a line past a finite end point, so that such a claim still pulls it out.
            log_growth = torch.log1p(growth.clamp(min=-0.99)) + 100 * (growth + 0.99).clamp(max=0)
            return log_growth / shape + is_exact[rows] * (log_growth + scale.log())

        inputs = _with_threshold(table, base).take(above)
        design = Design.of_every_level(inputs)
        training = Training(
            self.width,
            self.learning_rate,
            self.steps,
            self.random_state,
            BATCH_ROWS,
            SCALE_AND_SHAPE_SPARSITY,
        )
        networks = train_networks(design.matrix(inputs), held[:, above], 2, row_losses, training)
        return Ensemble(starts, design, networks, is_lower)

    def _parameters(self, library: Any, outputs: Any, start_shape: Any) -> tuple[Any, Any]:
        """The scale as a multiple of the pooled one, and the shape."""
        moved = start_shape + SHAPE_PACE * (not self.constant_shape) * outputs[..., 1]
        shape = library.clip(moved, gpd.MIN_SHAPE, self.max_shape)
        return library.exp(outputs[..., 0]) * (1 + start_shape) / (1 + shape), shape

    def _members(
        self, ensemble: Ensemble, table: pa.Table, base: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        """Each member's scale and shape above `upper`, from its fit above `base`."""
        outputs = np.zeros((1, table.num_rows, 2))
        if ensemble.networks and ensemble.design:
            matrix = ensemble.design.rows(_with_threshold(table, base))
            outputs = ensemble.networks.each_member(matrix)
        start_scale, start_shape = _start_parameters(ensemble.starts, base)
        multiple, shape = self._parameters(np, outputs, start_shape)
        scale = multiple * start_scale
        # A short tail could end below the higher threshold, which is known to be exceeded.
        return np.maximum(scale + shape * (upper - base), scale / 10), shape


def _start_parameters(starts: list[PooledTail], thresholds: Floats) -> tuple[Floats, Floats]:
    scales = [
        start.relative_scale * start.reference * (thresholds / start.reference) ** start.elasticity
        for start in starts
    ]
    return np.array(scales), np.array([[start.shape] for start in starts])


def _with_threshold(table: pa.Table, thresholds: Floats) -> pa.Table:
    return table.append_column(THRESHOLD_INPUT, [np.log(thresholds)])
