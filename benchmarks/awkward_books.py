"""Seeded books unlike the demo, each built by the installed command and held to its own truth.

    python benchmarks/awkward_books.py [FIRST_SEED [COUNT]]

A book must build within sampling error of its truth, or exit 2 with the cause.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import duckdb
import numpy as np
import pandas as pd
import yaml
from numpy.random import Generator
from numpy.typing import NDArray

from quantariff.estimators.shared.base import Floats

Rows = NDArray[np.int_]
Command = Callable[..., subprocess.CompletedProcess[str]]
ROW_LENGTHS: dict[str, Callable[[Generator, int], Floats]] = {
    "a year": lambda random, rows: np.ones(rows),
    "a month": lambda random, rows: np.full(rows, 1 / 12),
    "up to a year": lambda random, rows: random.uniform(0.01, 1, rows),
    "up to six years": lambda random, rows: random.uniform(0.1, 6, rows),
    "cells": lambda random, rows: random.lognormal(2, 1.5, rows),
}
TAILS: dict[str, Callable[[Generator, int], Floats]] = {
    "narrow": lambda random, claims: random.lognormal(0, 0.3, claims),
    "lognormal": lambda random, claims: random.lognormal(0, 1, claims),
    "wide": lambda random, claims: random.lognormal(0, 1.7, claims),
    "gamma": lambda random, claims: random.gamma(0.7, 2, claims),
    "pareto": lambda random, claims: random.pareto(1.6, claims),
    "uniform": lambda random, claims: random.uniform(0.5, 1.5, claims),
    "fixed": lambda random, claims: np.ones(claims),
}
MOST_ROWS, FEWEST_ROWS = 30_000, 60
# A figure may be this many standard errors off, and this much further.
ERRORS, SLACK = 4, 0.08
CHECKED_LEVEL = 0.9
LEVELS = (0, 0.005, 0.3, 0.5, 0.87, 0.9, 0.955, 0.99, 0.9945, 0.9993, 0.99999)


@dataclass(frozen=True)
class Truth:
    seed: int
    files: str
    claims: int
    frequency: float
    row_length: str
    dispersion: float
    tail: str
    unit: float
    # Group B's, on the frequency and the size of a claim.
    relativities: tuple[float, float]
    skew: float
    tied_share: float
    nil_share: float
    claim_cap: float | None
    max_claim_count: int | None

    @classmethod
    def drawn(cls, seed: int) -> Self:
        random = np.random.default_rng([seed, 0])

        def one_of(*options: Any) -> Any:
            return options[random.integers(len(options))]

        unit = one_of(1, 1e3, 1e3, 1e7)
        truth = cls(
            seed,
            files=one_of("two", "two", "two", "totals", "totals", "claims"),
            claims=int(np.exp(random.uniform(np.log(25), np.log(8000)))),
            frequency=float(f"{10 ** random.uniform(-3, 3):.2g}"),
            row_length=one_of(*ROW_LENGTHS),
            dispersion=one_of(0, 0, 0.3, 3),
            tail=one_of(*TAILS),
            unit=unit,
            relativities=(one_of(1, 0.5, 3), one_of(1, 1, 2)),
            skew=one_of(0, 0, 1, 2),
            tied_share=one_of(0, 0, 0.3),
            nil_share=one_of(0, 0, 0.1),
            claim_cap=one_of(None, None, None, 1.5 * unit, 8 * unit),
            max_claim_count=one_of(None, None, None, 3),
        )
        # Or the rows would hold too many claims to run by the hundred, or too few to fit.
        if truth.frequency > 30:
            truth = replace(truth, row_length=one_of("a month", "up to a year"))
        if truth.frequency < 0.01:
            truth = replace(truth, row_length=one_of("a year", "up to six years", "cells"))
        # A total does not show which of its claims a cap would have cut, or which were nil.
        return replace(truth, claim_cap=None, nil_share=0) if truth.files == "totals" else truth

    def policies(self) -> pd.DataFrame:
        random, lengths = np.random.default_rng([self.seed, 1]), ROW_LENGTHS[self.row_length]
        each = self.frequency * lengths(random, 1000).mean()
        rows = int(np.clip(self.claims / each, FEWEST_ROWS, MOST_ROWS))
        return pd.DataFrame(
            {
                "id": np.arange(rows),
                "years": lengths(random, rows).round(4),
                "group": random.choice(["A", "B"], rows, p=[0.7, 0.3]),
                "insured": (5e5 * random.lognormal(0, self.skew, rows)).round() + 1,
                "age": random.integers(18, 80, rows),
            }
        )

    def simulated(self, policies: pd.DataFrame, random: Generator) -> tuple[Rows, Floats]:
        """Each claim's row and its amount, before any cap."""
        size, is_b = policies.insured.to_numpy() / 5e5, (policies.group == "B").to_numpy()
        mean = self.frequency * policies.years.to_numpy() * size**0.3
        mean = mean * np.where(is_b, self.relativities[0], 1)
        if self.dispersion:
            mean *= random.gamma(1 / self.dispersion, self.dispersion, mean.size)
        row = np.repeat(np.arange(mean.size), random.poisson(mean))
        return row, self.amounts(policies, row, random)

    def amounts(self, policies: pd.DataFrame, row: Rows, random: Generator) -> Floats:
        by_group = np.where(policies.group == "B", self.relativities[1], 1)
        scale = ((policies.insured.to_numpy() / 5e5) ** 0.4 * by_group)[row]
        amounts = (scale * TAILS[self.tail](random, row.size)).round(5) + 1e-5
        amounts[random.random(row.size) < self.tied_share] = 1.2
        amounts[random.random(row.size) < self.nil_share] = 0
        return self.unit * amounts

    def totals(self, policies: pd.DataFrame, random: Generator) -> Floats:
        row, amounts = self.simulated(policies, random)
        capped = np.minimum(amounts, self.claim_cap or np.inf)
        return np.bincount(row, capped, len(policies)).astype(float)

    def write(self, folder: Path) -> Path:
        policies = self.policies()
        rows, amounts = self.simulated(policies, np.random.default_rng([self.seed, 2]))
        book: dict[str, Any] = {"policies": {"path": "p.parquet", "id": "id", "exposure": "years"}}
        if self.files == "totals":
            policies["count"] = np.bincount(rows, minlength=len(policies))
            policies["paid"] = np.bincount(rows, amounts, len(policies))
            book["policies"] |= {"claim_count": "count", "claim_amount": "paid"}
        else:
            policies.iloc[rows].assign(paid=amounts).to_parquet(folder / "c.parquet", index=False)
            book["claims"] = {"path": "c.parquet", "amount": "paid"}
            book["claims"] |= {"policy_id": "id"} if self.files == "two" else {}
        if self.files == "claims":
            del book["policies"]
        policies.to_parquet(folder / "p.parquet")
        book["factors"] = {"group": "categorical", "insured": "numeric", "age": "numeric"}
        book["cleaning"] = {"claim_cap": self.claim_cap, "max_claim_count": self.max_claim_count}
        # A fixed gamma, since no quantile can load a very rare or a very steady loss by 30%.
        book["scenarios"] = [{"name": "blend", "tau": 0.995, "gamma": 0.05}]
        book["resources"] = {"threads": 1}
        (folder / "book.yml").write_text(yaml.safe_dump(book, sort_keys=False))
        return folder / "book.yml"


