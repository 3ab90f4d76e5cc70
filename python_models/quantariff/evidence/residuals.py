"""One measure's residuals, and the clearest miss in them along each way of looking."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa

from quantariff.estimators.means.deviance import deviances
from quantariff.estimators.shared.base import Floats
from quantariff.features.spans import days_of, months_of
from quantariff.features.trends import NEAR

SUMS = ["actual", "expected", "variance"]
# A cell that expects fewer claims is not tested.
FEWEST_CLAIMS, FEWEST_MONTHS, SWEEPS = 30, 3, 5
# A month's squared miss counts for at most this many of the median's, so one hides no other.
OUTLYING = 16


@dataclass(frozen=True)
class Miss:
    """`share` is of the peril's cost, and `tries` counts the places of which this was clearest."""

    kind: str
    segment: str
    level: str
    since: datetime.date | None
    claims: int
    ratio: float
    z: float
    share: float
    tries: int


@dataclass(frozen=True)
class Residuals:
    """`SUMS` by risk and by month. For sizes, a claim expects 1 and has 1 plus its log miss."""

    risks: pd.DataFrame
    months: pd.DataFrame | None
    is_log: bool = False

    @classmethod
    def of_counts(cls, rows: pa.Table, means: Floats, months: pd.DataFrame | None) -> Self:
        counts = rows["paid_claim_count"].to_numpy()
        group = pd.factorize(rows["group_draw"].to_numpy())[0]
        # A policy's years share its proneness to claim.
        seen, due = np.bincount(group, counts), np.bincount(group, means)
        dispersion = max(((seen - due) ** 2 - seen).sum() / (due @ due), 0)
        by_row = pd.DataFrame({"actual": counts, "expected": means})
        by_row["variance"] = means * (1 + dispersion * due[group])
        if months is not None:
            # A row's luck lasts for all of its months.
            spread = max(((counts - means) ** 2).sum() / means.sum(), 1)
            months = months.assign(variance=spread * months.expected)
        return cls(by_row.groupby(rows["risk_id"].to_numpy()).sum(), months)

    @classmethod
    def of_sizes(cls, claims: pa.Table, groupings: list[pd.Categorical]) -> Self:
        names = ("risk_id", "paid", "mean_severity", "deductible")
        risk, paid, mean, deductible = (claims[name].to_numpy() for name in names)
        logs = pd.Series(np.log((paid + deductible) / (mean + deductible)))
        # When losses rise, small ones cross the deductible and hold the mean log back.
        above = np.log1p(paid[deductible > 0] / deductible[deductible > 0])
        held_back = (above < NEAR).sum() / NEAR * above.sum() / max(above.size, 1) / paid.size
        logs /= max(1 - held_back, 0.3)
        # A mean log also moves with the shape of the claims, which levels need not share.
        counts = claims["claim_count"].to_numpy().clip(max=10)
        for codes in [counts, *(each.codes[risk] for each in groupings)] * SWEEPS:
            logs -= logs.groupby(codes).transform("mean")
        variance = (logs**2 + logs.var(ddof=0)) / 2
        by_claim = pd.DataFrame({"actual": 1 + logs, "expected": 1.0, "variance": variance})
        dated = by_claim[claims["loss_date"].is_valid().to_numpy()]
        months = dated.groupby(months_of(days_of(claims["loss_date"].drop_null()))).sum()
        return cls(by_claim.groupby(risk).sum(), months, is_log=True)

    def over_term(self, name: str, bands: pd.Categorical) -> Iterator[Miss]:
        """Of the counts. The terms change the shape of the sizes, so those are back-tested."""
        if self.is_log:
            return
        cells = self.risks.groupby(bands[self.risks.index], observed=True).sum()
        cells["expected"] *= cells.actual.sum() / cells.expected.sum()
        yield from _worst("term", name, cells, is_log=False)

    def over_pair(self, pair: dict[str, pd.Categorical]) -> Iterator[Miss]:
        across, down = pair.values()
        shape = (across.categories.size, down.categories.size)
        cell = np.ravel_multi_index([x.codes[self.risks.index] for x in (across, down)], shape)
        actual, expected, variance = (
            np.bincount(cell, self.risks[name], shape[0] * shape[1]).reshape(shape) for name in SUMS
        )
        # What one factor alone misses is for the back-tests.
        for axis in (0, 1) * SWEEPS:
            sums = (x.sum(axis, keepdims=True).clip(min=1e-9) for x in (actual, expected))
            expected = expected * np.divide(*sums)
        # A cell that holds much of its row or column has little room to differ from them.
        for axis in (0, 1):
            share = expected / expected.sum(axis, keepdims=True).clip(min=1e-9)
            variance = variance * (1 - share).clip(min=0.25)
        names = [f"{one} x {other}" for one in across.categories for other in down.categories]
        cells = pd.DataFrame(np.reshape([actual, expected, variance], (3, -1)).T, names, SUMS)
        yield from _worst("pair", " x ".join(pair), cells, self.is_log)

    def over_time(self, rough: list[range]) -> Iterator[Miss]:
        """The months of each `rough` run were developed as one, and so are judged as one."""
        months = None if self.months is None else self.months[self.months.expected > 1e-6]
        if months is None or len(months) < FEWEST_MONTHS:
            return
        month = months.index.to_numpy()
        firsts = {each: run[0] for run in rough for each in run}
        sums = months.groupby(lambda each: firsts.get(each, each)).transform("sum")
        months = months.assign(actual=months.expected * sums.actual / sums.expected)
        # The last months alone are too young to show a lasting change.
        firsts = month[1:][month[1:] <= max(month[-1] - FEWEST_MONTHS, month[1])]
        steps = {f"from {_day(first)}": month >= first for first in firsts}
        periods = {str(1970 + year): month // 12 == year for year in np.unique(month // 12)}
        for quarter in np.unique(month // 3):
            periods[f"{1970 + quarter // 4} Q{quarter % 4 + 1}"] = month // 3 == quarter
        yield from self._against_a_line("step", months, steps)
        yield from self._against_a_line("period", months, periods)

    def _against_a_line(
        self, kind: str, months: pd.DataFrame, places: dict[str, Floats]
    ) -> Iterator[Miss]:
        actual, expected, variance = months[SUMS].to_numpy(float).T
        inside, y = np.array([*places.values()], float).T, actual / expected
        root = expected / np.sqrt(variance + 1e-12)
        line = np.vander(months.index - months.index[0], 2)
        columns = np.column_stack([y, inside]) * root[:, None]
        net = columns - root[:, None] * line @ np.linalg.lstsq(root[:, None] * line, columns)[0]
        rest, net = net[:, 0], net[:, 1:]
        information = (net**2).sum(axis=0)
        is_tested = np.minimum(expected @ inside, expected @ (1 - inside)) >= FEWEST_CLAIMS
        if not (is_tested := is_tested & (information > 1e-6)).any():
            return
        shifts = rest @ net / information.clip(min=1e-6) * is_tested
        best = int(np.argmax(shifts**2 * information))
        shift, within = shifts[best], inside[:, best]
        # Months may vary by more than chance, and then a miss must stand out from that too.
        squares = (rest - shift * net[:, best]) ** 2
        left = squares.clip(max=OUTLYING * np.median(squares)).sum() / max(len(months) - 3, 1)
        usual = np.polyval(np.polyfit(months.index, y - shift * within, 1, w=root), months.index)
        first, share = within.argmax(), expected @ within / expected.sum()
        ratio = np.exp(shift) if self.is_log else max(1 + shift / max(usual[first], 1e-3), 0.01)
        yield Miss(
            kind,
            "time",
            list(places)[best],
            _day(months.index[first]),
            round((expected if self.is_log else actual) @ within),
            ratio,
            shift * np.sqrt(information[best] / max(left, 1)),
            # Prices are at the average, not the level after a step or outside a period.
            abs((ratio if kind == "step" else 1) / (1 + share * (ratio - 1)) - 1),
            # Steps a month apart are nearly one test.
            int(is_tested[:: 2 if kind == "step" else 1].sum()) or 1,
        )


def _worst(kind: str, segment: str, cells: pd.DataFrame, is_log: bool) -> Iterator[Miss]:
    tested = cells[(cells.expected >= FEWEST_CLAIMS) & (cells.variance > 1e-9)]
    if tested.empty:
        return
    actual, expected, variance = tested[SUMS].to_numpy(float).T
    # By the deviance, which allows for the skew of a count.
    squares = (actual - expected) ** 2 if is_log else deviances(actual, expected, 1) * expected
    # In a small table one cell's miss shows in all. It is largest, as a ratio, in that cell.
    clearness = np.abs(squares) / variance
    best = int(np.argmax(np.abs(actual / expected - 1) * (clearness >= clearness.max() / 2)))
    ratio = actual[best] / expected[best]
    ratio = np.exp(ratio - 1) if is_log else max(ratio, 0.01)
    z = np.sign(ratio - 1) * np.sqrt(clearness.max())
    share = abs(ratio - 1) * expected[best] / cells.expected.sum()
    claims = round((expected if is_log else actual)[best])
    yield Miss(kind, segment, str(tested.index[best]), None, claims, ratio, z, share, len(tested))


def _day(month: int) -> datetime.date:
    return datetime.date(1970 + month // 12, month % 12 + 1, 1)
