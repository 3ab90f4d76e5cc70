"""Sums a later book's experience by segment, and says which misses are more than chance.

The published models have sampling error too, so a miss is measured against both books' errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from scipy import stats

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.shared.base import Floats
from quantariff.evidence.comparisons import Comparison
from quantariff.monitoring.experience import CLAIMS, LOSS, Experience

BOOK, MIX = ("portfolio", "all"), "exposure_share"
COLUMNS = ["check_name", "segment", "level", "actual", "expected", "actual_over_expected"]
COLUMNS += ["std_error", "z", "has_moved"]
# The chance that any level of a book that has not moved is reported, for each kind of check.
FALSE_ALARM = 0.01
ERRORS_FOR_THE_BOOK = 3.0
# A level that expects fewer claims than this, or fewer above a quantile, is shown and not judged.
FEWEST_TO_JUDGE = 5


@dataclass(frozen=True)
class Published:
    """The published models' training data, by segment and level, and how much it varied."""

    levels: pd.DataFrame
    # A total loss's variance over its mean, and the same for a total of exposure.
    loss_spread: float
    exposure_spread: float

    @classmethod
    def read(cls, warehouse: DuckDBPyConnection) -> Self:
        levels = warehouse.sql(
            """
            select
                factor as segment, level, min(level_order) as level_order,
                sum(exposure) as exposure,
                coalesce(sum(expected_claims) filter (sample = 'training'), 0) as claims,
                coalesce(sum(expected_loss) filter (sample = 'training'), 0) as loss
            from marts.one_ways group by factor, level
            """
        ).df()
        [spreads] = warehouse.sql(
            """
            select
                sum(pow(claim_amount - exposure * pure_premium, 2)) / sum(claim_amount),
                sum(exposure * exposure) / sum(exposure)
            from (select policy_id, exposure, claim_amount from marts.policies where is_modelled)
            inner join (select policy_id, pure_premium from marts.policy_expected_loss)
                using (policy_id)
            """
        ).fetchall()
        return cls(levels.set_index(["segment", "level"]), *spreads)


def judged(later: Experience, published: Published) -> pd.DataFrame:
    """One row for each check and level, in `COLUMNS`. `std_error` is that of the ratio."""
    groups = {BOOK[0]: pd.Categorical(np.full(len(later.policies), BOOK[1]))}
    groups |= {name: pd.Categorical(levels.to_numpy()) for name, levels in later.levels.items()}
    parts = [_compared(comparison, groups, published) for comparison in later.comparisons]
    rows = pd.concat([*parts, _mix(later, groups, published)]).reset_index()
    rows["actual_over_expected"] = rows.actual / rows.expected.where(rows.expected > 0)
    rows["std_error"] = rows.error / rows.expected.where(rows.expected > 0)
    is_book = rows.segment == BOOK[0]
    tests = (rows.is_judged & ~is_book).groupby(rows.family).transform("sum").clip(lower=1)
    bar = np.where(is_book, ERRORS_FOR_THE_BOOK, stats.norm.isf(FALSE_ALARM / 2 / tests))
    rows["has_moved"] = rows.is_judged & (rows.z.abs() > bar)
    rows = rows.join(published.levels.level_order, on=["segment", "level"])
    rows["place"] = rows.segment.map({name: place for place, name in enumerate(groups)})
    rows["check"] = pd.factorize(rows.check_name)[0]
    return rows.sort_values(["check", "place", "level_order", "level"])[COLUMNS]


def _summed(
    groups: dict[str, pd.Categorical], places: np.typing.NDArray[np.int_], **terms: Floats
) -> pd.DataFrame:
    def by_segment() -> Iterator[pd.DataFrame]:
        for levels in groups.values():
            codes, names = levels.codes[places], pd.Index(levels.categories, name="level")
            sums = {name: np.bincount(codes, term, len(names)) for name, term in terms.items()}
            yield pd.DataFrame(sums, names)

    return pd.concat(by_segment(), keys=list(groups), names=["segment"])


def _compared(
    check: Comparison, groups: dict[str, pd.Categorical], published: Published
) -> pd.DataFrame:
    ends = check.ranges[0] if check.ranges else (check.actual, check.actual)
    squares = (check.actual - check.expected) ** 2
    sums = _summed(
        groups,
        check.risk_id,
        rows=np.ones(check.actual.size),
        least=ends[0],
        most=ends[1],
        expected=check.expected,
        squares=squares,
        variance=squares if check.variance is None else check.variance,
    ).query("expected > 0")
    # An amount that ties with its quantile may count on either side.
    actual, expected = sums.expected.clip(sums.least, sums.most), sums.expected
    earlier = published.levels.reindex(sums.index).fillna(0)
    if check.name == LOSS:
        # A level that was spared a large claim by luck understates its variance.
        spread = max(published.loss_spread, squares.sum() / max(check.actual.sum(), 1e-300))
        variance, behind = np.maximum(sums.squares, spread * expected), earlier.loss
        claims = expected * published.levels.claims[BOOK] / published.levels.loss[BOOK]
    elif check.name == CLAIMS:
        spread = max(squares.sum() / max(check.actual.sum(), 1), 1)
        variance, behind = np.maximum(sums.variance, spread * expected), earlier.claims
        claims = expected
    else:
        variance, behind, claims = sums.variance, earlier.claims * check.expected[0], expected
    # A level that the models never saw takes the whole book's estimation error, and no more.
    variance = variance * (1 + expected / behind.where(behind > 0, behind[BOOK]))
    # z comes from the deviance, which allows for the skew of a small count.
    z = np.sign(actual - expected) * np.sqrt(
        deviances(actual, expected, 1).clip(0) * expected / variance
    )
    unit = 1 if check.form == "total" else sums.rows
    figures = {"actual": actual / unit, "expected": expected / unit, "error": variance**0.5 / unit}
    return pd.DataFrame(figures).assign(
        z=z,
        is_judged=claims >= FEWEST_TO_JUDGE,
        check_name=check.name,
        family=check.name if check.form == "total" else "quantiles",
    )


def _mix(
    later: Experience, groups: dict[str, pd.Categorical], published: Published
) -> pd.DataFrame:
    """Each level's share of the exposure, then and now, including new and vanished levels."""
    years = later.policies["exposure"].to_numpy()
    earlier, whole = published.levels.exposure, published.levels.exposure[BOOK]
    earlier = earlier[earlier.index.get_level_values("segment").isin(list(groups))]
    now = _summed(groups, np.arange(years.size), years=years).years
    shares = pd.DataFrame({"actual": now / years.sum(), "expected": earlier / whole}).fillna(0)
    shares = shares.drop(index=BOOK)
    sizes = np.array([years.sum() ** 2 / (years @ years), whole / published.exposure_spread])
    pooled = (shares @ sizes / sizes.sum()).clip(upper=1)
    error = np.sqrt(pooled * (1 - pooled) * (1 / sizes).sum())
    return shares.assign(
        error=error,
        z=(shares.actual - shares.expected) / error.where(error > 1e-9),
        is_judged=pooled * sizes.min() >= 4 * FEWEST_TO_JUDGE,
        check_name=MIX,
        family=MIX,
    )
