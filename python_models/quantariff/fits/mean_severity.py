"""The mean claim, and the mean total of a policy that claims."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.base import Floats
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.selection import choose
from quantariff.fits.store import fitted_table, load
from quantariff.fits.task import Estimator, Task


def _deviances(model: Estimator, rows: Sample, mean: Floats) -> Floats:
    ratio = rows["amount"] / mean
    return 2 * (ratio - 1 - np.log(ratio)) * rows["weight"] / rows["weight"].mean()


TASK = Task(
    slot="mean_severity",
    metric="gamma_deviance",
    fit=lambda model, rows: model.fit(rows.X, rows["amount"], sample_weight=rows["weight"]),
    predict=lambda model, rows: model.predict(rows.X),
    losses=_deviances,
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
                "mean_severity": stored.published.predict(X),
            }
        )
        for basis, stored in load(fitted, TASK.slot).items()
        for risk_id, X in risks.batches()
    )
