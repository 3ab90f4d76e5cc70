"""Each risk's predictions by the published models, for a build and for new quotes alike."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from quantariff.estimators.means.contracts import CountModel
from quantariff.estimators.shared.base import Floats, side_by_side
from quantariff.fits.distribution import Severities
from quantariff.fits.inputs import Risks, Rows, as_arrow
from quantariff.fits.records import NUMBER, TEXT
from quantariff.fits.store import StoredModels

BATCHES_AT_ONCE = 10
RISK = pa.int32()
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


def frequencies(models: StoredModels, risks: Risks) -> pa.Table:
    model = models.frequency

    def predict(risk_id: pa.Array, X: pa.Table) -> Iterator[pa.Table]:
        if model is not None:
            rate, law = model.predict(X), model.count_law()
            none = (
                model.zero_mass(rate)
                if isinstance(model, CountModel)
                else model.no_claim_probability(X)
            )
            spread = (np.full(rate.size, part) for part in (law.dispersion, law.fading))
            yield pa.table([risk_id, rate, none, *spread], schema=FREQUENCY)

    return _stream(FREQUENCY, predict, risks).read_all()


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
    # A book with cover stores none.
    known = (
        None if frequencies is None or not len(frequencies) else by_risk(frequencies, "frequency")
    )

    def predict(risk_id: pa.Array, X: pa.Table) -> Iterator[pa.Table]:
        ids, claims = risk_id.to_numpy(), distribution.claims(X)
        for basis in wanted:
            own = claims
            if basis == "per_policy":
                counts = distribution.counts(X, frequency=None if known is None else known[ids])
                own = distribution.totals(X, claims, counts)
            yield curve_table(models, basis, ids, own)

    return _stream(SEVERITY, predict, risks)


def curve_table(models: StoredModels, basis: str, ids: Floats, found: Severities) -> pa.Table:
    """In the order of `ids`."""
    usual, batches = len(models.grid(basis).levels), []
    for group in found.groups:
        rows, curve = group.rows, group.curves
        width = curve.levels.size
        columns = {
            "basis": pa.repeat(basis, rows.size),
            "risk_id": ids[rows],
            "knots": as_lists(curve.knots),
            "tail_scale": curve.scale,
            "tail_shape": curve.shape,
            "had_crossing": found.had_crossing[rows],
            "max_amount": curve.caps.astype(float),
            "is_extended": np.full(rows.size, width > usual),
            "mean_severity": found.mean[rows],
        }
        batches.append(pa.record_batch(columns, SEVERITY))
    if len(batches) == 1:
        return pa.Table.from_batches(batches)
    order = np.argsort(np.concatenate([group.rows for group in found.groups]))
    return pa.Table.from_batches(batches).take(order)


def as_lists(rows: Floats) -> pa.ListArray:
    offsets = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int32)
    return pa.ListArray.from_arrays(offsets, rows.ravel())


def by_risk(predictions: Rows, column: str) -> Floats:
    """Element i is risk i's."""
    return as_arrow(predictions).sort_by("risk_id")[column].to_numpy()


def _stream(
    schema: pa.Schema, predict: Callable[[pa.Array, pa.Table], Iterator[pa.Table]], risks: Risks
) -> pa.RecordBatchReader:
    """A few batches at a time, so that a large book's curves are never all in memory."""
    # Listed now, since the reader's own thread must not touch the database.
    jobs = iter(list(risks.batches()))

    def batches() -> Iterator[pa.RecordBatch]:
        while several := list(islice(jobs, BATCHES_AT_ONCE)):
            found = side_by_side(lambda job: list(predict(*job)), several)
            # Basis by basis, so that a query on one can skip the other's stretches of the table.
            for table in chain.from_iterable(zip(*found, strict=True)):
                yield from table.to_batches()

    return pa.RecordBatchReader.from_batches(schema, batches())
