"""Fits a slot's means around what the actuary imposed, and around credibility's relativities.

Fixed scales and credibility are an offset while the models are fitted, then part of each model.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.contracts import MeanEstimator
from quantariff.estimators.means.credibility import credible_tables
from quantariff.estimators.means.gam import GAM
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats, inputs_of, single_threaded
from quantariff.estimators.shared.contracts import AnyModel, Estimator, as_contract
from quantariff.estimators.shared.folds import fold_masks
from quantariff.estimators.shared.tables import TableProduct, cells_of
from quantariff.features.lookups import Lookups
from quantariff.features.rules import NumericRule
from quantariff.features.splits import FOLD_COUNT
from quantariff.fits.choosing.selection import Choice, choose
from quantariff.fits.choosing.task import Task, naming_the_model
from quantariff.fits.rows.inputs import Risks, Sample

OFFSET = "offset"
# A factor marks accounts if this share of its levels with several rows lie in one fold.
MOST_IN_ONE_FOLD = 0.9


def fit_mean(model: AnyModel, rows: Sample, y: Floats, **inputs: Any) -> AnyModel:
    """As `registry.fit`, with the rows' folds and any offset that `choose_under_control` set."""
    offset = rows[OFFSET] if OFFSET in rows.outcomes.column_names else None
    return registry.fit(model, rows.X, y, folds=rows["fold"], offset=offset, **inputs)


@single_threaded
def choose_under_control(
    task: Task[AnyModel],
    book: Book,
    risks: Risks,
    sample: Sample,
    basis: str,
    response_of: Callable[[Sample], Response],
    *further: Any,
) -> Choice[AnyModel]:
    """As `choose`. A fixed scale is in the frequency alone, so the pure premium has it once."""
    lookups = Lookups.of(risks.rules)
    inputs = [name for name in inputs_of(sample.X).column_names if name not in lookups.replaced]
    known = TableProduct(() if task.slot == "mean_severity" else tuple(lookups.fixed))
    offset = known.log_mean(sample.X)

    if lookups.levels or lookups.location:
        with naming_the_model(f"The credibility of {task.slot}"):
            response = replace(response_of(sample).less(offset), table=sample.X)
            others = sample.X.select(inputs)
            fitted = GAM().fit_response(replace(response, table=others))._mean(others)
            held = fold_masks(_folds(sample, lookups), len(sample), book.seed)
            tables, logs = credible_tables(response, fitted, held, lookups.levels, lookups.location)
        known, offset = TableProduct((*known.tables, *tables)), offset + logs
    rows = sample.with_columns(offset=offset) if known.tables else sample
    directions = {name: way for name, way in book.directions.items() if name in inputs}

    def fit(model: AnyModel, subset: Sample, **earlier: Unpack[registry.EarlierFits]) -> AnyModel:
        estimator = as_contract(model, Estimator)
        if directions and "monotone" in (arguments := estimator.get_params()):
            estimator.set_params(monotone=(arguments["monotone"] or {}) | directions)
        task.fit(model, Sample(subset.X.select(inputs), subset.outcomes), **earlier)
        if known.tables and model.out_of_fold_ is not None:
            model.out_of_fold_ = model.out_of_fold_ * np.exp(subset[OFFSET])
        return model

    def predict(model: AnyModel, subset: Sample) -> Floats:
        return task.predict(model, subset) * (np.exp(subset[OFFSET]) if known.tables else 1)

    shared = {
        "base_levels": risks.base_levels,
        "interactions": [pair for pair in book.interactions if set(pair) <= set(inputs)] or None,
        "logged": [
            rule.name for rule in risks.rules if isinstance(rule, NumericRule) and rule.is_logged
        ],
    }
    choice = choose(replace(task, fit=fit, predict=predict), book, rows, basis, shared, *further)
    volume = sample["weight" if task.slot == "mean_severity" else "exposure"]
    for candidate in choice.candidates if known.tables else ():
        if isinstance(model := candidate.estimator, MeanEstimator):
            # The model was fitted on out-of-fold relativities. Keep the total that they gave.
            means = volume * model.predict(sample.X)
            ratio = (means @ np.exp(offset)) / (means @ np.exp(known.log_mean(sample.X)))
            model.scales_ = replace(known, log_base=float(np.log(ratio)))
    return replace(choice, task=task)


def _folds(sample: Sample, lookups: Lookups) -> Floats:
    """The folds that choose credibility's strength.

    An account's rows share a fold, so no other fold says anything of it. There, its years are set
    against each other: their draws lie evenly within their fold.
    """
    folds = pd.Series(sample["fold"])
    for axes in lookups.levels:
        cells = cells_of(axes, sample.X)
        is_repeated = pd.Series(cells).duplicated(keep=False)
        if (folds.groupby(cells).transform("nunique")[is_repeated] == 1).mean() > MOST_IN_ONE_FOLD:
            return np.floor(sample["draw"] * FOLD_COUNT % 1 * FOLD_COUNT)
    return sample["fold"]
