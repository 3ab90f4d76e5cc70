"""Claim frequency."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.base import Floats
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.selection import choose
from quantariff.fits.store import fitted_table, load
from quantariff.fits.task import Estimator, Task

BASIS = "annual"


def _log_losses(model: Estimator, rows: Sample, no_claim: Floats) -> Floats:
    """Whether a policy claims is the one thing that a logit and a count model both predict."""
    return -np.log(np.where(rows["claim_count"] == 0, no_claim, 1 - no_claim).clip(min=1e-15))


TASK = Task(
    slot="frequency",
    metric="log_loss",
    fit=lambda model, rows: model.fit(rows.X, rows["claim_count"], exposure=rows["exposure"]),
    predict=lambda model, rows: model.no_claim_probability(rows.X, rows["exposure"]),
    losses=_log_losses,
)
SCHEMA = pa.schema(
    {"risk_id": pa.int32(), "frequency": pa.float64(), "no_claim_prob": pa.float64()}
)


def sample(risks: Risks, policies: DuckDBPyRelation) -> Sample:
    outcomes = policies.select("policy_id", "risk_id", "fold", "exposure", "claim_count")
    return risks.sample(outcomes.to_arrow_table())


def fit(book: Book, risks: Risks, policies: DuckDBPyRelation) -> pa.Table:
    if book.is_claims_only:
        return fitted_table([])
    shared = {"base_levels": risks.base_levels}
    return fitted_table([choose(TASK, book, sample(risks, policies), BASIS, shared)])


def predict(fitted: DuckDBPyRelation, risks: Risks) -> pa.Table:
    batches = [
        pa.record_batch([risk_id, model.predict(X), model.no_claim_probability(X)], SCHEMA)
        for model in (stored.published for stored in load(fitted, TASK.slot).values())
        for risk_id, X in risks.batches()
    ]
    return pa.Table.from_batches(batches, SCHEMA)
