"""The mean claim, and the mean total of a policy that claims."""

import pyarrow as pa
from duckdb import DuckDBPyRelation
from sklearn.metrics import mean_gamma_deviance

from quantariff.book import Book
from quantariff.fits.inputs import Risks
from quantariff.fits.selection import Task, choose, fitted_table, load_published

TASK = Task(
    slot="mean_severity",
    loss_name="gamma_deviance",
    fit=lambda model, rows: model.fit(rows.X, rows["amount"], sample_weight=rows["weight"]),
    predict=lambda model, rows: model.predict(rows.X),
    loss=lambda _, rows, mean: mean_gamma_deviance(
        rows["amount"], mean, sample_weight=rows["weight"]
    ),
)


def fit(book: Book, risks: Risks, losses: DuckDBPyRelation) -> pa.Table:
    shared = {"base_levels": risks.base_levels}
    samples = risks.samples_by_basis(losses)
    return fitted_table([choose(TASK, book, samples[basis], basis, shared) for basis in samples])


def predict(fitted: DuckDBPyRelation, risks: Risks) -> pa.Table:
    return pa.concat_tables(
        pa.table(
            {
                "basis": pa.repeat(basis, X.num_rows),
                "risk_id": risk_id,
                "mean_severity": model.predict(X),
            }
        )
        for basis, model in load_published(fitted, TASK.slot).items()
        for risk_id, X in risks.batches()
    )
