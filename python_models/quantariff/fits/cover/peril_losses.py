"""Each covered risk's losses by peril, beside its terms: as a table, and read back as payments."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from quantariff.estimators.shared.base import side_by_side
from quantariff.features.perils import rows_of
from quantariff.fits.choosing.records import NUMBER
from quantariff.fits.cover.perils import PerilRisks
from quantariff.fits.fitted.grids import read_grids
from quantariff.fits.fitted.predictions import as_lists
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Rows, as_arrow, in_risk_order
from quantariff.losses.curves import off_one
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.payments import LEAST_REACH, Payments

# A claims-only book has no loss_rate.
SCHEMA = pa.schema(
    {"risk_id": pa.int32(), "loss_rate": NUMBER, "knots": pa.list_(NUMBER)}
    | dict.fromkeys(("tail_scale", "tail_shape", "far_shape"), NUMBER)
    | dict.fromkeys(("smallest_deductible", "own_deductible", "own_limit"), NUMBER)
    | {"had_crossing": pa.bool_()}
)


def predict(
    models: StoredModels, risks: PerilRisks, covers: Rows, frequencies: Rows, far_shape: float
) -> pa.Table:
    """One peril's rows. `covers` and `frequencies` have a row for each risk that it covers."""
    terms, rates = in_risk_order(covers), in_risk_order(frequencies, ["frequency"])["frequency"]
    if not terms.num_rows:
        return SCHEMA.empty_table()
    distribution = models.distribution

    def predicted(batch: tuple[pa.Array, pa.Table]) -> pa.Table:
        claims = distribution.claims(batch[1])
        curves = claims.curves
        columns = [as_lists(curves.knots), curves.scale, off_one(curves.shape), claims.had_crossing]
        return pa.table(columns, ["knots", "tail_scale", "tail_shape", "had_crossing"])

    batches = list(risks.batches(terms["risk_id"].to_numpy()))
    curves, count = pa.concat_tables(side_by_side(predicted, batches)), terms.num_rows
    columns = dict(zip(curves.column_names, curves.columns, strict=True)) | {
        "risk_id": terms["risk_id"],
        "loss_rate": rates if len(rates) else pa.nulls(count, NUMBER),
        "far_shape": np.full(count, far_shape),
        "smallest_deductible": np.full(count, risks.peril.smallest_deductible),
        "own_deductible": terms["deductible"],
        "own_limit": terms["policy_limit"],
    }
    return pa.table(columns, schema=SCHEMA)


def read_payments(losses: Rows, grids: Rows) -> dict[str, Payments]:
    """Each peril's payments, by its name. Empty in a book with no cover."""
    payments, grids, losses = {}, as_arrow(grids), in_risk_order(losses)
    for name in sorted(losses["peril"].unique().to_pylist()):
        [grid], table = read_grids(rows_of(name, grids)), rows_of(name, losses)
        knots = table["knots"].combine_chunks().flatten().to_numpy().reshape(table.num_rows, -1)
        column = {key: table[key].to_numpy() for key in SCHEMA.names if key != "knots"}
        tail = (column["tail_scale"], column["tail_shape"], np.inf, grid.horizon)
        curves = LossCurves(np.array(grid.levels), knots, *tail, column["far_shape"][0])
        floor, crossed = column["smallest_deductible"][0], column["had_crossing"]
        terms = (column["own_deductible"] - floor, column["own_limit"], crossed, floor)
        payments[name] = Payments(column["risk_id"], column["loss_rate"], curves, *terms)
        if table["loss_rate"].null_count:
            payments[name] = as_one_claim_each(payments[name])
    return payments


def as_one_claim_each(payments: Payments) -> Payments:
    """A row of a claims-only book is one payment, and stands for the losses that lie behind it."""
    return replace(payments, loss_rate=1 / np.maximum(payments.reach, LEAST_REACH))
