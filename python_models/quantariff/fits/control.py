"""Fits a slot's means around what the actuary imposed, and around credibility's relativities.

Fixed scales and credibility are an offset while the models are fitted, and then part of each.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.contracts import MeanEstimator
from quantariff.estimators.means.credibility import credible_tables
from quantariff.estimators.means.gam import GAM
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats, inputs_of, single_threaded
from quantariff.estimators.shared.contracts import AnyModel, Estimator, as_contract
from quantariff.estimators.shared.folds import fold_masks
from quantariff.estimators.shared.tables import TableProduct
from quantariff.features.lookups import Lookups
from quantariff.features.rules import NumericRule
from quantariff.fits.inputs import NO_FACTOR, Risks, Sample
from quantariff.fits.selection import Choice, choose
from quantariff.fits.task import Task, naming_the_model

OFFSET = "offset"


def offset_of(rows: Sample) -> Floats | None:
    return rows[OFFSET] if OFFSET in rows.outcomes.column_names else None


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

    def narrowed(X: pa.Table) -> pa.Table:
        return X.select(inputs) if inputs else pa.table({NO_FACTOR: np.zeros(X.num_rows)})

    if lookups.levels or lookups.location:
        with naming_the_model(f"The credibility of {task.slot}"):
            response = replace(response_of(sample).less(offset), table=sample.X)
            others = narrowed(sample.X)
            fitted = GAM().fit_response(replace(response, table=others))._mean(others)
            held = fold_masks(sample["fold"], len(sample), book.seed)
            tables, logs = credible_tables(response, fitted, held, lookups.levels, lookups.location)
        known, offset = TableProduct((*known.tables, *tables)), offset + logs
    rows = sample.with_columns(offset=offset) if known.tables else sample
    directions = {name: own for name, own in book.directions.items() if name in inputs}

    def fit(model: AnyModel, own: Sample, **earlier: Unpack[registry.EarlierFits]) -> AnyModel:
        estimator = as_contract(model, Estimator)
        if directions and "monotone" in (arguments := estimator.get_params()):
            estimator.set_params(monotone=(arguments["monotone"] or {}) | directions)
        task.fit(model, Sample(narrowed(own.X), own.outcomes), **earlier)
        if known.tables and model.out_of_fold_ is not None:
            model.out_of_fold_ = model.out_of_fold_ * np.exp(own[OFFSET])
        return model

    def predict(model: AnyModel, own: Sample) -> Floats:
        return task.predict(model, own) * (np.exp(own[OFFSET]) if known.tables else 1)

    shared = {
        "base_levels": risks.base_levels,
        "interactions": [pair for pair in book.interactions if set(pair) <= set(inputs)] or None,
        "logged": [
            one.name for one in risks.rules if isinstance(one, NumericRule) and one.is_logged
        ],
    }
    choice = choose(replace(task, fit=fit, predict=predict), book, rows, basis, shared, *further)
    volume = sample["weight" if task.slot == "mean_severity" else "exposure"]
    for candidate in choice.candidates if known.tables else ():
        if isinstance(model := candidate.estimator, MeanEstimator):
            # It was fitted on relativities that left each row's fold out, and keeps that total.
            means = volume * model.predict(sample.X)
            ratio = (means @ np.exp(offset)) / (means @ np.exp(known.log_mean(sample.X)))
            model.scales_ = replace(known, log_base=float(np.log(ratio)))
    return replace(choice, task=task)
