"""Models of a policy's total loss. They are compared with frequency times severity, not priced."""

from functools import partial
from typing import Unpack

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.contracts import MeanModel
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats
from quantariff.fits.choosing.control import choose_under_control, fit_mean
from quantariff.fits.choosing.ranking import Outcomes
from quantariff.fits.choosing.records import fitted_table
from quantariff.fits.choosing.task import Task
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots.frequency import BASIS

# One power for every score, since deviances at different powers cannot be compared.
SCORING_POWER = 1.5


def _fit(model: MeanModel, rows: Sample, **earlier: Unpack[registry.EarlierFits]) -> MeanModel:
    return fit_mean(model, rows, rows["claim_amount"], exposure=rows["exposure"], **earlier)


def _deviances(model: MeanModel, rows: Sample, yearly: Floats) -> Floats:
    years = rows["exposure"]
    return years * deviances(rows["claim_amount"] / years, yearly, SCORING_POWER)


TASK = Task[MeanModel](
    slot="direct",
    metric="tweedie_deviance",
    fit=_fit,
    predict=lambda model, rows: model.predict(rows.X),
    losses=_deviances,
    is_published=False,
    outcomes=partial(Outcomes.per_year, "claim_amount"),
    contract=MeanModel,
)


def fit(book: Book, risks: Risks, policies: DuckDBPyRelation) -> pa.Table:
    if book.is_claims_only or not book.models.direct:
        return fitted_table([], risks)
    rows = risks.policies(policies)
    return fitted_table([choose_under_control(TASK, book, risks, rows, BASIS, _response)], risks)


def _response(rows: Sample) -> Response:
    return Response.per_year(rows.X, rows["claim_amount"], rows["exposure"], SCORING_POWER)
