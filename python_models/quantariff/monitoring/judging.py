"""Sums a later book's experience by segment, and says which misses are more than chance.

The published models have sampling error too, so a miss is measured against both books' errors.
A level is judged on what the rest of the book's shift does not explain.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.shared.base import Floats
from quantariff.evidence.comparisons import Comparison
from quantariff.monitoring.developing import AS_RECORDED, Developed
from quantariff.monitoring.experience import CLAIMS, LOSS, Experience
from quantariff.monitoring.published import Published

BOOK, MIX, SEVERITY = ("portfolio", "all"), "exposure_share", "mean_claim"
COLUMNS = ["check_name", "segment", "level", "actual", "expected", "actual_over_expected"]
COLUMNS += ["std_error", "z", "has_moved", "over_book", "z_beyond_book"]
# The chance that any level of a book that has not moved is reported, for each kind of check.
FALSE_ALARM = 0.01
ERRORS_FOR_THE_BOOK = 3.0
# A level that expects fewer claims than this, or fewer above a quantile, is shown and not judged.
FEWEST_TO_JUDGE = 5


def judged(
    later: Experience, published: Published, developed: Developed = AS_RECORDED
) -> pd.DataFrame:
    """One row for each check and level, in `COLUMNS`. `std_error` is that of the ratio."""
    groups = {BOOK[0]: pd.Categorical(np.full(len(later.policies), BOOK[1]))}
    groups |= {name: pd.Categorical(levels.to_numpy()) for name, levels in later.levels.items()}
    sums = {check.name: _compared(check, groups, published) for check in later.comparisons}
    sums[SEVERITY] = _mean_claims(sums[CLAIMS], sums[LOSS])
    shared = {CLAIMS: developed.count_error, SEVERITY: developed.amount_error}
    shared[LOSS] = math.hypot(*shared.values())
    parts = [_scored(part, shared.get(name, 0), name) for name, part in sums.items()]
    rows = pd.concat([*parts, _mix(later, groups, published)]).reset_index()
    rows["actual_over_expected"] = rows.actual / rows.expected.where(rows.expected > 0)
    rows["std_error"] = rows.error / rows.expected.where(rows.expected > 0)
    is_book = rows.segment == BOOK[0]
    tests = (rows.is_judged & ~is_book).groupby(rows.family).transform("sum").clip(lower=1)
    bar = np.where(is_book, ERRORS_FOR_THE_BOOK, stats.norm.isf(FALSE_ALARM / 2 / tests))
    rows["bar"] = np.where(rows.is_judged, bar, np.inf)
    rows["over_book"] = rows["z_beyond_book"] = np.nan
    for _, levels in rows[~is_book & (rows.check_name != MIX)].groupby(["check_name", "segment"]):
        rows.loc[levels.index, ["over_book", "z_beyond_book"]] = _beyond_the_book(levels)
    rows["has_moved"] = rows.z_beyond_book.fillna(rows.z).abs() > rows.bar
    rows = rows.join(published.levels.level_order, on=["segment", "level"])
    rows["place"] = rows.segment.map({name: place for place, name in enumerate(groups)})
    rows["check"] = pd.factorize(rows.check_name)[0]
    return rows.sort_values(["check", "place", "level_order", "level"])[COLUMNS]


def parts_of_the_change(rows: pd.DataFrame, mix: float) -> dict[str, float]:
    """Ratios whose product is the later loss for a year of exposure, over the portfolio's."""
    book = rows[rows.segment == BOOK[0]].set_index("check_name").actual_over_expected
    return {"mix": mix, "frequency": book[CLAIMS], "severity": book.get(SEVERITY, 1.0)}


def _z(actual: Floats, expected: Floats, variance: Floats) -> Floats:
    """From the deviance, which allows for the skew of a small count."""
    gaps = deviances(actual, expected, 1).clip(0) * expected / variance
    return np.sign(actual - expected) * np.sqrt(gaps)


def _scored(sums: pd.DataFrame, shared_error: float, name: str) -> pd.DataFrame:
    """`shared_error` is relative, and the same for every level."""
    variance = sums.variance + (shared_error * sums.expected) ** 2
    figures = {"actual": sums.actual, "expected": sums.expected, "error": variance**0.5}
    return (
        pd.DataFrame(figures)
        .div(sums.unit, axis=0)
        .assign(
            z=_z(sums.actual, sums.expected, variance),
            total=sums.expected,
            variance=sums.variance,
            is_judged=sums.claims >= FEWEST_TO_JUDGE,
            check_name=name,
            family={CLAIMS: CLAIMS, LOSS: LOSS, SEVERITY: LOSS}.get(name, "quantiles"),
        )
    )


def _beyond_the_book(levels: pd.DataFrame) -> Floats:
    """Each level's ratio over that of the factor's other levels, and the z of that.

    The level that differs most is set apart first, or it would make the others seem to differ too.
    """
    columns = ("actual_over_expected", "total", "variance", "bar")
    ratio, expected, variance, bar = (levels[name].to_numpy() for name in columns)
    actual, is_usual = ratio * expected, np.ones(len(levels), bool)
    while True:
        rest, due, spread = (
            is_usual @ each - is_usual * each for each in (actual, expected, variance)
        )
        # A level that is all the rest of the book has no shift but the book's.
        is_alone = (is_usual.sum() == is_usual) | (rest <= 0)
        shift = np.where(is_alone, 1, rest / due.clip(min=1e-300))
        errors = shift * (variance + spread * (expected / due.clip(min=1e-150)) ** 2 * ~is_alone)
        z = np.where(is_alone, 0, _z(actual, shift * expected, errors))
        if not (is_out := is_usual & (np.abs(z) > bar)).any():
            return np.c_[np.where(is_alone, 1, ratio / shift), z]
        # Of the last two, the one that is further from the published prices has moved.
        distance = np.abs(ratio - 1) if is_usual.sum() == 2 else np.abs(z)
        is_usual[np.argmax(np.where(is_out, distance, -1))] = False


def _mean_claims(counts: pd.DataFrame, losses: pd.DataFrame) -> pd.DataFrame:
    """The loss against what is expected of the number of claims that there were."""
    counts = counts.reindex(losses.index)
    of_count, of_loss = (sums.variance / sums.expected**2 for sums in (counts, losses))
    expected = losses.expected * counts.actual / counts.expected
    spread = np.maximum(of_loss - of_count, of_count / 10) * counts.expected / counts.actual
    sums = losses.assign(expected=expected, variance=spread * expected**2, unit=counts.actual)
    return sums.assign(claims=counts.actual)[counts.actual > 0]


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
    figures = {"actual": actual, "expected": expected, "variance": variance, "claims": claims}
    return pd.DataFrame(figures).assign(unit=1 if check.form == "total" else sums.rows)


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
