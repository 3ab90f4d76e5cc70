"""Generalised additive models whose smoothness and shrinkage are chosen from the data."""

from dataclasses import replace
from typing import Annotated, ClassVar, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge, Le
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from quantariff.estimators.means.additive import (
    MOST_CODES,
    AdditiveModel,
    AdditiveTerm,
    CodedRows,
    PairTerm,
)
from quantariff.estimators.means.contracts import (
    CountModel,
    FrequencyEstimator,
    MeanEstimator,
    MeanSeverityEstimator,
    RatedModel,
)
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.fold_refits import without_each_fold
from quantariff.estimators.means.monotone import Directions, constraints, nearest_allowed
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Features, FitError, Floats, single_threaded
from quantariff.estimators.shared.contracts import NOT_STORED
from quantariff.estimators.shared.encoding import Pairs, checked_pairs, learn_columns
from quantariff.estimators.shared.folds import fold_masks, left_out

# The prior precision of a log relativity: from next to no penalty, to one that removes a group.
PRECISION_RANGE = (0.1, 1e8)
FIRST_PRECISION = 100.0
TUNING_STEPS = 5
UPDATES_FOR_EACH_STEP = 8
MOST_STEPS = 100
# A fit's time grows with the cube of its coefficients, so past this many no number gets steps.
MOST_STEPS_IN_ALL = 1000
# In squared standard errors, summed over the coefficients.
CONVERGED_BELOW = 1e-7


class GAM(RatedModel, MeanEstimator):
    """A log link, a natural cubic spline for each numeric column and an effect for each level.

    Each group of coefficients has a ridge penalty of the size that maximises the restricted
    marginal likelihood, by Fellner and Schall's update (Wood and Fasiolo, 2017). A column that
    says nothing is shrunk away, and an unseen level is predicted as an average one. A skewed
    number is read on a log scale. glum cannot choose penalties, so this is Fisher scoring.

    Parameters
    ----------
    knots : int, default 10
        The most knots that a spline may have.
    steps : bool, default True
        Give a number with few distinct values a shrunk effect for each too, since scales such as
        bonus-malus are not smooth. Over 1,000 such steps in all, no number gets any.
    monotone : mapping of str to {'increasing', 'decreasing'}, optional
        The direction that each of these numeric columns' effects must keep. Such an effect is
        straight between its knots, and has no steps.
    interactions : sequence of pairs of str, optional
        Each adds a shrunk surface over two columns.

    Attributes
    ----------
    model_ : AdditiveModel
        The terms and their coefficients.
    ridge_ : array
        Each coefficient's penalty.
    covariance_ : array
        The coefficients' posterior covariance.
    parameters_ : dict
        The effective degrees of freedom.
    out_of_fold_ : array or None
        With `folds`, each training row's prediction without its fold.
    log_means_by_fold_ : array
        With `folds`, every row's log mean without each fold.
    """

    link: ClassVar[str] = "log"
    model_: AdditiveModel
    out_of_fold_: Annotated[Floats, NOT_STORED]
    # For a model that was pickled before it had these arguments.
    monotone: Directions | None = None
    interactions: Pairs | None = None

    def __init__(
        self,
        knots: Annotated[int, Ge(2), Le(50)] = 10,
        steps: bool = True,
        monotone: Directions | None = None,
        interactions: Pairs | None = None,
    ) -> None:
        self.knots = knots
        self.steps = steps
        self.monotone = monotone
        self.interactions = interactions

    def _mean(self, table: pa.Table) -> Floats:
        return np.exp(self.model_.log_mean(table))

    def pairs(self) -> list[tuple[str, ...]]:
        return self.model_.pairs()

    def contrasts(self, rows: pa.Table, base: pa.Table | None = None) -> Contrasts:
        coefficients = np.array(self.model_.coefficients)
        return Contrasts.of(self.model_.matrix, rows, base, coefficients, self.covariance_)

    @single_threaded
    def fit_response(self, response: Response, folds: ArrayLike | None = None) -> Self:
        """With `folds`, `log_means_by_fold_` holds every row's prediction without each fold."""
        table, unit = response.table, response.mean if response.power > 1 else 1.0
        # Rounded, so that the fit is the same in any currency.
        response = replace(response, y=(response.y / unit).round(12))
        columns = learn_columns(table, "auto")
        smooths = [
            replace(AdditiveTerm.learn(column, table, 2 * self.knots, False), is_straight=True)
            if column.name in (self.monotone or ())
            else AdditiveTerm.learn(column, table, self.knots, self.steps)
            for column in columns
        ]
        if sum(len(term.stepped_values) for term in smooths) > MOST_STEPS_IN_ALL:
            smooths = [replace(term, stepped_values=[]) for term in smooths]
        terms: list[AdditiveTerm | PairTerm] = [*smooths]
        terms += [
            PairTerm.learn(*pair, table) for pair in checked_pairs(columns, self.interactions)
        ]
        blank = AdditiveModel(terms, [])
        allowed = constraints(
            blank.matrix, table, columns, self.monotone, blank.knots(), blank.pairs()
        )
        sizes = [1, *(size for term in terms for size in term.group_sizes)]
        rows = CodedRows.of(terms, table, MOST_CODES)
        solution = self._solve(rows, response, np.repeat(np.arange(len(sizes)), sizes), allowed)
        if folds is not None:
            held = fold_masks(folds, table.num_rows, 0)
            by_fold = without_each_fold(rows, response, solution, self.ridge_, held, allowed)
            self.log_means_by_fold_ = by_fold + np.log(unit)
            self.out_of_fold_ = np.exp(left_out(self.log_means_by_fold_, held))
        solution[0] += np.log(unit)
        self.model_ = AdditiveModel(terms, solution.tolist())
        return self

    def _solve(
        self, rows: CodedRows, response: Response, groups: NDArray[np.intp], allowed: Floats | None
    ) -> Floats:
        solution, precision = np.zeros(groups.size), np.full(groups[-1] + 1, FIRST_PRECISION)
        solution[0], precision[0] = np.log(response.mean), 0
        predictor, freedom, dispersion = rows.times(solution), 1.0, 1.0

        def loss(coefficients: Floats, log_means: Floats) -> float:
            deviance = response.weight @ deviances(response.y, np.exp(log_means), response.power)
            return float(deviance + self.ridge_ @ coefficients**2)

        for step in range(MOST_STEPS):
            fitted = np.exp(predictor)
            gradient = rows.transposed_times(response.score(fitted))
            if step < TUNING_STEPS:
                dispersion = _dispersion(response, fitted, max(fitted.size - freedom, 1))
                gram = rows.gram(response.information(fitted))
                target = (gram @ solution + gradient) / dispersion
                precision, self.covariance_ = _tuned(gram / dispersion, target, precision, groups)
                self.ridge_ = dispersion * precision[groups]
                freedom = groups.size - float(precision[groups] @ self.covariance_.diagonal())
            gradient = (gradient - self.ridge_ * solution) / dispersion
            move = self.covariance_ @ gradient
            if allowed is not None:
                move = nearest_allowed(solution + move, self.covariance_, allowed) - solution
            if step >= TUNING_STEPS and move @ gradient < CONVERGED_BELOW:
                self.parameters_ = {"effective_degrees_of_freedom": freedom}
                return solution
            change, ceiling = rows.times(move), loss(solution, predictor) * (1 + 1e-12) + 1e-12
            share = 2 / max(np.abs(change).max(), 2)
            while loss(solution + share * move, predictor + share * change) > ceiling:
                share /= 2
            solution, predictor = solution + share * move, predictor + share * change
            if step >= TUNING_STEPS and step % TUNING_STEPS == 0:
                _, curvature = response.slopes(np.exp(predictor))
                hessian = rows.gram(curvature) + np.diag(self.ridge_)
                self.covariance_ = dispersion * _inverse(hessian)
        raise FitError("The GAM did not converge. Use fewer knots, or cap the largest claims.")


