"""One peril's yearly slopes in the size and the number of its claims."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.optimize import brentq

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.estimators.means.net_slope import (
    Slope,
    effects,
    linear_slope,
    poisson_slope,
    with_seasons,
)
from quantariff.estimators.shared.base import Floats
from quantariff.features.cleaning import risk_columns
from quantariff.features.observing import Observation, is_covered
from quantariff.features.spans import months_of
from quantariff.features.training import FEWEST_CLAIMS

# A row this long, in years, has had every season.
ALL_SEASONS = 0.75
# With fewer, the factors fit the claims so closely that a slope would seem exact.
CLAIMS_FOR_AN_EFFECT = 2


def of_sizes(rows: pd.DataFrame, factors: list[str]) -> Slope | None:
    """Least squares on the log loss, times `restated`: its development and any steps.

    Fixed terms hide a changing part of the losses. So the losses are deflated at a trial rate and
    cut to the range that shows at every date. The estimate is the rate that leaves no slope.
    """
    if len(rows) < FEWEST_CLAIMS:
        return None
    years, weight = (rows.day - rows.day.mean()).to_numpy() / DAYS_IN_A_YEAR, rows.weight.to_numpy()
    # The log of a mean rises with the number of claims in it.
    design = effects(rows[factors].assign(claims=np.log(weight)))
    if len(rows) < CLAIMS_FOR_AN_EFFECT * design.shape[1]:
        return None
    design = with_seasons(design, months_of(rows.day.to_numpy()) % 12, years, weight)
    clusters = pd.factorize(rows.split_key)[0]
    with np.errstate(divide="ignore"):
        logs, floor, top, restated = (
            np.log(rows[name].to_numpy()) for name in ("loss", "deductible", "top", "restated")
        )

    @cache
    def left(rate: float) -> Slope | None:
        shifts = restated - rate * years
        kept = np.flatnonzero(logs + shifts > floor + shifts.max())
        if kept.size < FEWEST_CLAIMS:
            return None
        y = np.minimum(logs + shifts, top + shifts.min())
        return linear_slope(design[kept], years[kept], y[kept], weight[kept], clusters[kept])

    is_whole = np.isinf(floor).all() and np.isinf(top).all()
    return left(0.0) if is_whole else _leaving_no_slope(left)


def _leaving_no_slope(left: Callable[[float], Slope | None]) -> Slope | None:
    def gap(rate: float) -> float:
        return slope.value if (slope := left(rate)) else math.nan

    if (start := left(0.0)) is None:
        return None
    ends = (start.value * reach for reach in (1.5, 3, 6, 12))
    if (end := next((end for end in ends if gap(end) * start.value <= 0), None)) is None:
        return None
    rate = brentq(gap, 0.0, end, xtol=1e-6) if end else 0.0
    step, slope = max(2 * start.std_error, 0.01), left(rate)
    response = (gap(rate - step) - gap(rate + step)) / (2 * step)
    return Slope(rate, slope.std_error / response) if slope and response > 0 else None


def of_counts(
    observation: Observation, peril: str, rows: pa.Table, counts: Floats
) -> tuple[Slope | None, Floats]:
    """A Poisson slope on the observed exposure. Also the middle day of each row's."""
    book, spans = observation.book, observation.spans(rows)
    parts = list(observation.weights(peril, rows, spans.days))
    share, moment = (
        np.sum([own * spans.mean_by_row(days[-1] * by) for own, days in parts], axis=0)
        for by in (1, spans.days)
    )
    exposure = rows["exposure"].to_numpy() * share * is_covered(rows, peril, book)
    middle, kept = moment / share.clip(min=1e-300), exposure > 0
    if counts[kept].sum() < FEWEST_CLAIMS:
        return None, middle
    days, frame = (
        middle[kept],
        rows.select(["split_key", *risk_columns(book)]).filter(kept).to_pandas(),
    )
    years = (days - days.mean()) / DAYS_IN_A_YEAR
    is_short = np.bincount(spans.row, spans.lengths, len(rows))[kept] < ALL_SEASONS * DAYS_IN_A_YEAR
    clusters = pd.factorize(frame.pop("split_key"))[0]
    months = np.where(is_short, months_of(days.astype(np.int64)) % 12, -1)
    if counts[kept].sum() < (design := effects(frame)).shape[1]:
        return None, middle
    design = with_seasons(design, months, years, exposure[kept])
    return poisson_slope(design, years, counts[kept], exposure[kept], clusters), middle
