"""The holdout's totals, each beside the derived curve for its own exposure."""

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.estimators.shared.base import single_threaded
from quantariff.fits.choosing.records import NUMBER
from quantariff.fits.fitted.predictions import SEVERITY, curve_table
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks


@single_threaded
def holdout_totals(models: StoredModels, risks: Risks, losses: DuckDBPyRelation) -> pa.Table:
    """Empty where the totals were fitted, since those curves are the same for any exposure."""
    rows = risks.sample(losses.filter("basis = 'per_policy'"))
    if not rows or not models.distribution.compounder:
        return SEVERITY.append(pa.field("amount", NUMBER)).empty_table()
    totals = models.distribution.row_totals(rows.X, rows["exposure"])
    table = curve_table(models, "per_policy", rows["risk_id"], totals)
    return table.append_column("amount", [rows["amount"]])
