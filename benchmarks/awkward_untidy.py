"""An awkward book whose history is untidy too. Its book file sets only what no data could show."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from awkward_truths import Source
from awkward_years import DAY, PRICED, VALUED, YEAR, History
from numpy.random import Generator

# This many times the claims are drawn, and then thinned to each day's rate.
SURPLUS = 4
STORM, STEP, MISSING_YEAR = pd.Timestamp("2024-02-10"), pd.Timestamp("2024-07-01"), 2023
# The share of a loss that is known at its first valuation, and at its second.
SETTLING = (0.6, 0.85)
CHOOSERS = {0: 1.25, 0.2: 1, 0.6: 0.65}


@dataclass(frozen=True)
class Untidy(History):
    season: float
    frequency_trend: float
    has_flat_glass: bool
    # Group B's mean delay, over the others'.
    slowness: float
    storm_share: float
    step: float
    lacks_a_year: bool
    is_by_month: bool
    has_choosers: bool
    # How the claims' growth is recorded: not at all, as values, or as a ledger of payments.
    valuations: str | None

    @classmethod
    def drawn(cls, seed: int) -> Self:
        history, random = History.drawn(seed), np.random.default_rng([seed, 4])
        years = history.years

        def sometimes(value: Any, least_years: int = 1) -> Any:
            return value * (random.random() < 0.35 and years >= least_years)

        return cls(
            **asdict(history),
            season=sometimes(0.6, 2),
            frequency_trend=sometimes(-0.05),
            has_flat_glass=bool(sometimes(history.has_perils)),
            slowness=1 + sometimes(2, 4),
            storm_share=sometimes(0.1, 3),
            step=sometimes(-0.2, 3),
            lacks_a_year=bool(sometimes(True, 5)),
            is_by_month=bool(sometimes(random.random() < 0.5)),
            has_choosers=bool(history.limits) and random.random() < 0.6,
            valuations=sometimes(str(random.choice(["values", "payments"])), 5) or None,
        )

    def sources(self, policies: pd.DataFrame) -> Iterator[Source]:
        by_choice = (policies.deductible / self.unit).round(1).map(CHOOSERS).to_numpy()
        for source in super().sources(policies):
            yield replace(source, rate=source.rate * by_choice[source.rows] ** self.has_choosers)

    @cached_property
    def paid_claims(self) -> pd.DataFrame:
        drawn = replace(self, frequency=SURPLUS * self.frequency).drawn_claims()
        return drawn[drawn.happened].reset_index(drop=True)

    def counted(self, rows: pd.DataFrame) -> pd.DataFrame:
        first, last = pd.Timestamp(MISSING_YEAR, 1, 1), pd.Timestamp(MISSING_YEAR, 12, 31)
        missing = (rows.end.clip(upper=last) - rows.start.clip(lower=first) + DAY) / rows.earned
        years = rows.years * (1 - self.lacks_a_year * missing.clip(lower=0))
        return rows.assign(years=years)[years > 0]

    def dated(self, claims: pd.DataFrame, random: Generator) -> pd.DataFrame:
        lost = claims.start + (claims.earned * random.random(len(claims))).dt.floor("D")
        rate = 1 + self.season * np.cos(2 * np.pi * lost.dt.dayofyear / 365.25)
        rate *= (1 + self.frequency_trend) ** ((lost - PRICED) / YEAR) / (1 + self.storm_share)
        happened = SURPLUS * random.random(len(claims)) < rate
        is_open = ~happened & (claims.start <= STORM) & (claims.end >= STORM)
        counted = happened & ~(self.lacks_a_year & (lost.dt.year == MISSING_YEAR))
        in_storm = is_open & (
            random.random(len(claims)) * is_open.sum() < self.storm_share * counted.sum()
        )
        lost = lost.mask(in_storm, STORM)
        delay = self.mean_delay * np.where(claims.group == "B", self.slowness, 1)
        inflation = self.inflation * ~(self.has_flat_glass & (claims.peril == "glass"))
        level = (1 + inflation) ** ((lost - PRICED) / YEAR) / (1 + self.step * (lost < STEP))
        told = lost + random.exponential(delay).astype(int) * DAY
        return claims.assign(lost=lost, told=told, price_level=level, happened=happened | in_storm)

    def claims_file(self) -> pd.DataFrame:
        claims = self.paid_claims[self.paid_claims.told <= VALUED].rename_axis("claim")
        claims = claims[~(self.lacks_a_year & (claims.lost.dt.year == MISSING_YEAR))].reset_index()
        if self.is_by_month:
            claims["lost"] = claims.lost.dt.to_period("M").dt.start_time
        rows = pd.concat(self._valued(claims)) if self.valuations else claims.assign(valued=VALUED)
        if self.valuations == "payments":
            rows["paid"] -= rows.groupby("claim").paid.shift(fill_value=0).to_numpy()
            rows = rows[rows.paid > 0]
        return rows[["claim", "id", "paid", "peril", "lost", "told", "valued"]]

    def _valued(self, claims: pd.DataFrame) -> Iterator[pd.DataFrame]:
        for year in range(VALUED.year - self.years + 1, VALUED.year + 1):
            known = claims[claims.told.dt.year <= year]
            share = np.array([*SETTLING, 1])[(year - known.lost.dt.year).clip(upper=len(SETTLING))]
            paid = (known.loss * share - known.deductible).clip(0, known.limit)
            # One row in 500 is valued two days early.
            valued = pd.Timestamp(year, 12, 31) - 2 * (known.claim % 500 == 0) * DAY
            yield known.assign(paid=paid, valued=valued.clip(lower=known.told))

    def write(self, folder: Path, **settings: Any) -> Path:
        is_set = self.has_flat_glass and not self.is_estimated
        frequency = (
            "estimate" if self.is_estimated and self.frequency_trend else self.frequency_trend
        )
        book: dict[str, Any] = {
            "inflation": {"frequency": frequency}
            | {"steps": [{"date": STEP.date(), "change": self.step}] * bool(self.step)},
            "perils": {"main": {}, "glass": {"inflation": {"rate": 0}}} if is_set else None,
            "experience": {"exclude": [[f"{MISSING_YEAR}-01-01", f"{MISSING_YEAR}-12-31"]]}
            if self.lacks_a_year
            else None,
        }
        if self.valuations:
            book["claims"] = {"id": "claim", "as_at": "valued"}
            book["claims"] |= {"increments": True} if self.valuations == "payments" else {}
            book["development"] = "chain_ladder"
        return super().write(folder, **book, **settings)
