"""Claim frequency."""

import pyarrow as pa
from duckdb import DuckDBPyRelation
from sklearn.metrics import log_loss

from quantariff.book import Book
from quantariff.fits.inputs import Risks
from quantariff.fits.selection import Task, choose, fitted_table, load_published

# Whether a policy claims is the one thing that a logit and a count model both predict.
TASK = Task(
    slot="frequency",
    loss_name="log_loss",
    fit=lambda model, rows: model.fit(rows.X, rows["claim_count"], exposure=rows["exposure"]),
    predict=lambda model, rows: model.no_claim_probability(rows.X, rows["exposure"]),
    loss=lambda _, rows, no_claim: log_loss(rows["claim_count"] == 0, no_claim, labels=[0, 1]),
)
SCHEMA = pa.schema(
    {"risk_id": pa.int32(), "frequency": pa.float64(), "no_claim_prob": pa.float64()}
)


def fit(book: Book, risks: Risks, policies: DuckDBPyRelation) -> pa.Table:
    if book.is_claims_only:
        return fitted_table([])
    outcomes = policies.select("policy_id", "risk_id", "fold", "exposure", "claim_count")
    sample = risks.sample(outcomes.to_arrow_table())
    return fitted_table([choose(TASK, book, sample, None, {"base_levels": risks.base_levels})])


def predict(fitted: DuckDBPyRelation, risks: Risks) -> pa.Table:
    batches = [
        pa.record_batch([risk_id, model.predict(X), model.no_claim_probability(X)], SCHEMA)
        for model in load_published(fitted, TASK.slot).values()
        for risk_id, X in risks.batches()
    ]
    return pa.Table.from_batches(batches, SCHEMA)
