"""The whole quantile process in one fit (Frumento and Bottai, 2016)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import ArrayLike
from scipy import sparse

from quantariff.estimators.quantiles import check_loss
from quantariff.estimators.quantiles.basis import Basis, Family
from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.quantiles.integrated_loss import IntegratedLoss
from quantariff.estimators.shared.base import (
    Features,
    FitError,
    Floats,
    as_required,
    single_threaded,
)
from quantariff.estimators.shared.design import Design
from quantariff.estimators.shared.inference import Inference, sandwich


class ParametricQuantiles(QuantileEstimator):
    """`log Q(t | x) = x'G b(t)`, with `G` minimising the check loss integrated over `t`.

    The fit does not depend on `levels`, which only say where to predict.

    Parameters
    ----------
    basis : {'legendre', 'exponential', 'normal'} or a list of them, default 'legendre'
        The functions in `b`, beside 1. The Legendre polynomials are shifted, and each is 0
        at t = 0.
    degree : int, default 3
        The highest degree of the Legendre polynomials.

    Attributes
    ----------
    intercept_ : array
        One for each function in `b`.
    coef_ : array
        One row for each function, and one column for each of `design_.terms`.
    design_ : Design
        The terms, the base levels, and the terms that were left out.
    crossing_share_ : float
        The share of training rows whose quantile function falls somewhere.
    inference_ : list of Inference
        The sandwich covariance of `G`, and then the coefficients at each level.
    """

    design_: Design
    intercept_: Floats
    coef_: Floats
    crossing_share_: float

    def __init__(
        self,
        levels: Sequence[float] = DEFAULT_LEVELS,
        basis: Family | list[Family] = "legendre",
        degree: Annotated[int, Ge(1), Le(8)] = 3,
        base_levels: Mapping[str, str] | None = None,
    ) -> None:
        self.levels = levels
        self.basis = basis
        self.degree = degree
        self.base_levels = base_levels

    @single_threaded
    def fit(self, X: Features, y: ArrayLike) -> Self:
        table, levels, basis = self._start_fit(X), self._checked_levels(), self._basis()
        target = np.log(as_required(y, "y", table.num_rows))
        if np.ptp(target) == 0:
            raise FitError("Every claim has the same amount. Use the empirical model.")
        design = Design.learn(
            table, self.base_levels, fewest_rows=check_loss.FEWEST_ROWS_FOR_A_LEVEL
        )
        self.design_ = design.of_full_rank(table)
        check_loss.require_enough_rows(self.design_, table.num_rows, len(basis.names))

        matrix, centre = self.design_.matrix(table), np.median(target)
        loss = IntegratedLoss(matrix, target - centre, basis)
        point = loss.minimise()
        if point is None:
            raise FitError(
                f"The fit did not converge. {self._most_tied_level(table, target)} A smooth "
                "quantile function cannot follow that; use linear_qr, or pool the level."
            )
        solution = point.solution.copy()
        solution[0, 0] += centre
        covariance = sandwich(loss.hessian(point), loss.score_covariance(point))
        # A level with hardly more claims than coefficients would seem to be known exactly.
        is_thin = np.tile(self._rows_per_term(matrix) <= 2 * len(basis.names), len(basis.names))
        covariance[is_thin] = covariance[:, is_thin] = np.nan

        whole = Inference.of(
            self.design_, solution.ravel(), covariance, basis_functions=basis.names
        )
        estimates = whole.estimate.reshape(solution.shape)
        self.intercept_, self.coef_ = estimates[:, 0], estimates[:, 1:]
        self.crossing_share_ = float(point.is_decreasing_somewhere.mean())
        self.inference_ = [whole, *(_at_level(whole, basis, level) for level in levels.tolist())]
        return self

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        weights = self.design_.linear_predictor(table, self.intercept_, self.coef_)
        return np.exp(weights @ self._basis().value(self._checked_levels()).T)

    def _basis(self) -> Basis:
        return Basis([self.basis] if isinstance(self.basis, str) else self.basis, self.degree)

    def _rows_per_term(self, matrix: sparse.csc_matrix) -> Floats:
        is_level = [False, *(term.level is not None for term in self.design_.terms)]
        return np.where(is_level, matrix.getnnz(axis=0), np.inf)

    def _most_tied_level(self, table: Features, target: Floats) -> str:
        groups = {"all rows": target}
        for column in self.design_.columns:
            codes = column.encode(table)
            for code, level in enumerate(column.levels or np.unique(codes)[:2].tolist()):
                amounts = target[codes == (code if column.levels else level)]
                if amounts.size > 1:
                    groups[f"level {level!r} of {column.name!r}"] = amounts
        shares = {
            name: np.unique(amounts, return_counts=True)[1].max() / amounts.size
            for name, amounts in groups.items()
        }
        name = max(shares, key=shares.__getitem__)
        return f"In {name}, {shares[name]:.0%} of {groups[name].size} claims have one amount."


def _at_level(whole: Inference, basis: Basis, level: float) -> Inference:
    terms = whole.estimate.size // len(basis.names)
    combine = sparse.kron(basis.value(np.array([level])), sparse.identity(terms), format="csr")
    return replace(
        whole,
        estimate=combine @ whole.estimate,
        covariance=combine @ (combine @ whole.covariance).T,
        quantile_level=level,
        basis_functions=(None,),
        is_derived=True,
    )
