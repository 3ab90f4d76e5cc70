"""The proving ground: seeded books unlike the demo, built by the product and held to their truth.

    python benchmarks/awkward_books.py [--years | --untidy] [FIRST_SEED [COUNT]]

With `--years`, each book has one to eight years of history, and with `--untidy` also storms,
seasons, gaps and the like. A figure is `right` within 25% of the truth, 3 points for a confidence
or 5 for a rate change. Otherwise it is `inside` its 90% interval, `cautioned` if the build warned
about its models, or silently `wrong`.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
from awkward_truths import Truth
from awkward_untidy import Untidy
from awkward_years import History
from duckdb import DuckDBPyConnection
from true_figures import Claims

from quantariff.report.cautions import cautions
from quantariff.report.data_findings import about_data
from quantariff.report.event_cautions import about_events
from quantariff.report.stakes import Stakes

Command = Callable[..., subprocess.CompletedProcess[str]]
WITHIN, POINTS_WITHIN, CHANGE_WITHIN = 0.25, 0.03, 0.05
# The limits and the ends of the layers are near these quantiles of a claim.
LIMIT_LEVELS = (0.9, 0.99, 0.999, 0.9999)
# A layer that costs less than this share of the book is judged as if it cost that.
NEGLIGIBLE = 1e-4
# Of a year that has a claim.
VAR_LEVEL = 0.95
LEVELS = (0, 0.005, 0.3, 0.5, 0.87, 0.9, 0.955, 0.99, 0.9945, 0.9993, 0.99999)
VERDICTS = ["right", "inside", "cautioned", "wrong"]
MOST_WRONG, MOST_STOPPED, MOST_CAUTIONED, HELD = 0.02, 1, 0.2, (0.85, 0.95)
COVERED = (0.93, 0.97)
KINDS = {"--years": History, "--untidy": Untidy}


@dataclass(frozen=True)
class Figure:
    kind: str
    label: str
    true: float
    allowed: float
    found: float
    lower: float = np.nan
    upper: float = np.nan

    @property
    def is_held(self) -> bool | None:
        """None where there is no interval, or nothing to be unsure of."""
        slack = 1e-3 * self.allowed
        if not self.upper - self.lower > slack and abs(self.found - self.true) <= self.allowed:
            return None
        return (
            None if np.isnan(self.lower) else self.lower - slack <= self.true <= self.upper + slack
        )

    def verdict(self, is_cautioned: bool) -> str:
        if abs(self.found - self.true) <= self.allowed:
            return "right"
        return "inside" if self.is_held else "cautioned" if is_cautioned else "wrong"


@dataclass(frozen=True)
class Outcome:
    """`status` is `built`, `refused` with a clear message, or `broken`."""

    status: str
    messages: list[str]
    figures: list[Figure] = field(default_factory=list)
    # The true chance that next year's total is below the published 95% points: plain, predictive.
    covered: tuple[float, ...] = ()

    @property
    def wrong(self) -> list[Figure]:
        return [each for each in self.figures if each.verdict(bool(self.messages)) == "wrong"]


def installed(*arguments: str, cwd: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "quantariff", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def outcome(truth: Truth, quantariff: Command = installed) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        book = truth.write(Path(folder), **questions(truth))
        result = quantariff("build", str(book), cwd=folder)
        if result.returncode:
            is_clear = result.returncode == 2 and "Traceback" not in result.stderr
            return Outcome("refused" if is_clear else "broken", result.stderr.splitlines()[-1:])
        path = Path(folder, "warehouse", "quantariff.duckdb")
        with duckdb.connect(path, read_only=True) as connection:
            if faults := [*_unsound(connection)]:
                return Outcome("broken", faults)
            # These say what was cleaned or loaded for, and cast no doubt on a figure.
            stakes = Stakes(connection)
            findings = {caution.text for caution in (*about_data(stakes), *about_events(stakes))}
            doubts = [caution for caution in cautions(connection) if caution not in findings]
            return Outcome(
                "built", doubts, [*_figures(truth, connection)], _covered(truth, connection)
            )


def questions(truth: Truth) -> dict[str, Any]:
    claims = Claims.of(truth, truth.policies)
    # Off round amounts, where a claim of just that size would be a matter of rounding.
    limits = sorted({1.01 * float(f"{claims.quantile(level):.2g}") for level in LIMIT_LEVELS})
    layers = [
        {"name": f"layer {index + 1}", "attachment": start, "limit": top - start}
        for index, (start, top) in enumerate(pairwise(limits))
    ]
    return {
        "limits": {"basic": limits[0], "increased": limits[1:] or limits},
        "layers": layers,
        # A fixed gamma, since no quantile can load a very rare or a very steady loss by 30%.
        "scenarios": [
            {"name": "blend", "tau": 0.9999, "gamma": 0.001, "floor_at_pure_premium": True}
        ],
        "resources": {"threads": 1},
    }


def _unsound(connection: DuckDBPyConnection) -> Iterator[str]:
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


def _covered(truth: Truth, connection: DuckDBPyConnection) -> tuple[float, ...]:
    points = """
        select unnest([var, predictive_var]) from marts.portfolio_risk
        where segment = 'portfolio' and alpha = 0.95
    """
    year = Claims.of(truth, truth.portfolio)
    return tuple(year.confidence(point) for (point,) in connection.sql(points).fetchall())


def _figures(truth: Truth, connection: DuckDBPyConnection) -> Iterator[Figure]:
    def figure(kind: str, label: Any, true: float, found: Any, least: float = 0) -> Figure:
        return Figure(kind, str(label), true, WITHIN * max(true, least), *found)

    def rows(query: str) -> list[Any]:
        return connection.sql(query).fetchall()

    policies, has_years = truth.policies, truth.files != "claims"
    book, losses = Claims.of(truth, truth.portfolio), Claims.of(truth, policies, has_terms=False)
    # A claims-only book is as large as the claims that it happens to hold.
    size = 1 if has_years else (truth.paid_claims.paid > 0).sum() / book.above[0]
    bounds = "lower_bound, upper_bound"
    ilfs = rows(
        f"select parameter, estimate, {bounds} from marts.tail_uncertainty "
        "where figure = 'ilf' order by parameter"
    )
    for limit, *found in ilfs[1:]:
        true = losses.cost_up_to(limit) / losses.cost_up_to(ilfs[0][0])
        yield figure("ILF", limit, float(true), found)
    for level, name, start, width, *found in rows(
        f"select level, layer, attachment, layer_limit, expected_cost, {bounds} "
        "from marts.layer_costs where segment = 'portfolio' order by layer"
    ):
        true = size * np.diff(book.cost_up_to(np.array([start, start + width])))[0]
        yield figure("layer", f"{name} of {level}", true, found, NEGLIGIBLE * size * book.cost)
    if not has_years:
        return
    [found] = rows(
        f"select estimate, {bounds} from marts.tail_uncertainty where figure = 'capital'"
    )
    yield figure("capital", "", book.capital, found)
    # At the loading that the product itself puts at 90%.
    [(premium, *found)] = rows(
        f"""
        select premium, confidence, {bounds} from marts.implied_confidence_at((
            select var / tariff_expected_loss - 1 from marts.portfolio_risk
            where segment = 'portfolio' and alpha = 0.9
        )) where segment = 'portfolio'
        """
    )
    yield Figure("confidence", "", book.confidence(premium), POINTS_WITHIN, *found)
    if isinstance(truth, History):
        [(loading, *found)] = rows(
            f"""
            select technical_premium / expected_loss - 1, indicated_rate_change, {bounds}
            from marts.tariff_summary, marts.portfolio_basis
            """
        )
        yield Figure("rate change", "", truth.rate_change(loading), CHANGE_WITHIN, *found)
    for group, own in policies.groupby("group"):
        [found] = rows(
            f"select expected_loss, {bounds} from marts.segment_uncertainty "
            f"where segment = 'group' and level = '{group}'"
        )
        yield figure("pure premium", group, Claims.of(truth, truth.counted(own)).cost, found)
        typical = own.loc[[np.abs(np.log(own.insured / 5e5)).idxmin()]]
        year = Claims.of(truth, typical.assign(years=1.0))
        [found] = rows(
            f"select quantile from marts.severity_at({VAR_LEVEL}) "
            f"where basis = 'per_policy' and split_part(policy_id, '|', 1) = '{typical.id.item()}' "
            "limit 1"
        )
        level = 1 - (1 - year.no_claim) * (1 - VAR_LEVEL)
        yield figure("yearly VaR", group, year.total_at(level), found)


def tally(outcomes: list[Outcome]) -> pd.DataFrame:
    """By kind of figure: how many there were, the share of each verdict, and the share held."""
    rows = pd.DataFrame(
        {"kind": figure.kind, "held": figure.is_held}
        | {name: figure.verdict(bool(book.messages)) == name for name in VERDICTS}
        for book in outcomes
        for figure in book.figures
    ).astype({"held": float})
    by_kind = pd.concat([rows, rows.assign(kind="all")]).groupby("kind", sort=False)
    return by_kind.mean()[[*VERDICTS, "held"]].assign(figures=by_kind.size())


def main(kind: type[Truth], first: int = 0, count: int = 200) -> None:
    seeds, outcomes = range(first, first + count), []
    with ThreadPoolExecutor(2) as pool:
        for seed, book in zip(seeds, pool.map(outcome, map(kind.drawn, seeds)), strict=True):
            outcomes.append(book)
            print(seed, book.status, *book.messages, *book.wrong, flush=True)
    table, statuses = tally(outcomes), [book.status for book in outcomes]
    cautioned = sum(book.status == "built" and bool(book.messages) for book in outcomes)
    print(
        table.round(3), f"\n{pd.Series(statuses).value_counts().to_dict()}, cautioned {cautioned}"
    )
    plain, predictive = np.mean([book.covered for book in outcomes if book.covered], axis=0)
    print(f"Below the 95% point: {plain:.1%} of next years, or {predictive:.1%} if predictive")
    is_met = table.wrong["all"] <= MOST_WRONG and HELD[0] <= table.held["all"] <= HELD[1]
    is_met &= COVERED[0] <= predictive <= COVERED[1]
    is_met &= statuses.count("refused") <= MOST_STOPPED and cautioned <= MOST_CAUTIONED * count
    sys.exit(not is_met or "broken" in statuses)


if __name__ == "__main__":
    kinds = [KINDS[word] for word in sys.argv[1:] if word in KINDS] or [Truth]
    main(kinds[0], *(int(word) for word in sys.argv[1:] if word not in KINDS))
