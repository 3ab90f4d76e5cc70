"""Fits the two parts of a severity curve: a quantile model, and a tail above its last level."""

from typing import Any, NamedTuple, Unpack

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation
from sklearn.base import clone

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.quantiles.contracts import QuantileModel
from quantariff.estimators.quantiles.pinball import pinball_losses
from quantariff.estimators.shared import storage
from quantariff.estimators.shared.base import Floats, side_by_side, single_threaded
from quantariff.estimators.shared.contracts import AnyModel
from quantariff.estimators.tails.contracts import TailEstimator
from quantariff.estimators.tails.gpd import excess_log_losses, is_above
from quantariff.fits.choosing.records import SCHEMA, fitted_table, part_row
from quantariff.fits.choosing.selection import Candidate, Choice, choose
from quantariff.fits.choosing.task import Task, naming_the_model
from quantariff.fits.fitted.blending import BlendedQuantiles
from quantariff.fits.fitted.curves import CurveModel, LimitedMean, as_curves, predict_tail
from quantariff.fits.fitted.distribution import predict_rows
from quantariff.fits.fitted.grids import Grid, read_grids
from quantariff.fits.fitted.store import PIECES
from quantariff.fits.rows.inputs import Risks, Rows, Sample
from quantariff.losses.pieces import TailPieces


def fit_quantiles(
    model: QuantileModel, rows: Sample, **earlier: Unpack[registry.EarlierFits]
) -> QuantileModel:
    return registry.fit(
        model, rows.X, rows["amount"], folds=rows["fold"], years=rows["year"], **earlier
    )


def _fit_tail(
    model: TailEstimator, rows: Sample, **earlier: Unpack[registry.EarlierFits]
) -> TailEstimator:
    return registry.fit(
        model,
        rows.X,
        rows["amount"],
        threshold=rows["threshold"],
        censored=rows["is_capped"],
        lower_threshold=rows["lower_threshold"],
        folds=rows["fold"],
        **earlier,
    )


BODY = Task[QuantileModel](
    slot="severity",
    metric="pinball",
    fit=fit_quantiles,
    predict=predict_rows,
    losses=lambda model, rows, knots: pinball_losses(rows["amount"], knots, model.levels),
    blend=BlendedQuantiles.of,
    contract=QuantileModel,
)
TAIL = Task[TailEstimator](
    slot="tail",
    metric="excess_log_loss",
    fit=_fit_tail,
    predict=lambda model, rows: predict_tail(
        model, rows.X, rows["lower_threshold"], rows["threshold"]
    ),
    losses=lambda _, rows, tail: excess_log_losses(
        rows["amount"], rows["threshold"], tail[:, 0], tail[:, 1], rows["is_capped"]
    ),
    contract=TailEstimator,
)


class FittedCurve(NamedTuple):
    body: Choice[QuantileModel]
    tail: Choice[TailEstimator]
    pieces: TailPieces | None

    def published(self, grid: Grid) -> CurveModel:
        body, tail = self.body.published, self.tail.published
        return CurveModel(grid, body.estimator, tail.estimator, self.pieces)


def single_losses(risks: Risks, losses: DuckDBPyRelation) -> dict[str, Sample]:
    """The single losses as they stand. `risks.for_curves` would first allow for their terms."""
    return risks.samples_by_basis(losses.filter("weight = 1"))


@single_threaded
def fit(
    book: Book, risks: Risks, losses: DuckDBPyRelation, grids: Rows, basis: str | None = None
) -> pa.Table:
    """Fits the curves on one basis, or on all the bases that the book fits."""
    samples = single_losses(risks, losses)
    bases = [basis] if basis else book.fitted_bases
    fitted = [grid for grid in read_grids(grids) if grid.basis in bases]
    curves = side_by_side(lambda grid: fit_curve(book, risks, samples[grid.basis], grid), fitted)
    choices = [choice for curve in curves for choice in (curve.body, curve.tail)]
    rows = [_pieces_row(curve.tail.basis, curve.pieces) for curve in curves if curve.pieces]
    return pa.concat_tables([fitted_table(choices, risks), pa.Table.from_pylist(rows, SCHEMA)])


def fit_curve(book: Book, risks: Risks, sample: Sample, grid: Grid) -> FittedCurve:
    shared = {"levels": grid.fitted_levels, "base_levels": risks.base_levels}
    body = choose(BODY, book, sample, grid.basis, shared)
    rows = with_thresholds(sample, grid, _thresholds(body.published, sample, grid))
    tail = choose(TAIL, book, rows, grid.basis, {"max_shape": book.curve.max_shape})
    parameters, pieces = _out_of_fold(tail.published), None
    if parameters is None:
        parameters = TAIL.predict(tail.published.estimator, rows)
    claims = rows["amount"], rows["threshold"], rows["is_capped"]
    # A tail model that is named is published as it is.
    if grid.basis == "per_claim" and book.models.is_auto("tail") and TailPieces.can_fit(*claims):
        start = grid.fitted_levels[-1]
        pieces = TailPieces(book.curve.max_shape).fit(*claims, parameters, start, rows["fold"])
    if (quantiles := _out_of_fold(body.published)) is not None:
        means = LimitedMean().unscaled(as_curves(grid, quantiles, parameters, pieces))
        body.published.limited_means = dict(zip(sample["draw"], means, strict=True))
    return FittedCurve(body, tail, pieces)


def choose_curve(
    book: Book, risks: Risks, sample: Sample, grid: Grid
) -> tuple[Choice[QuantileModel], Choice[TailEstimator]]:
    return fit_curve(book, risks, sample, grid)[:2]


def _pieces_row(basis: str, pieces: TailPieces) -> dict[str, Any]:
    count = {"pieces": pieces.levels_.size + 1, "kinds": len(pieces.kinds_)}
    return part_row(PIECES, basis, "pieces", storage.to_json(pieces), count)


def _out_of_fold(candidate: Candidate[AnyModel]) -> Floats | None:
    from_ensemble = candidate.estimator.out_of_fold_
    return candidate.out_of_fold if from_ensemble is None else from_ensemble


def with_thresholds(sample: Sample, grid: Grid, thresholds: Floats) -> Sample:
    """A tail takes a claim that was cut within it as censored, and not the draw beyond its cut."""
    amounts, threshold = sample["amount"], thresholds[:, -1]
    is_capped = amounts >= grid.max_amount
    if "censored_at" in sample.outcomes.column_names:
        is_capped = np.isfinite(sample["censored_at"]) & is_above(sample["censored_at"], threshold)
        amounts = np.where(is_capped, sample["censored_at"], amounts)
    return sample.with_columns(
        amount=amounts, lower_threshold=thresholds[:, 0], threshold=threshold, is_capped=is_capped
    )


def _thresholds(body: Candidate[QuantileModel], sample: Sample, grid: Grid) -> Floats:
    """Out-of-fold thresholds. In-sample ones hug their claims, so the tail would look light."""
    if (out_of_fold := _out_of_fold(body)) is not None:
        return out_of_fold[:, grid.threshold_columns]
    if np.ptp(sample["fold"]) == 0:
        return body.estimator.predict(sample.X)[:, grid.threshold_columns]
    levels = np.unique(np.take(grid.fitted_levels, grid.threshold_columns))
    with naming_the_model(f"models.severity: {body.name}, on four fifths of the claims,"):
        return BODY.out_of_fold(clone(body.estimator).set_params(levels=levels), sample)