class PoissonGAM(GAM, CountModel, FrequencyEstimator):
    """Minimises the penalised Poisson deviance of claim counts, with `log(exposure)` as an offset.

    It predicts claims per year. `GAM` describes the terms and how the penalties are chosen.
    """

    uses = frozenset({"exposure", "folds", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.per_year(self._start_fit(X), y, exposure, power=1)
        return self.fit_response(response.less(offset), folds)


class GammaGAM(GAM, MeanSeverityEstimator):
    """Minimises the penalised gamma deviance of amounts, and predicts their mean.

    `GAM` describes the terms and how the penalties are chosen.
    """

    uses = frozenset({"sample_weight", "folds", "offset"})

    def fit(
        self,
        X: Features,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        folds: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> Self:
        response = Response.of_amounts(self._start_fit(X), y, sample_weight)
        return self.fit_response(response.less(offset), folds)


def _dispersion(response: Response, fitted: Floats, spare_rows: float) -> float:
    if response.power > 1:
        return max(response.pearson(fitted) / spare_rows, 1e-6)
    # Taken as Poisson, large overdispersed counts would seem to support any wiggle. This is a
    # ratio of sums, since Pearson's sum of ratios is swamped by claims on very short rows.
    spread = (response.score(fitted) ** 2).sum() / response.information(fitted).sum()
    return max(float(spread) * fitted.size / spare_rows, 1.0)


def _tuned(
    information: Floats, target: Floats, precision: Floats, groups: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Each group's precision for this quadratic likelihood, and the posterior covariance."""
    covariance = _inverse(information + np.diag(precision[groups]))
    for _ in range(UPDATES_FOR_EACH_STEP):
        freedom = np.bincount(groups, 1 - precision[groups] * covariance.diagonal())
        squares = np.bincount(groups, (covariance @ target) ** 2)
        precision = np.clip((freedom.clip(min=0) + 1e-12) / (squares + 1e-20), *PRECISION_RANGE)
        precision[0] = 0
        covariance = _inverse(information + np.diag(precision[groups]))
    return precision, covariance


def _inverse(matrix: Floats) -> Floats:
    lower, _ = linalg.lapack.dpotri(linalg.cholesky(matrix, lower=True), lower=True)
    return lower + np.tril(lower, -1).T
