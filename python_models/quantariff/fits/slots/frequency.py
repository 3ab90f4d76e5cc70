"""Claim frequency."""

from functools import partial
from typing import Unpack

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.contracts import CountModel, FrequencyModel
from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.negative_binomial import NegativeBinomialGLM
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.fits.choosing.control import choose_under_control, fit_mean
from quantariff.fits.choosing.ranking import Outcomes
from quantariff.fits.choosing.records import fitted_table
from quantariff.fits.choosing.selection import Choice
from quantariff.fits.choosing.task import Task
from quantariff.fits.fitted.blending import BlendedFrequency
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots.cut_counts import allowing_for_cuts

BASIS = "annual"


def _fit(
    model: FrequencyModel, rows: Sample, **earlier: Unpack[registry.EarlierFits]
) -> FrequencyModel:
    exposure = rows["exposure" if isinstance(model, CountModel) else "years"]
    return fit_mean(model, rows, rows["claim_count"], exposure=exposure, **earlier)


def _claim_rates(model: FrequencyModel, rows: Sample) -> Floats:
    """A logit counts nothing, so it is scored as the Poisson rate with its chance of no claim."""
    if isinstance(model, CountModel):
        return model.predict(rows.X)
    return -np.log(model.no_claim_probability(rows.X, rows["years"])) / rows["years"]


def _blend(members: list[FrequencyModel], out_of_fold: Floats, rows: Sample) -> BlendedFrequency:
    counts, years = rows["claim_count"], rows["exposure"]
    return BlendedFrequency.of(members, out_of_fold, rows, counts / years, years, power=1)


TASK = Task[FrequencyModel](
    slot="frequency",
    metric="poisson_deviance",
    fit=_fit,
    predict=_claim_rates,
    losses=lambda _, rows, rate: deviances(rows["claim_count"], rate * rows["exposure"], 1),
    blend=_blend,
    outcomes=partial(Outcomes.per_year, "claim_count"),
    contract=FrequencyModel,
)


def choose_frequency(book: Book, risks: Risks, policies: Sample) -> Choice[FrequencyModel]:
    return choose_under_control(TASK, book, risks, policies, BASIS, _response)


def _response(rows: Sample) -> Response:
    return Response.per_year(rows.X, rows["claim_count"], rows["exposure"], power=1)


@single_threaded
def fit(book: Book, risks: Risks, policies: DuckDBPyRelation) -> pa.Table:
    if book.is_claims_only:
        return fitted_table([], risks)
    rows = risks.policies(policies)
    if book.models.frequency != registry.SIMPLE_MODELS["frequency"]:
        rows = allowing_for_cuts(rows)
    else:
        rows = rows.with_columns(claim_count=rows["paid_claim_count"])
    # A logit asks whether a row claims, so it keeps the rows as they were written.
    if all(entry["name"] != "logit" for entry in book.models.frequency):
        rows = rows.with_periods_joined()
    choice = choose_frequency(book, risks, rows)
    if isinstance(published := choice.published.estimator, CountModel):
        _learn_law(published, rows)
    return fitted_table([choice], risks)


def _learn_law(model: CountModel, rows: Sample) -> None:
    is_cut = rows["claim_count"] < rows["paid_claim_count"]
    # A negative binomial GLM took cut counts as exact, and so found too little spread.
    is_misled = is_cut.any() and isinstance(model, NegativeBinomialGLM)
    if (model.learns_law or is_misled) and rows["claim_count"].any():
        # Out of fold, since a fit's own rows lie closer to it than new ones will.
        rates = model.out_of_fold_
        means = rows["years_at_risk"] * (model.predict(rows.X) if rates is None else rates)
        model.law_ = law = CountLaw.learn(rows["claim_count"], means, rows["years"], is_cut)
        spread = {"dispersion": law.dispersion, "fading": law.fading}
        model.parameters_ = {**model.parameters_, **spread}
