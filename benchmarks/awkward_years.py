"""An awkward book with a history: years of renewals, a changing size and mix, and rate changes."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from awkward_truths import MOST_ROWS, Truth
from numpy.random import Generator
from true_figures import Claims

from quantariff.book.questions import patched

VALUED, PRICED = pd.Timestamp("2025-12-31"), pd.Timestamp("2026-07-01")
DAY, YEAR = pd.Timedelta(days=1), pd.Timedelta(days=365.25)
FEWEST_ROWS, COMMISSION = 1000, 0.2


@dataclass(frozen=True)
class History(Truth):
    rows: int
    years: int
    growth: float
    retention: float
    # Group B's share of the last year's new business. It starts at 0.3.
    last_share: float
    is_written_evenly: bool
    inflation: float
    is_estimated: bool
    mean_delay: float
    # By its day, each change to the rates.
    changes: tuple[tuple[pd.Timestamp, float], ...]
    # Today's rates over those that would need no change.
    adequacy: float

    @classmethod
    def drawn(cls, seed: int) -> Self:
        truth, random = Truth.drawn(seed), np.random.default_rng([seed, 3])

        def one_of(*options: Any) -> Any:
            return options[random.integers(len(options))]

        years = int(random.integers(1, 9))
        rows = int(np.clip(truth.claims / truth.frequency, FEWEST_ROWS, MOST_ROWS))
        days = random.integers(0, 365 * years, random.integers(4))
        return cls(
            **asdict(replace(truth, files="two", frequency=truth.claims / rows)),
            rows=rows,
            years=years,
            growth=one_of(0.8, 1, 1.3),
            retention=one_of(0.3, 0.7, 0.95),
            last_share=one_of(0.05, 0.3, 0.8),
            is_written_evenly=one_of(True, False),
            inflation=one_of(0, 0.04, 0.1),
            is_estimated=years > 2 and one_of(True, False),
            mean_delay=one_of(0, 90) * (years > 1),
            changes=tuple({VALUED - day * DAY: one_of(-0.1, 0.05, 0.15) for day in days}.items()),
            adequacy=one_of(0.85, 1, 1.1),
        )

    @cached_property
    def policies(self) -> pd.DataFrame:
        random, sizes = np.random.default_rng([self.seed, 1]), self.growth ** np.arange(self.years)
        kept, terms, first_id = pd.DataFrame(), [], 0
        for age, size in enumerate((self.rows * sizes / sizes.sum()).astype(int)):
            kept = kept.sample(min(int(self.retention * len(kept)), size), random_state=random)
            count, share = (
                size - len(kept),
                np.interp(age + 1, [0, self.years], [0.3, self.last_share]),
            )
            new = {
                "id": first_id + np.arange(count),
                "day": random.integers(0, 365, count) * self.is_written_evenly,
                "size": random.lognormal(-0.5, 1, count) if self.row_length == "cells" else 1.0,
                "group": np.where(random.random(count) < share, "B", "A"),
                "insured": (5e5 * random.lognormal(0, self.skew, count)).round() + 1,
                "age": random.integers(18, 80, count),
                "deductible": self.unit * random.choice([0, 0.2, 0.6], count) * bool(self.limits),
                "limit": self.unit * random.choice(self.limits or [np.inf], count),
            }
            kept, first_id = pd.concat([kept, pd.DataFrame(new)]), first_id + count
            year = VALUED.year - self.years + 1 + age
            start, after = (
                pd.Timestamp(2001, 1, 1) + kept.day * DAY + pd.DateOffset(years=each - 2001)
                for each in (year, year + 1)
            )
            terms.append(kept.assign(start=start, end=after - DAY))
        rows = pd.concat(terms, ignore_index=True)
        rows["earned"] = rows.end.clip(upper=VALUED) - rows.start + DAY
        return rows.assign(years=rows["size"] * (rows.earned / (rows.end - rows.start + DAY)))

    @cached_property
    def portfolio(self) -> pd.DataFrame:
        rows = self.policies[self.policies.end >= VALUED]
        return rows.assign(years=rows["size"]).reset_index(drop=True)

    @cached_property
    def whole_cost(self) -> float:
        """Of the coming year, with no cap."""
        return Claims.of(replace(self, claim_cap=None), self.portfolio).cost

    def rate_change(self, loading: float) -> float:
        return (1 + loading) / self.adequacy - 1

    def dated(self, claims: pd.DataFrame, random: Generator) -> pd.DataFrame:
        lost = claims.start + (claims.earned * random.random(len(claims))).dt.floor("D")
        told = lost + random.exponential(self.mean_delay, len(claims)).astype(int) * DAY
        level = (1 + self.inflation) ** ((lost - PRICED) / YEAR)
        return claims.assign(lost=lost, told=told, price_level=level)

    def write(self, folder: Path, **settings: Any) -> Path:
        # Group B is charged a half more than A, whatever it costs.
        def rate(rows: pd.DataFrame) -> pd.Series:
            return rows["size"] * np.where(rows.group == "B", 1.5, 1)

        base = self.adequacy * self.whole_cost / (1 - COMMISSION) / rate(self.portfolio).sum()
        charged = base * rate(self.policies)
        for day, change in self.changes:
            charged /= np.where(self.policies.start < day, 1 + change, 1)
        exposure = "size" if self.row_length == "cells" else None
        book = {
            "policies": {"start": "start", "end": "end", "exposure": exposure}
            | {"charged_premium": "charged"},
            "claims": {"date": "lost", "report_date": "told"},
            "valuation_date": VALUED.date(),
            "development": "chain_ladder" if self.mean_delay else "none",
            "inflation": {"rate": "estimate" if self.is_estimated else self.inflation}
            | {"to": PRICED.date()},
            "rate_changes": [{"date": day.date(), "change": by} for day, by in self.changes],
            "tariff": {"expenses": {"commission": COMMISSION}}
            | {"large_loss_load": "auto" if self.claim_cap else None},
        }
        path = super().write(folder, **patched(book, settings))
        policies = self.policies.replace(np.inf, np.nan).assign(charged=charged)
        policies.drop(columns="earned").to_parquet(folder / "p.parquet")
        self.claims_file().to_parquet(folder / "c.parquet")
        return path

    def claims_file(self) -> pd.DataFrame:
        claims = self.paid_claims[self.paid_claims.told <= VALUED]
        return claims[["id", "paid", "peril", "lost", "told"]]
