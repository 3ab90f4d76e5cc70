"""A seeded book unlike the demo: the process that makes it, and its files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import yaml
from awkward_laws import LAWS, ORDINARY, SHAPES, Law, alone, lognormal
from numpy.random import Generator

from quantariff.book.questions import patched
from quantariff.estimators.shared.base import Floats

ROW_LENGTHS: dict[str, Callable[[Generator, int], Floats]] = {
    "a year": lambda random, rows: np.ones(rows),
    "a month": lambda random, rows: np.full(rows, 1 / 12),
    "up to a year": lambda random, rows: random.uniform(0.01, 1, rows),
    "up to six years": lambda random, rows: random.uniform(0.1, 6, rows),
    "cells": lambda random, rows: random.lognormal(2, 1.5, rows),
}
FEWEST_CLAIMS, MOST_CLAIMS, FEWEST_ROWS, MOST_ROWS = 200, 50_000, 200, 30_000
TIED_AT = 1.2
GLASS = alone(lognormal(0.4, 0.3))


@dataclass(frozen=True)
class Source:
    """One peril's losses in one group's rows. The arrays have an entry for each of those rows."""

    peril: str
    law: Law
    tied_share: float
    rows: Any
    # The yearly number of losses, and what each is multiplied by.
    rate: Floats
    scale: Floats


@dataclass(frozen=True)
class Truth:
    seed: int
    files: str
    claims: int
    frequency: float
    row_length: str
    dispersion: float
    law: str
    # If not, group A's claims are ordinary lognormals.
    is_whole_book: bool
    unit: float
    # Group B's, on the frequency and the size of a claim.
    relativities: tuple[float, float]
    skew: float
    tied_share: float
    nil_share: float
    claim_cap: float | None
    max_claim_count: int | None
    # The limits that policies may have, in units, beside deductibles. Empty for no terms.
    limits: tuple[float, ...]
    has_perils: bool

    @classmethod
    def drawn(cls, seed: int) -> Self:
        random = np.random.default_rng([seed, 0])

        def one_of(*options: Any) -> Any:
            return options[random.integers(len(options))]

        unit = one_of(1, 1e3, 1e3, 1e7)
        truth = cls(
            seed,
            files=one_of(*["two"] * 8, "totals", "claims"),
            claims=int(np.exp(random.uniform(np.log(FEWEST_CLAIMS), np.log(MOST_CLAIMS)))),
            frequency=float(f"{10 ** random.uniform(-2, one_of(0, 0, 3)):.2g}"),
            row_length=one_of(*ROW_LENGTHS),
            dispersion=one_of(0, 0, 0.3, 3),
            law=one_of(*SHAPES, *LAWS),
            is_whole_book=one_of(True, True, False),
            unit=unit,
            relativities=(one_of(1, 0.5, 3), one_of(1, 1, 2)),
            skew=one_of(0, 0, 1, 2),
            tied_share=one_of(0, 0, 0, 0.3),
            nil_share=one_of(0, 0, 0, 0.1),
            claim_cap=one_of(*[None] * 6, 1.5 * unit, 20 * unit),
            max_claim_count=one_of(*[None] * 5, 3),
            limits=one_of(*[()] * 4, (10, 50, np.inf), (20, 200)),
            has_perils=one_of(False, False, False, True),
        )
        if truth.frequency > 30:
            truth = replace(truth, row_length=one_of("a month", "up to a year"))
        if truth.files != "two":
            truth = replace(truth, limits=(), has_perils=False)
        # A total does not show which of its claims a cap would have cut, or which were nil.
        return replace(truth, claim_cap=None, nil_share=0) if truth.files == "totals" else truth

    @cached_property
    def policies(self) -> pd.DataFrame:
        random, lengths = np.random.default_rng([self.seed, 1]), ROW_LENGTHS[self.row_length]
        each = self.frequency * lengths(random, 1000).mean()
        rows = int(np.clip(self.claims / each, FEWEST_ROWS, MOST_ROWS))
        policies = pd.DataFrame(
            {
                "id": np.arange(rows),
                "years": lengths(random, rows),
                "group": random.choice(["A", "B"], rows, p=[0.7, 0.3]),
                "insured": (5e5 * random.lognormal(0, self.skew, rows)).round() + 1,
                "age": random.integers(18, 80, rows),
                "deductible": self.unit * random.choice([0, 0.2, 0.6], rows) * bool(self.limits),
                "limit": self.unit * random.choice(self.limits or [np.inf], rows),
            }
        )
        # The rows are stretched, so that the book expects the claims that were drawn for it.
        expected = sum(
            source.rate @ policies.years[source.rows] for source in self.sources(policies)
        )
        return policies.assign(years=(policies.years * self.claims / expected).round(7))

    @property
    def portfolio(self) -> pd.DataFrame:
        """The rows of the coming year, with its exposure in `years`."""
        return self.policies

    def counted(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows, with only the `years` that are in the experience."""
        return rows

    def dated(self, claims: pd.DataFrame, random: Generator) -> pd.DataFrame:
        """The claims with any dates, and the `price_level` of each one's day."""
        return claims.assign(price_level=1.0)

    def sources(self, policies: pd.DataFrame) -> Iterator[Source]:
        for group, by_count, by_size in (("A", 1, 1), ("B", *self.relativities)):
            rows = np.flatnonzero(policies.group == group)
            size = policies.insured.to_numpy()[rows] / 5e5
            rate = self.frequency * by_count * size**0.3 * (1 - self.nil_share)
            law = LAWS[self.law] if self.is_whole_book or group == "B" else ORDINARY
            yield Source("main", law, self.tied_share, rows, rate, self.unit * by_size * size**0.4)
            if self.has_perils:
                flat = np.ones(rows.size)
                yield Source("glass", GLASS, 0, rows, self.frequency * flat, self.unit * flat)

    @cached_property
    def paid_claims(self) -> pd.DataFrame:
        return self.drawn_claims()

    def drawn_claims(self) -> pd.DataFrame:
        """With nil ones, and before any cap. A row's perils share its proneness to claim."""
        random, policies, tables = np.random.default_rng([self.seed, 2]), self.policies, []
        years = policies.years.to_numpy()
        if self.dispersion:
            years = years * random.gamma(1 / self.dispersion, self.dispersion, years.size)
        for source in self.sources(policies):
            counts = random.poisson(source.rate * years[source.rows])
            claims = policies.iloc[np.repeat(source.rows, counts)].assign(peril=source.peril)
            claims = self.dated(claims, random)
            losses = np.repeat(source.scale, counts) * source.law.drawn(random, len(claims))
            losses[random.random(len(claims)) < source.tied_share] = TIED_AT * self.unit
            losses = self.unit * ((losses * claims.price_level / self.unit).round(5) + 1e-5)
            paid = np.minimum(losses - claims.deductible, claims.limit)
            tables.append(claims.assign(paid=paid, loss=losses)[paid > 0])
        paid_claims = pd.concat(tables)
        nils = paid_claims.sample(frac=self.nil_share, random_state=random)
        nils = nils.assign(paid=0.0, loss=0.0)
        return pd.concat([paid_claims, nils], ignore_index=True)

    def write(self, folder: Path, **settings: Any) -> Path:
        policies, claims = self.policies.replace(np.inf, np.nan), self.paid_claims
        book: dict[str, Any] = {"policies": {"path": "p.parquet", "id": "id", "exposure": "years"}}
        book["policies"] |= {"deductible": "deductible", "limit": "limit"} if self.limits else {}
        book["claims"] = {"path": "c.parquet", "amount": "paid"}
        book["claims"] |= {"peril": "peril"} if self.has_perils else {}
        if self.files == "totals":
            policies["count"] = np.bincount(claims.id, minlength=len(policies))
            policies["paid"] = np.bincount(claims.id, claims.paid, len(policies))
            book["policies"] |= {"claim_count": "count", "claim_amount": "paid"}
            del book["claims"]
        elif self.files == "claims":
            del book["policies"]
        else:
            book["claims"]["policy_id"] = "id"
        policies.to_parquet(folder / "p.parquet")
        claims.drop(columns=["deductible", "limit"]).to_parquet(folder / "c.parquet")
        book["factors"] = {"group": "categorical", "insured": "numeric", "age": "numeric"}
        book["cleaning"] = {"claim_cap": self.claim_cap, "max_claim_count": self.max_claim_count}
        (folder / "book.yml").write_text(yaml.safe_dump(patched(book, settings), sort_keys=False))
        return folder / "book.yml"
