"""What the back-tests compare: each row's outcome, beside what its own distribution expects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from quantariff.estimators.means.contracts import CountModel
from quantariff.estimators.means.count_law import Counts
from quantariff.estimators.shared.base import Floats
from quantariff.fits.fitted.distribution import LossDistribution, Severities
from quantariff.fits.rows.inputs import Sample

LEVELS = (0.5, 0.9, 0.99)
# An amount this near its quantile may count on either side: as a tie, for a caution, for a failure.
LEEWAYS = (1 + 1e-7, 1.05, 1.25)
# Layers run between the training claims' quantiles at these levels, and then to the largest claim.
# Each has at least this many claims above its start, and its top is at least this multiple of that.
LAYER_LEVELS = (0.9, 0.97, 0.99, 0.997, 0.999, 0.9997, 0.9999)
FEWEST_CLAIMS_IN_A_LAYER, NARROWEST_LAYER = 3, 1.5
LARGEST_CLAIMS, PAST_THE_LARGEST = 10, 1.25
ROW_LENGTH = "claims_per_row"
Form = Literal["total", "count", "mean", "complement"]


@dataclass(frozen=True)
class Comparison:
    """Actual and expected by row. The mart shows their total, their mean, or 1 less their mean.

    A count is a total whose variance is the model's alone.
    """

    name: str
    form: Form
    risk_id: NDArray[np.int_]
    actual: Floats
    expected: Floats
    # The model's variance. Without it, the rows' squared errors are used.
    variance: Floats | None = None
    # For each leeway, the least and the most that `actual` could be taken to be.
    ranges: list[tuple[Floats, Floats]] | None = None
    # One huge claim rightly makes the upper quantiles look too high, so that alone is no failure.
    fails_only_above: bool = False
    # A level has few large claims, and borrows its tail from the book.
    fails_by_level: bool = True


def of_counts(
    distribution: LossDistribution, rows: Sample, counts: Counts, loss: Floats
) -> Iterator[Comparison]:
    """Compares counts, no-claim shares and losses. `loss` is as expected before any balancing."""
    ids, claims, model = rows["risk_id"], rows["paid_claim_count"], distribution.frequency
    claiming = counts.any_claim
    if isinstance(model, CountModel) or distribution.compounder:
        yield Comparison("claim_count", "total", ids, claims, counts.mean, counts.variance)
    elif model is not None:
        claiming = 1 - model.no_claim_probability(rows.X, rows["exposure"])
    variance = claiming * (1 - claiming)
    yield Comparison("no_claim_share", "complement", ids, claims.clip(max=1), claiming, variance)
    yield Comparison("loss", "total", ids, rows["claim_amount"], loss)


def of_row_lengths(ids: NDArray[np.int_], row: Counts, year: Counts) -> Comparison:
    """The claims that the model expects in a row that has any, against those in such a year."""
    return Comparison(ROW_LENGTH, "mean", ids, row.mean_given_any, year.mean_given_any)


def of_limited_means(rows: Sample, fitted: Severities, training: Floats) -> Iterator[Comparison]:
    limits = np.quantile(training, LEVELS, method="inverted_cdf")
    means = fitted.curves.mean()[:, None] - fitted.curves.beyond(limits)[1]
    for level, limit, expected in zip(LEVELS, limits, means.T, strict=True):
        actual = np.minimum(rows["amount"], limit)
        name = f"limited_mean_{level:g}"
        yield Comparison(name, "mean", rows["risk_id"], actual, expected, None, None, level > 0.5)


def of_quantiles(name: str, rows: Sample, fitted: Severities) -> Iterator[Comparison]:
    amounts = rows["amount"]
    for level, quantile in zip(LEVELS, fitted.quantiles(LEVELS).T, strict=True):
        ranges = _claims_above(amounts, quantile)
        chance = np.full(len(rows), 1 - level)
        yield Comparison(
            f"{name}_above_{level:g}",
            "mean",
            rows["risk_id"],
            ranges[0][0],
            chance,
            chance * level,
            ranges,
            fails_only_above=level > 0.5,
        )


def of_layers(rows: Sample, fitted: Severities, training: Floats) -> Iterator[Comparison]:
    """The cost in successive layers. `training` has the training claims, in order."""
    tops, top = {}, training[-1]
    for level in reversed(LAYER_LEVELS):
        above = round(training.size * (1 - level))
        if above >= FEWEST_CLAIMS_IN_A_LAYER and NARROWEST_LAYER * training[-above - 1] <= top:
            tops[level], top = (training[-above - 1], top), training[-above - 1]
    for level, (start, top) in sorted(tops.items()):
        steps = np.geomspace(start, top, 5)
        costs = -np.diff(fitted.curves.beyond(steps)[1], axis=1).clip(max=0)
        squares = costs @ (steps[1:] + steps[:-1] - 2 * start)
        figures = rows["amount"].clip(start, top) - start, costs.sum(axis=1), squares
        yield Comparison(
            f"layer_{level:g}", "total", rows["risk_id"], *figures, fails_by_level=False
        )


def of_largest_claims(rows: Sample, fitted: Severities, training: Floats) -> Iterator[Comparison]:
    """The claims as large as the few largest in training, and those well past the very largest."""
    amounts = {
        "largest_claims": training[-LARGEST_CLAIMS - 1 :][:2].mean(),
        "past_the_largest": PAST_THE_LARGEST * training[-1],
    }
    chances = fitted.curves.beyond(np.array([*amounts.values()]))[0].clip(min=0)
    for (name, amount), chance in zip(amounts.items(), chances.T, strict=True):
        ranges = _claims_above(rows["amount"], amount)
        # Any new claim may be the largest so far, whatever the curves say.
        chance = np.maximum(chance, 0.1 / training.size)
        figures = ranges[0][0], chance, chance, ranges
        yield Comparison(name, "count", rows["risk_id"], *figures, fails_by_level=False)


def _claims_above(amounts: Floats, limit: Floats | float) -> list[tuple[Floats, Floats]]:
    ends = [(amounts > limit * by, amounts >= limit / by) for by in LEEWAYS]
    return [(least.astype(float), most.astype(float)) for least, most in ends]
