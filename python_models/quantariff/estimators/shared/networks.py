"""Small networks, one a fold, trained side by side in torch and then evaluated in NumPy.

Each has a linear path beside two hidden layers, and both start at output 0. A model that uses them
therefore starts as its pooled form, and early stopping leaves it there if the factors say nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quantariff.estimators.shared.base import Floats, chunks

Tensor = Any
# From outputs (member, row, output) and those rows' numbers, to losses (member, row).
RowLosses = Callable[[Tensor, Tensor], Tensor]
STEPS_BETWEEN_CHECKS = 10
PATIENCE = 60
CHUNK_ROWS = 1024


@dataclass(frozen=True)
class Training:
    width: int
    learning_rate: float
    steps: int
    seed: int
    batch_rows: int
    # A lasso on the weights into each output, in units of a gradient's sampling error.
    sparsity: tuple[float, ...] | float


@dataclass(frozen=True)
class Networks:
    """Weights as nested lists, indexed by layer and then by member, so that they store as JSON."""

    layers: list[list[list[list[float]]]]
    # Whether hidden units use single precision, as in training, for speed. Format 1 used double.
    is_single: bool = False

    def each_member(self, matrix: sparse.spmatrix) -> Floats:
        """Outputs by member and row. Column 0 of `matrix` is 1, and serves as the bias."""
        rows = matrix.tocsr()
        tanh = _single_tanh if self.is_single else np.tanh
        parts = chunks(rows.shape[0], CHUNK_ROWS)
        pieces = [rows[part] for part in parts] if len(parts) > 1 else [rows]
        return np.hstack([_forward(np, tanh, X, *self._arrays) for X in pieces])

    @cached_property
    def _arrays(self) -> list[Floats]:
        return list(map(np.array, self.layers))


def _single_tanh(values: Floats) -> Floats:
    return np.tanh(values.astype(np.float32)).astype(float)


class Adam:
    """Kingma and Ba's defaults. torch.optim's imports a compiler, which takes longer than a fit."""

    def __init__(self, weights: list[Tensor], learning_rate: float) -> None:
        self.weights, self.learning_rate, self.steps = weights, learning_rate, 0
        self.moments = [weight.new_zeros((2, *weight.shape)) for weight in weights]

    def step(self, gradients: Sequence[Tensor]) -> None:
        self.steps += 1
        rate = self.learning_rate / (1 - 0.9**self.steps)
        for weight, (mean, square), gradient in zip(
            self.weights, self.moments, gradients, strict=True
        ):
            mean.lerp_(gradient, 0.1)
            square.lerp_(gradient.square(), 0.001)
            weight.detach().sub_(rate * mean / ((square / (1 - 0.999**self.steps)).sqrt() + 1e-8))


def _forward(
    library: Any, tanh: Any, X: Any, linear: Any, first: Any, second: Any, bias: Any, last: Any
) -> Any:
    """Every member's outputs. One product with X serves them all, and both of their paths."""
    both = library.concatenate([linear, first], axis=2)
    members, inputs, width = both.shape
    entered = X @ both.swapaxes(0, 1).reshape(inputs, members * width)
    entered, outputs = entered.reshape(-1, members, width).swapaxes(0, 1), linear.shape[2]
    return entered[..., :outputs] + tanh(tanh(entered[..., outputs:]) @ second + bias) @ last


def train_networks(
    matrix: sparse.csc_matrix,
    held: NDArray[np.bool_],
    outputs: int,
    row_losses: RowLosses,
    training: Training,
) -> Networks:
    """Trains a network a fold. Member i learns from the rows outside `held[i]`.

    All stop at the one step with the least loss over the held rows. A stop for each member would
    flatter the out-of-fold score by which the model is then judged.
    """
    import torch

    (members, rows), inputs, width = held.shape, matrix.shape[1], training.width
    random = np.random.default_rng(training.seed)
    spread = np.sqrt(rows / matrix.power(2).sum())
    starts = [
        np.zeros((members, inputs, outputs)),
        random.normal(0, spread, (members, inputs, width)),
        random.normal(0, width**-0.5, (members, width, width)),
        random.normal(0, 0.5, (members, 1, width)),
        np.zeros((members, width, outputs)),
    ]
    weights = [torch.tensor(start, dtype=torch.float32, requires_grad=True) for start in starts]
    linear, first, second, _, last = weights
    X, is_held = torch.tensor(matrix.astype(np.float32).toarray()), torch.tensor(held)
    sparsity = torch.tensor(training.sparsity)

    def losses(chosen: Tensor) -> Tensor:
        return row_losses(_forward(torch, torch.tanh, X[chosen], *weights), chosen)

    threads = torch.get_num_threads()
    # One thread, so that sums are added in the same order on every machine.
    torch.set_num_threads(1)
    try:
        optimiser = Adam(weights, training.learning_rate)
        every_row, best_loss, best_step, best = torch.arange(rows), np.inf, 0, starts
        for step in range(training.steps + 1):
            if step % STEPS_BETWEEN_CHECKS == 0:
                with torch.no_grad():
                    loss = float(losses(every_row)[is_held].double().mean())
                if loss < best_loss:
                    best_loss, best_step = loss, step
                    best = [weight.detach().numpy().copy() for weight in weights]
                elif step - best_step >= PATIENCE:
                    break
            batch = every_row
            if rows > training.batch_rows:
                batch = torch.tensor(random.choice(rows, training.batch_rows, replace=False))
            fit = losses(batch)[~is_held[:, batch]].sum() / batch.numel()
            decay = first.square().sum() + second.square().sum()
            lasso = (sparsity * (linear[:, 1:].abs().sum(dim=1) + last.abs().sum(dim=1))).sum()
            optimiser.step(torch.autograd.grad(fit + decay / rows + lasso / np.sqrt(rows), weights))
    finally:
        torch.set_num_threads(threads)
    return Networks([layer.tolist() for layer in best], is_single=True)
