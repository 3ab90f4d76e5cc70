"""Each risk's predictions by the published models, for a build and for new quotes alike."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from quantariff.estimators.means.contracts import CountModel
from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.fits.fitted.distribution import Severities
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Ids, Risks, Rows, as_arrow

BATCHES_AT_ONCE = 10
RISK, NUMBER, TEXT = pa.int32(), pa.float64(), pa.string()
FREQUENCY = pa.schema(
    {"risk_id": RISK}
    | dict.fromkeys(("frequency", "no_claim_prob", "dispersion", "fading"), NUMBER)
)
MEAN_SEVERITY = pa.schema({"basis": TEXT, "risk_id": RISK, "mean_severity": NUMBER})
SEVERITY = pa.schema(
    {
        "basis": TEXT,
        "risk_id": RISK,
        "knots": pa.list_(NUMBER),
        "tail_scale": NUMBER,
        "tail_shape": NUMBER,
        "had_crossing": pa.bool_(),
        "max_amount": NUMBER,
        "is_extended": pa.bool_(),
        "mean_severity": NUMBER,
    }
)


def frequencies(models: StoredModels, risks: Risks, risk_ids: Ids | None = None) -> pa.Table:
    """The frequencies of these risks, or of all. Empty in a claims-only book."""
    model = models.frequency

    def predict(risk_id: pa.Array, X: pa.Table) -> Iterator[pa.Table]:
        if model is not None:
            rate, law = model.predict(X), model.count_law()
            if isinstance(model, CountModel):
                no_claim = model.zero_mass(rate)
            else:
                no_claim = model.no_claim_probability(X)
            spread = (np.full(rate.size, part) for part in (law.dispersion, law.fading))
            yield pa.table([risk_id, rate, no_claim, *spread], schema=FREQUENCY)

    return _stream(FREQUENCY, predict, risks.batches(risk_ids)).read_all()


def mean_severities(models: StoredModels, risks: Risks) -> pa.Table:
    return curves(models, risks).read_all().select(MEAN_SEVERITY.names)


def curves(
    models: StoredModels,
    risks: Risks,
    bases: Iterable[str] | None = None,
    frequencies: Rows | None = None,
) -> pa.RecordBatchReader:
    """Each curve, beside its mean severity. `frequencies` saves predicting those again."""
    distribution, wanted = models.distribution, list(bases or models.bases)
    known = None if frequencies is None else by_risk(frequencies, "frequency")

    def predict(risk_id: pa.Array, X: pa.Table) -> Iterator[pa.Table]:
        ids, claims = risk_id.to_numpy(), distribution.claims(X)
        for basis in wanted:
            severities = claims
            if basis == "per_policy":
                counts = distribution.counts(X, frequency=None if known is None else known[ids])
                severities = distribution.totals(X, claims, counts)
            yield curve_table(models, basis, ids, severities)

    return _stream(SEVERITY, predict, risks.batches())


def curve_table(models: StoredModels, basis: str, ids: Floats, severities: Severities) -> pa.Table:
    """The curves as rows of predicted_severity, in the order of `ids`."""
    usual, batches = len(models.grid(basis).levels), []
    for group in severities.groups:
        rows, curve = group.rows, group.curves
        width = curve.levels.size
        columns = {
            "basis": pa.repeat(basis, rows.size),
            "risk_id": ids[rows],
            "knots": as_lists(curve.knots),
            "tail_scale": curve.scale,
            "tail_shape": curve.shape,
            "had_crossing": severities.had_crossing[rows],
            "max_amount": curve.caps.astype(float),
            "is_extended": np.full(rows.size, width > usual),
            "mean_severity": severities.mean[rows],
        }
        batches.append(pa.record_batch(columns, SEVERITY))
    if len(batches) == 1:
        return pa.Table.from_batches(batches)
    order = np.argsort(np.concatenate([group.rows for group in severities.groups]))
    return pa.Table.from_batches(batches).take(order)


def as_lists(rows: Floats) -> pa.ListArray:
    offsets = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return pa.ListArray.from_arrays(offsets, rows.ravel())


def by_risk(predictions: Rows, column: str) -> Floats:
    """The column as an array, in which element i is risk i's."""
    return as_arrow(predictions).sort_by("risk_id")[column].to_numpy()


def _stream(
    schema: pa.Schema,
    predict: Callable[[pa.Array, pa.Table], Iterator[pa.Table]],
    inputs: Iterable[tuple[pa.Array, pa.Table]],
) -> pa.RecordBatchReader:
    """Predicts a few batches at a time, so that a large book's curves are never all in memory."""
    # Listed now, since the reader's own thread must not touch the database.
    jobs = iter(list(inputs))

    def batches() -> Iterator[pa.RecordBatch]:
        while several := list(islice(jobs, BATCHES_AT_ONCE)):
            predicted = side_by_side(lambda job: list(predict(*job)), several)
            # Basis by basis, so that a query on one can skip the other's stretches of the table.
            for table in chain.from_iterable(zip(*predicted, strict=True)):
                yield from table.to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())
