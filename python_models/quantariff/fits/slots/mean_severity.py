"""The mean claim, and the mean total of a policy that claims."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.estimators.means.contracts import MeanModel
from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.means.large_claims import limited_and_median, uplift
from quantariff.estimators.means.response import Response
from quantariff.estimators.shared.base import Floats, side_by_side, single_threaded
from quantariff.fits.choosing.control import choose_under_control, fit_mean
from quantariff.fits.choosing.ranking import Outcomes
from quantariff.fits.choosing.records import fitted_table
from quantariff.fits.choosing.selection import Candidate, Choice
from quantariff.fits.choosing.task import Task, naming_the_model
from quantariff.fits.fitted.blending import BlendedMean
from quantariff.fits.fitted.curves import CurveMean, CurveModel, LimitedMean
from quantariff.fits.fitted.distribution import predict_rows
from quantariff.fits.fitted.predictions import by_risk
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots import severity


def _fit(model: MeanModel, rows: Sample, **earlier: Unpack[registry.EarlierFits]) -> MeanModel:
    return fit_mean(model, rows, rows["amount"], sample_weight=rows["weight"], **earlier)


def _deviances(model: MeanModel, rows: Sample, mean: Floats) -> Floats:
    return deviances(rows["amount"], mean, 2) * rows["weight"] / rows["weight"].mean()


def _with_large_claims_spread(rows: Sample) -> Sample:
    """What is cut from the large claims goes to the risks that have such claims, or else to all."""
    amounts, weight = rows["amount"], rows["weight"]
    with naming_the_model("models.mean_severity: auto"):
        limited, median = limited_and_median(rows.X, amounts)
        ratios = (limited / median, amounts / median)
        factor = uplift(rows.X, weight, *ratios, rows["fold"], median * weight)
    loading = np.full(len(rows), (amounts * weight).sum() / (limited * weight).sum())
    return rows.with_columns(amount=limited * factor, loading=loading, is_cut=limited < amounts)


def _blend(members: list[MeanModel], out_of_fold: Floats, rows: Sample) -> BlendedMean:
    blended = BlendedMean.of(members, out_of_fold, rows, rows["amount"], rows["weight"], power=2)
    blended.parameters_["large_claims_limited"] = float(rows["is_cut"].sum())
    blended.parameters_["large_claim_loading"] = float(rows["loading"][0])
    return blended


TASK = Task[MeanModel](
    slot="mean_severity",
    metric="gamma_deviance",
    fit=_fit,
    predict=predict_rows,
    losses=_deviances,
    blend=_blend,
    rows_for_blend=_with_large_claims_spread,
    outcomes=Outcomes.per_claim,
    contract=MeanModel,
)


@single_threaded
def fit(
    book: Book,
    risks: Risks,
    losses: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    frequencies: DuckDBPyRelation,
    earlier: StoredModels,
    curve_losses: DuckDBPyRelation | None = None,
    curve_fits: DuckDBPyRelation | None = None,
) -> pa.Table:
    """`earlier` holds the frequency and severity models, and `frequencies` the predictions.

    `curve_losses` are what the curves were fitted on, and `curve_fits` their fitted table.
    """
    counts, samples = earlier.frequency, risks.for_means(losses)
    singles = severity.single_losses(risks, losses if curve_losses is None else curve_losses)
    limited_means = {} if curve_fits is None else _limited_means(curve_fits)

    def fitted(basis: str) -> Choice[MeanModel]:
        sample, curve = samples[basis], earlier.curve(basis)
        curve_mean = partial(_curve_mean, book, risks, sample, singles[basis], curve)
        is_blended = registry.BLEND in book.models.mean_severity and basis in limited_means
        # A curve's mean cannot be kept monotone.
        is_blended &= not any(rule.name in book.directions for rule in risks.rules)
        members = [_curve_member(curve, sample, limited_means[basis])] if is_blended else []
        return choose_mean(book, risks, sample, basis, curve_mean, members)

    choices = side_by_side(fitted, book.fitted_bases)
    # With cover, it is the payments that are balanced.
    for choice in () if book.has_cover else choices:
        rows = samples[choice.basis]
        # A curve cannot meet a mean above its cap, so such a mean is published as the cap.
        cap = earlier.grid(choice.basis).max_amount if book.is_reconciled else np.inf
        X, volume = rows.X, rows["weight"]
        if counts and (book.is_compound or counts.severity_basis == choice.basis):
            rates = by_risk(frequencies, "frequency")
            rates = counts.claim_rates(rates) if book.is_compound else rates
            X, volume = _expected_claims(risks, risks.policies(policies), rates)
        for blended in _blends(choice):
            blended.balance(X, volume, float((rows["amount"] * rows["weight"]).sum()), cap)
    return fitted_table(choices, risks)


def choose_mean(
    book: Book,
    risks: Risks,
    sample: Sample,
    basis: str,
    curve_mean: Callable[[bool], Candidate[MeanModel]] | None = None,
    further_members: Sequence[Candidate[MeanModel]] = (),
) -> Choice[MeanModel]:
    further = (curve_mean, further_members)
    choice = choose_under_control(TASK, book, risks, sample, basis, _response, *further)
    for blended in _blends(choice):
        actual = float((sample["amount"] * sample["weight"]).sum())
        blended.balance(sample.X, sample["weight"], actual)
    return choice


def _response(rows: Sample) -> Response:
    """The amounts, limited so that one claim cannot price a postcode."""
    limited = limited_and_median(rows.X, rows["amount"])[0]
    return Response.of_amounts(rows.X, limited, rows["weight"])


def _blends(choice: Choice[MeanModel]) -> list[BlendedMean]:
    return [fit.estimator for fit in choice.candidates if isinstance(fit.estimator, BlendedMean)]


def _expected_claims(risks: Risks, policies: Sample, rates: Floats) -> tuple[pa.Table, Floats]:
    claims = np.bincount(policies["risk_id"], policies["exposure"], rates.size) * rates
    # Only the training risks, so that no holdout row can move even a last digit.
    exposed = np.flatnonzero(claims)
    return risks.X.take(exposed), claims[exposed]


def _limited_means(curve_fits: DuckDBPyRelation) -> dict[str, dict[float, float]]:
    stored = curve_fits.filter("len(limited_means) > 0").select("basis, limited_means").fetchall()
    return {basis: {row["draw"]: row["mean"] for row in rows} for basis, rows in stored}


def _curve_member(
    curve: CurveModel, sample: Sample, out_of_fold: dict[float, float]
) -> Candidate[MeanModel]:
    """The curves' limited mean as a member of the blend, for what the other members may miss."""
    limited = LimitedMean()
    means = limited.unscaled(curve.predict(sample.X)[0])
    # A total that the curves were not fitted on is out of fold as it is.
    held = np.array([out_of_fold.get(*pair) for pair in zip(sample["draw"], means, strict=True)])
    mean, weight = np.average(sample["amount"], weights=sample["weight"]), sample["weight"]
    limited.scale_ = float(mean / np.average(means, weights=weight))
    entry = registry.CURVE_MEAN | {"limited_at": limited.level}
    scaled = held * mean / np.average(held, weights=weight)
    return Candidate(entry, CurveMean(curve, limited), scaled)


def _curve_mean(
    book: Book, risks: Risks, sample: Sample, singles: Sample, curve: CurveModel, is_compared: bool
) -> Candidate[MeanModel]:
    def without(held: Any) -> Floats:
        others = singles.where(singles["fold"] != sample["fold"][held][0])
        refitted = severity.fit_curve(book, risks, others, curve.grid).published(curve.grid)
        return CurveMean(refitted).predict(sample.where(held).X)

    out_of_fold = sample.by_fold(without) if is_compared else None
    return Candidate(registry.CURVE_MEAN, CurveMean(curve), out_of_fold)
