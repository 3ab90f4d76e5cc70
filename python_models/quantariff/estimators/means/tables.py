"""Means that are exactly a product of one-way tables and a few two-way tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Self

import numpy as np
import pyarrow as pa
from annotated_types import Ge, Le
from numpy.typing import ArrayLike

from quantariff.estimators.means.blend import FrequencyBlend, MeanBlend
from quantariff.estimators.means.catboost import CatBoostMean
from quantariff.estimators.means.contracts import (
    CountModel,
    FrequencyEstimator,
    MeanEstimator,
    MeanSeverityEstimator,
    RatedModel,
)
from quantariff.estimators.means.gam import GAM
from quantariff.estimators.means.large_claims import limited_and_median
from quantariff.estimators.means.monotone import Directions, signs_of
from quantariff.estimators.means.relativities import Contrasts
from quantariff.estimators.means.response import Response
from quantariff.estimators.means.tabulating import Detail, tabulate
from quantariff.estimators.shared.banding import round_cuts
from quantariff.estimators.shared.base import Features, Floats, single_threaded
from quantariff.estimators.shared.encoding import Column, Pairs, learn_columns
from quantariff.estimators.shared.folds import fold_masks
from quantariff.estimators.shared.tables import Axis, TableProduct


class TabledMean(RatedModel, MeanEstimator):
    """Minimises the squared log distance from a boosted GAM, and balances to the training total.

    The boosted GAM has already told signal from noise, so the tables need little shrinking.

    Parameters
    ----------
    two_way : int, default 12
        The most two-way tables. Only those that move the means by 0.8% or more are kept.
    bands : int, default 30
        The most bands in a number's one-way table. A two-way table has at most half as many.
    interactions : sequence of pairs of str, optional
        Pairs that always get a two-way table, beside those that the search finds.
    logged : sequence of str, optional
        Columns that hold logarithms. Their bands start at the logarithms of round numbers.
    random_state : int, default 0
        Seeds the trees, and the folds where `fit` is given none.

    Attributes
    ----------
    product_ : TableProduct
        The base and the tables. A level that was not seen has relativity 1.
    columns_ : list of Column
        Each column's name and levels.
    parameters_ : dict
        The number of two-way tables, and the mean distance from the boosted GAM.
    """

    link: ClassVar[str] = "log"
    libraries = ("catboost",)
    product_: TableProduct
    columns_: list[Column]

    def __init__(
        self,
        two_way: Annotated[int, Ge(0), Le(100)] = 12,
        bands: Annotated[int, Ge(4), Le(128)] = 30,
        monotone: Directions | None = None,
        interactions: Pairs | None = None,
        logged: Sequence[str] | None = None,
        random_state: int = 0,
    ) -> None:
        self.two_way = two_way
        self.bands = bands
        self.monotone = monotone
        self.interactions = interactions
        self.logged = logged
        self.random_state = random_state

    def contrasts(self, rows: pa.Table, base: pa.Table | None = None) -> Contrasts:
        logs = self.product_.log_mean(rows) - (0 if base is None else self.product_.log_mean(base))
        return Contrasts(logs, np.full(rows.num_rows, np.nan))

    def pairs(self) -> list[tuple[str, ...]]:
        return [table.names for table in self.product_.tables if len(table.axes) == 2]

    def cuts_in(self, *names: str) -> dict[str, list[float]]:
        axes = [a for t in self.product_.tables if set(names) <= set(t.names) for a in t.axes]
        return {name: sorted({c for a in axes if a.name == name for c in a.cuts}) for name in names}

    def _mean(self, table: pa.Table) -> Floats:
        # A table would take a NaN for a missing number, where the other models refuse it.
        for column in self.columns_:
            column.encode(table)
        return np.exp(self.product_.log_mean(table))

    @single_threaded
    def _fit(self, response: Response, steadied: Response, folds: ArrayLike | None) -> Self:
        table, self.columns_ = response.table, learn_columns(response.table)
        taught = self._taught(steadied, folds)
        weight = response.information(taught)
        product = tabulate(
            table,
            np.log(taught / response.mean).round(9),
            weight,
            [self._axis(column, table) for column in self.columns_],
            Detail(self.two_way, self.bands, self.bands // 2),
            signs_of(self.columns_, self.monotone),
            self.interactions or (),
        )
        means = np.exp(product.log_mean(table))
        means, taught = (mu / np.average(mu, weights=response.weight) for mu in (means, taught))
        log_base = np.log(response.mean * means[0]) - product.log_mean(table[:1])[0]
        self.product_ = replace(product, log_base=product.log_base + float(log_base))
        distance = float(np.average(np.abs(means / taught - 1), weights=weight))
        self.parameters_ = {"two_way_tables": float(len(self.pairs())), "distance": distance}
        return self

    def _taught(self, response: Response, folds: ArrayLike | None) -> Floats:
        """The means that the tables approximate: a blend of a linear fit, a GAM and trees."""
        labels = fold_masks(folds, response.y.size, self.random_state).argmax(axis=0)
        gam = GAM(monotone=self.monotone, interactions=self.interactions)
        lines = GAM(knots=2, steps=False, monotone=self.monotone, interactions=self.interactions)
        is_count = response.power == 1
        trees = CatBoostMean(
            depth=6 if is_count else 4,
            learning_rate=0.2,
            iterations=200,
            early_stopping_rounds=20,
            monotone=self.monotone,
            start="either" if is_count else "gam",
            random_state=self.random_state,
        )
        members: list[MeanEstimator] = [m.fit_response(response, labels) for m in (lines, gam)]
        members.append(trees.fit_response(response, labels, gam))
        left_out = np.array([model.out_of_fold_ for model in members])
        blend = (FrequencyBlend if is_count else MeanBlend)(response.power)
        blend.fit(left_out, response.y, response.weight)
        return blend.combine({i: model._mean(response.table) for i, model in enumerate(members)})

    def _axis(self, column: Column, table: pa.Table) -> Axis:
        if column.levels is not None:
            return Axis(column.name, column.levels)
        values, rows = np.unique(column.encode(table), return_counts=True)
        if column.name not in (self.logged or ()):
            return Axis(column.name, cuts=round_cuts(values, rows))
        unlogged = np.array([float(f"{value:.12g}") for value in np.exp(values)])
        # A hair lower, since two libraries' logarithms may differ in the last digit.
        return Axis(column.name, cuts=(np.log(round_cuts(unlogged, rows)) - 1e-13).tolist())


class TablesFrequency(TabledMean, CountModel, FrequencyEstimator):
    """Minimises the distance from a boosted GAM of claim counts, and predicts claims per year.

    The prediction is a base rate times one relativity from each table.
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
        response = Response.per_year(self._start_fit(X), y, exposure, power=1).less(offset)
        return self._fit(response, response, folds)


class TablesSeverity(TabledMean, MeanSeverityEstimator):
    """Minimises the distance from a boosted GAM of amounts, and predicts their mean.

    The largest claims are limited for the relativities, and count in full in the base.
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
        response = Response.of_amounts(self._start_fit(X), y, sample_weight).less(offset)
        limited = limited_and_median(response.table, response.y)[0]
        return self._fit(response, replace(response, y=limited), folds)
