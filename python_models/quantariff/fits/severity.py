"""Each risk's severity curve: knots from a quantile model, and a tail above the last knot."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from sklearn.base import clone
from sklearn.utils.validation import has_fit_parameter

from quantariff.book import Book
from quantariff.estimators.base import Floats
from quantariff.estimators.gpd import excess_log_loss
from quantariff.estimators.quantiles import pinball_loss
from quantariff.fits.class_levels import ClassLevels
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.selection import (
    Choice,
    Estimator,
    Task,
    choose,
    fitted_table,
    load_published,
    naming_the_model,
)

# Brings exp(log(1128.12)) back onto its point mass, and halves the size of the file.
SIGNIFICANT_DIGITS = 8


@dataclass(frozen=True)
class Grid:
    basis: str
    levels: list[float]
    min_amount: float
    max_amount: float


def fit_quantiles(model: Estimator, rows: Sample) -> Estimator:
    offered = {"folds": rows["fold"], "years": rows["year"]}
    wanted = {name: offered[name] for name in offered if has_fit_parameter(model, name)}
    return model.fit(rows.X, rows["amount"], **wanted)


BODY = Task(
    slot="severity",
    loss_name="pinball",
    fit=fit_quantiles,
    predict=lambda model, rows: model.predict(rows.X),
    loss=lambda model, rows, knots: pinball_loss(rows["amount"], knots, model.levels),
)
TAIL = Task(
    slot="tail",
    loss_name="excess_log_loss",
    fit=lambda model, rows: model.fit(
        rows.X, rows["amount"], threshold=rows["threshold"], censored=rows["is_capped"]
    ),
    predict=lambda model, rows: np.column_stack(model.predict(rows.X, rows["threshold"])),
    loss=lambda _, rows, tail: excess_log_loss(
        rows["amount"], rows["threshold"], tail[:, 0], tail[:, 1], rows["is_capped"]
    ),
)


def fit(book: Book, risks: Risks, losses: DuckDBPyRelation, grids: DuckDBPyRelation) -> pa.Table:
    # An average of several claims is not a draw from the distribution of one.
    samples = risks.samples_by_basis(losses.filter("weight = 1"))
    choices: list[Choice] = []
    for grid in _read_grids(grids):
        sample = samples[grid.basis]
        shared = {"levels": grid.levels[1:], "base_levels": risks.base_levels}
        body = choose(BODY, book, sample, grid.basis, shared)
        thresholds = _thresholds(body.estimator, sample)
        outcomes = sample.outcomes.append_column("threshold", [thresholds]).append_column(
            "is_capped", [sample["amount"] >= grid.max_amount]
        )
        bound = {"max_shape": book.curve.max_shape}
        choices += [body, choose(TAIL, book, Sample(sample.X, outcomes), grid.basis, bound)]
    return fitted_table(choices)


def _thresholds(body: Estimator, sample: Sample) -> Floats:
    """Out of fold: in-sample ones hug their own claims, which would make the tail look light."""
    if not hasattr(body, "out_of_fold_"):
        body = clone(body).set_params(levels=body.levels[-1:])
    with naming_the_model("models.severity, on the four fifths of claims that set each threshold,"):
        return BODY.out_of_fold(body, sample)[:, -1]


def predict(
    fitted: DuckDBPyRelation, risks: Risks, grids: DuckDBPyRelation, classes: ClassLevels
) -> pa.Table:
    bodies, tails = load_published(fitted, BODY.slot), load_published(fitted, TAIL.slot)
    return pa.concat_tables(
        _curves(grid, bodies[grid.basis], tails[grid.basis], classes, risk_id, X)
        for grid in _read_grids(grids)
        for risk_id, X in risks.batches()
    )


def _curves(
    grid: Grid,
    body: Estimator,
    tail: Estimator,
    classes: ClassLevels,
    risk_id: pa.Array,
    X: pa.Table,
) -> pa.Table:
    quantiles = _round(body.predict_unsorted(X))
    had_crossing = (np.diff(quantiles, axis=1) < 0).any(axis=1)
    quantiles = classes.sort(quantiles, risk_id.to_numpy(), grid.levels[1:])
    quantiles = np.minimum(quantiles, grid.max_amount)
    # No loss function estimates level 0; the smallest claim seen stands for it.
    knots = np.column_stack([np.minimum(quantiles[:, 0], grid.min_amount), quantiles])
    scale, shape = tail.predict(X, knots[:, -1])
    offsets = pa.array(np.arange(0, knots.size + 1, knots.shape[1], dtype=np.int32))
    return pa.table(
        {
            "basis": pa.repeat(grid.basis, X.num_rows),
            "risk_id": risk_id,
            "knots": pa.ListArray.from_arrays(offsets, knots.ravel()),
            "tail_scale": scale,
            "tail_shape": shape,
            "had_crossing": had_crossing,
        }
    )


def _read_grids(grids: DuckDBPyRelation) -> list[Grid]:
    return [Grid(**row) for row in grids.order("basis").to_arrow_table().to_pylist()]


def _round(amounts: Floats) -> Floats:
    decimals = np.maximum(SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(amounts)), 0)
    return np.round(amounts * 10.0**decimals) / 10.0**decimals