def installed(*arguments: str, cwd: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "quantariff", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def outcome(truth: Truth, quantariff: Command = installed) -> tuple[str, str]:
    """`right`, `refused`, `wrong` or `broken`, and what was found."""
    with tempfile.TemporaryDirectory() as folder:
        result = quantariff("build", str(truth.write(Path(folder))), cwd=folder)
        if result.returncode:
            is_clear = result.returncode == 2 and "Traceback" not in result.stderr
            return "refused" if is_clear else "broken", result.stderr.splitlines()[-1]
        path = Path(folder, "warehouse", "quantariff.duckdb")
        with duckdb.connect(path, read_only=True) as connection:
            if faults := [*_unsound(connection)]:
                return "broken", "; ".join(faults)
            misses = [*_misses(truth, connection)]
            return "wrong" if misses else "right", "; ".join(misses)


def _unsound(connection: duckdb.DuckDBPyConnection) -> Iterator[str]:
    listing = """
        select table_name, string_agg('not isfinite("' || column_name || '")', ' or ')
        from duckdb_columns() where schema_name = 'marts' and data_type = 'DOUBLE' group by all
    """
    for mart, condition in connection.sql(listing).fetchall():
        if connection.sql(f"from marts.{mart} where {condition} limit 1").fetchall():
            yield f"{mart} has a figure that is not finite"
    for level in LEVELS:
        below = f"""
            from marts.severity_at({level}) as total join marts.severity_at({level}) as claim
                using (policy_id)
            where total.basis = 'per_policy' and claim.basis = 'per_claim'
                and total.quantile < claim.quantile * (1 - 1e-7)
        """
        if connection.sql(below).fetchall():
            yield f"a year is below one claim at {level}"


def _misses(truth: Truth, connection: duckdb.DuckDBPyConnection) -> Iterator[str]:
    """Sampling error is the spread over simulated copies of the training rows."""
    random, policies = np.random.default_rng([truth.seed, 3]), truth.policies()
    is_claims_only = truth.files == "claims"
    published = connection.sql(
        f"""
        select policies.*, coalesce(pure_premium, mean_severity) * exposure as expected, quantile
        from marts.policies join marts.policy_expected_loss using (policy_id)
        join marts.severity_at({CHECKED_LEVEL}) using (policy_id)
        where basis = '{"per_claim" if is_claims_only else "per_policy"}' order by policy_id::int
        """
    ).df()
    if is_claims_only:
        # Its rows are the claims.
        published = published[published.claim_count > 0]
        policies = published[["group", "insured"]].assign(years=1.0)
        truth = replace(truth, frequency=1, dispersion=0, nil_share=0)
    claims = truth.frequency * policies.years.sum()
    copies = int(np.clip(2e6 / max(claims, len(policies)), 30, 300))
    draws = np.array([_drawn(truth, policies, random, is_claims_only) for _ in range(copies)])

    is_training, errors = ~published.is_holdout.to_numpy(), {}
    for group in ("A", "B", "AB"):
        own = published.group.isin(list(group)).to_numpy()
        ratio = published.expected[own].sum() / draws[:, own].sum(axis=1).mean()
        # A group shares the book's large claims, and so the book's luck.
        errors[group] = error = max(
            _log_spread(draws[:, rows].sum(axis=1)) for rows in (own & is_training, is_training)
        )
        if abs(np.log(ratio)) > ERRORS * error + SLACK:
            yield f"{group}'s expected loss is {ratio:.2f} of the truth, with error {error:.2f}"

    typical = int(np.argmin(np.abs(np.log(policies.insured / 5e5)) + (policies.group == "B")))
    # Often enough for many years with a claim, which changes little but their number.
    years = max(1.0, 0.02 / truth.frequency)
    count = int(np.clip(4000 / min(truth.frequency * years, 1), 0, 2e6 / (truth.frequency * years)))
    alike = policies.iloc[[typical] * count].assign(years=years)
    totals = _drawn(truth, alike, random, is_claims_only)
    # A quantile near a jump may fall on either side of it.
    shift = ERRORS * np.sqrt(0.09 / (published.claim_count[is_training] > 0).sum()) + 0.01
    levels = [CHECKED_LEVEL - shift, CHECKED_LEVEL, min(CHECKED_LEVEL + shift, 0.999)]
    low, true, high = np.quantile(totals[totals > 0], levels)
    found, room = published["quantile"].iloc[typical], np.exp(ERRORS * errors["A"] + SLACK)
    if not low / room <= found <= high * room:
        yield f"the {CHECKED_LEVEL} quantile is {found / true:.2f} of the truth"


def _log_spread(totals: Floats) -> float:
    return float(np.log(np.maximum(totals / totals.mean(), 0.05)).std())


def _drawn(truth: Truth, policies: pd.DataFrame, random: Generator, is_one_claim: bool) -> Floats:
    if not is_one_claim:
        return truth.totals(policies, random)
    amounts = truth.amounts(policies, np.arange(len(policies)), random)
    return np.minimum(amounts, truth.claim_cap or np.inf)


def main(first: int = 0, count: int = 200) -> None:
    truths, tally = [Truth.drawn(seed) for seed in range(first, first + count)], Counter[str]()
    with ThreadPoolExecutor(2) as pool:
        for truth, (kind, found) in zip(truths, pool.map(outcome, truths), strict=True):
            tally[kind] += 1
            print(truth.seed, kind, *([] if kind == "right" else [found, truth]), flush=True)
    print(dict(tally))
    sys.exit(bool(tally["wrong"] or tally["broken"]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
