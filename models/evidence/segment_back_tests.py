from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.evidence.by_peril import all_back_tests
from quantariff.fits.paid import published
from quantariff.fits.perils import Perils
from quantariff.staging.settings import read_book


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = read_book(dbt.ref("book_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    models, risks = published(
        book,
        dbt.ref("risk_features"),
        dbt.ref("factor_rules"),
        dbt.ref("candidates"),
        dbt.ref("severity_grids"),
        dbt.ref("balanced_losses"),
        dbt.ref("payment_grids"),
    )
    samples = {
        "training": (dbt.ref("training_policies"), dbt.ref("training_losses")),
        "holdout": (dbt.ref("holdout_policies"), dbt.ref("holdout_losses")),
    }
    expected = dbt.ref("cover_pairings") if book.has_cover else dbt.ref("risk_pairings")
    rows = dbt.ref("policy_covers"), expected, dbt.ref("segment_members")
    fits = dbt.ref("candidates"), dbt.ref("fitted_balances")
    return all_back_tests(models, risks, perils, samples, *rows, *fits)
