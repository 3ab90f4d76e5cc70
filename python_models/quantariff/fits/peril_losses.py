"""Each covered risk's losses by peril, beside its terms: as a table, and read back as payments."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from quantariff.estimators.shared.base import side_by_side
from quantariff.features.perils import AnyRows, rows_of
from quantariff.fits.grids import read_grids
from quantariff.fits.inputs import PREDICTION_BATCH_ROWS, Rows, as_arrow, in_risk_order
from quantariff.fits.perils import PerilRisks, Perils
from quantariff.fits.predictions import as_lists
from quantariff.fits.records import NUMBER
from quantariff.fits.store import StoredModels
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


def predict_all(
    perils: Perils, models: Callable[[PerilRisks], StoredModels], covers: AnyRows
) -> pa.Table:
    """Empty in a book with no cover."""
    bound = perils.book.curve.max_shape
    return perils.each(lambda risks: _predict(models(risks), risks, risks.own(covers), bound))


def _predict(models: StoredModels, risks: PerilRisks, covers: Rows, far_shape: float) -> pa.Table:
    terms = in_risk_order(covers)
    if not terms.num_rows:
        return SCHEMA.empty_table()
    distribution, inputs = models.distribution, risks.X

    def predicted(start: int) -> pa.Table:
        own = terms.slice(start, PREDICTION_BATCH_ROWS)
        X, count = inputs.take(own["risk_id"]), own.num_rows
        found, frequency = distribution.claims(X), distribution.frequency
        columns = [
            own["risk_id"],
            frequency.predict(X) if frequency else pa.nulls(count, NUMBER),
            as_lists(found.curves.knots),
            found.curves.scale,
            off_one(found.curves.shape),
            np.full(count, far_shape),
            np.full(count, risks.peril.smallest_deductible),
            own["deductible"],
            own["policy_limit"],
            found.had_crossing,
        ]
        return pa.table(columns, schema=SCHEMA)

    return pa.concat_tables(
        side_by_side(predicted, range(0, terms.num_rows, PREDICTION_BATCH_ROWS))
    )


def read_payments(losses: Rows, grids: Rows) -> dict[str, Payments]:
    """By peril. Empty in a book with no cover."""
    found, grids, losses = {}, as_arrow(grids), in_risk_order(losses)
    for name in sorted(losses["peril"].unique().to_pylist()):
        [grid], table = read_grids(rows_of(name, grids)), rows_of(name, losses)
        knots = table["knots"].combine_chunks().flatten().to_numpy().reshape(table.num_rows, -1)
        own = {key: table[key].to_numpy() for key in SCHEMA.names if key != "knots"}
        tail = (own["tail_scale"], own["tail_shape"], np.inf, grid.horizon, own["far_shape"][0])
        curves, floor = (
            LossCurves(np.array(grid.levels), knots, *tail),
            own["smallest_deductible"][0],
        )
        terms = (own["own_deductible"] - floor, own["own_limit"], own["had_crossing"], floor)
        found[name] = Payments(own["risk_id"], own["loss_rate"], curves, *terms)
        if table["loss_rate"].null_count:
            found[name] = as_one_claim_each(found[name])
    return found


def as_one_claim_each(payments: Payments) -> Payments:
    """A row of a claims-only book is one payment, and stands for the losses that lie behind it."""
    return replace(payments, loss_rate=1 / np.maximum(payments.reach, LEAST_REACH))
