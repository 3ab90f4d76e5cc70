"""Meinshausen's quantile regression forest, on trees grown by scikit-learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from annotated_types import Ge
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.ensemble import RandomForestRegressor

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, chunks
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.folds import centred_logs

# Amounts are rounded up to this many of their own quantiles, so a level is out by 0.001 at most.
SUPPORT_POINTS = 1000
BATCH_ROWS = 10_000


@dataclass(frozen=True)
class Tree:
    """Nodes as lists, which unlike scikit-learn's objects store without a pickle."""

    left: list[int]
    right: list[int]
    column: list[int]
    cut: list[float]
    training_leaves: list[int]

    def leaves(self, X: NDArray[np.float32]) -> NDArray[np.intp]:
        left, right, column, cut = map(np.array, (self.left, self.right, self.column, self.cut))
        node, moving = np.zeros(len(X), np.intp), np.arange(len(X))
        while (moving := moving[left[node[moving]] >= 0]).size:
            at = node[moving]
            node[moving] = np.where(X[moving, column[at]] <= cut[at], left[at], right[at])
        return node


class ForestQuantiles(QuantileEstimator):
    """The quantiles of the training amounts, each weighted by the leaves it shares with a risk.

    The trees minimise the squared error of log amounts (Meinshausen, 2006).

    Parameters
    ----------
    trees : int, default 100
        The number of trees in the forest.
    min_leaf_claims : int, default 50
        The fewest rows in a leaf.
    random_state : int, default 0
        Seeds the trees.

    Attributes
    ----------
    trees_ : list of Tree
        Each tree's splits, and each training row's leaf.
    amounts_ : array
        The training amounts.
    design_ : Design
        The model's inputs, with a term for every level.
    """

    design_: Design
    trees_: list[Tree]
    amounts_: Floats

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        trees: Annotated[int, Ge(1)] = 100,
        min_leaf_claims: Annotated[int, Ge(1)] = 50,
        random_state: int = 0,
    ) -> None:
        self.levels = levels
        self.trees = trees
        self.min_leaf_claims = min_leaf_claims
        self.random_state = random_state

    def fit(self, X: Features, y: ArrayLike) -> Self:
        table = self._start_fit(X)
        self.amounts_ = as_required(y, "y", table.num_rows)
        self.design_ = Design.of_every_level(table)
        dense = self.design_.matrix(table).astype(np.float32).toarray()
        forest = RandomForestRegressor(
            self.trees,
            min_samples_leaf=self.min_leaf_claims,
            max_features=1 / 3,
            random_state=self.random_state,
            n_jobs=-1,
        ).fit(dense, centred_logs(self.amounts_)[0])
        self.trees_ = []
        for member in forest.estimators_:
            nodes = member.tree_
            parts = (nodes.children_left, nodes.children_right, nodes.feature, nodes.threshold)
            self.trees_.append(Tree(*(part.tolist() for part in (*parts, member.apply(dense)))))
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        matrix, levels = self.design_.matrix(table).tocsr(), self._checked_levels()
        steps = np.arange(1, SUPPORT_POINTS + 1) / SUPPORT_POINTS
        support = np.unique(np.quantile(self.amounts_, steps, method="inverted_cdf"))
        points = np.searchsorted(support, self.amounts_)

        in_leaf = self._indicators([np.array(tree.training_leaves) for tree in self.trees_])
        at_point = sparse.csr_matrix((np.ones(points.size), (np.arange(points.size), points)))
        share = sparse.diags(1 / np.maximum(in_leaf.getnnz(axis=0), 1) / len(self.trees_))
        leaf_masses = share @ in_leaf.T @ at_point

        quantiles = []
        for rows in chunks(matrix.shape[0], BATCH_ROWS):
            dense = matrix[rows].astype(np.float32).toarray()
            masses = self._indicators([tree.leaves(dense) for tree in self.trees_]) @ leaf_masses
            cumulative = masses.toarray().cumsum(axis=1)
            reached = [(cumulative >= level - 1e-12).argmax(axis=1) for level in levels]
            quantiles.append(support[np.column_stack(reached)])
        return np.vstack(quantiles)

    def _indicators(self, leaves: list[NDArray[np.intp]]) -> sparse.csr_matrix:
        """Marks each risk's leaves, in a row a risk and a column for each node of every tree."""
        offsets = np.cumsum([0, *(len(tree.left) for tree in self.trees_)])
        columns = np.column_stack(leaves) + offsets[:-1]
        starts = np.arange(0, columns.size + 1, len(self.trees_))
        entries = (np.ones(columns.size), columns.ravel(), starts)
        return sparse.csr_matrix(entries, shape=(len(columns), offsets[-1]))
