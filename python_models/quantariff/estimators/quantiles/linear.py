"""Linear quantile regression on log amounts, solved exactly."""

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantariff.estimators.quantiles import check_loss
from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileEstimator
from quantariff.estimators.shared.base import Features, Floats, as_required, single_threaded
from quantariff.estimators.shared.design import Design, weighted_gram
from quantariff.estimators.shared.inference import Inference, sandwich


class LogLinearQuantiles(QuantileEstimator):
    """`Q(t | x) = exp(intercept_[t] + x'coef_[t])`.

    Attributes
    ----------
    intercept_ : array
        One for each level.
    coef_ : array
        One row a level, and one column for each of `design_.terms`.
    design_ : Design
        The terms, the base levels, and the terms that were left out.
    inference_ : list of Inference
        The standard errors and Wald tests at each level.
    """

    design_: Design
    intercept_: Floats
    coef_: Floats

    def predict_unsorted(self, X: Features) -> Floats:
        table = self._fitted_table(X)
        return np.exp(self.design_.linear_predictor(table, self.intercept_, self.coef_))

    def _keep(self, by_level: list[Inference]) -> None:
        estimates = np.array([fit.estimate for fit in by_level])
        self.intercept_, self.coef_ = estimates[:, 0], estimates[:, 1:]
        self.inference_ = by_level


class LinearQuantiles(LogLinearQuantiles):
    """Minimises the check loss of log amounts, at each level apart (Koenker and Bassett, 1978).

    The standard errors are Powell's kernel sandwich. A level of a factor with one claim is fitted
    as the base level.
    """

    def __init__(
        self, levels: Sequence[float] = DEFAULT_LEVELS, base_levels: Mapping[str, str] | None = None
    ) -> None:
        self.levels = levels
        self.base_levels = base_levels

    @single_threaded
    def fit(self, X: Features, y: ArrayLike) -> Self:
        table, levels = self._start_fit(X), self._checked_levels()
        target = np.log(as_required(y, "y", table.num_rows))
        design = Design.learn(
            table, self.base_levels, fewest_rows=check_loss.FEWEST_ROWS_FOR_A_LEVEL
        )
        self.design_ = design.of_full_rank(table)
        check_loss.require_enough_rows(self.design_, table.num_rows)

        matrix = self.design_.matrix(table)
        gram = (matrix.T @ matrix).toarray()
        by_level = []
        solutions = check_loss.minimise_check_loss(matrix, target, levels)
        for level, solution in zip(levels.tolist(), solutions, strict=True):
            density = check_loss.density_at_zero(target - matrix @ solution, level)
            covariance = sandwich(weighted_gram(matrix, density), level * (1 - level) * gram)
            by_level.append(Inference.of(self.design_, solution, covariance, quantile_level=level))
        self._keep(by_level)
        return self
