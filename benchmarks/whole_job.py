"""Speed and memory, turn about with the first release. Run it on an idle machine.

    python benchmarks/whole_job.py [PART ...]

It takes about 40 minutes on two cores. `peer`, which runs only when it is named, needs
requirements.txt.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from public_books import with_fold_held_out
from timed_runs import Run, Version, turn_about, write_parquet
from wide_books import small_book

PEER_SAMPLE_ROWS = 10_000
QUOTES = 2_000_000
BY_REGION = """
    select Region, sum(exposure * premium) from marts.premiums_at(0.99, 0.1)
    join marts.policies using (policy_id) group by Region
"""
ROLLUPS = """
    select table_name from duckdb_columns()
    where schema_name = 'marts' and column_name = 'level_order'
"""
ILFS = """
    select ilf, observed_ilf from marts.ilf_curves
    where level = 'all' and policy_limit between 20000 and 100000 order by policy_limit
"""
PRICE_CHANGES = {
    "scenarios": [{"name": "standard", "tau": 0.98, "target_loading": 0.15}],
    "limits": {"basic": 10000, "increased": [25000, 75000, 250000]},
    "layers": [{"name": "first_xl", "attachment": 100000, "limit": 400000}],
}
ONE_QUOTE = """
import statistics, sys, time
import pandas as pd
from quantariff.scoring import Tariff

tariff, quotes, times = Tariff.load(), pd.read_parquet(sys.argv[1]).sample(40, random_state=0), []
for row in range(len(quotes)):
    quote, started = quotes.iloc[[row]], time.perf_counter()
    tariff.price(quote)
    times.append(time.perf_counter() - started)
print(statistics.median(times[5:]))
"""
# Each copy has another density, or it would add policies but no new risk to predict.
DISTINCT = ", Density + copy as Density"


def show(measure: str, *cells: str) -> None:
    first, now, ratio, target = [*cells, "", ""][:4]
    print(f"{measure:<40} {first:>16} {now:>16} {ratio:>7}  {target}", flush=True)


def compare(measure: str, seconds: list[float], target: str) -> None:
    first, now = seconds
    show(measure, f"{first:.3g} s", f"{now:.3g} s", f"{now / first:.2f}", target)


def median_seconds(file: Path, sql: str) -> float:
    with duckdb.connect(file, read_only=True) as connection:
        times = []
        for _ in range(7):
            started = time.perf_counter()
            connection.sql(sql).fetchall()
            times.append(time.perf_counter() - started)
    return statistics.median(times)


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.settings = folder, with_fold_held_out("fremtpl2", 0)
        self.versions = [Version.first_release(folder / "first"), Version(folder / "now")]
        self.now = self.versions[1]

    def small(self) -> None:
        compare("A build of 2,000 policies", self._seconds(self._small_book, "small", 5), "0.55")

    def fremtpl2(self) -> None:
        compare("A build of freMTPL2", [run.seconds for run in self._builds], "0.55")
        show("  its memory", *(f"{run.gigabytes:.1f} GB" for run in self._builds), "", "3 GB")
        files = [version.database for version in self.versions]
        show("  its file", *(f"{one.stat().st_size / 1e6:.0f} MB" for one in files), "", "400 MB")
        with duckdb.connect(files[1], read_only=True) as connection:
            ilfs = connection.sql(ILFS).fetchall()
        worst = max(abs(own / observed - 1) for own, observed in ilfs)
        show("  its ILFs", "", " ".join(f"{own:.3f}" for own, _ in ilfs), f"{worst:.1%}", "4%")

        def slowest_rollup(file: Path) -> float:
            with duckdb.connect(file, read_only=True) as connection:
                names = connection.sql(ROLLUPS).fetchall()
            return max(median_seconds(file, f"from marts.{name}") for (name,) in names)

        for measure, timed in {
            "premiums_at, summed by region": lambda file: median_seconds(file, BY_REGION),
            "The slowest rollup": slowest_rollup,
        }.items():
            compare(measure, turn_about(files, timed, 3), "1")

    def rebuilds(self) -> None:
        builds = self._builds

        def rebuilt(version: Version, changes: dict[str, Any]) -> float:
            seconds = version.build(self.settings | changes).seconds
            version.command("rollback")
            return seconds

        seconds = turn_about(self.versions, lambda one: rebuilt(one, PRICE_CHANGES), 2)
        compare("A rebuild with other prices", seconds, "1")
        shares = (f"{own / build.seconds:.2f}" for own, build in zip(seconds, builds, strict=True))
        show("  as a share of a build", *shares)
        again = rebuilt(self.now, {"thin_segments": {"alphas": [0.9, 0.99]}})
        show("A rebuild that keeps the main fits", "", f"{again:.3g} s")

    def scoring(self) -> None:
        _, policies = self._builds, self.settings["policies"]["path"]
        one = turn_about(self.versions, lambda own: float(own.python(ONE_QUOTE, policies)), 3)
        compare("One quote, once warm", one, "0.08")
        quotes = self.folder / "quotes.parquet"
        write_parquet(f"{self._copies('policies', 3, DISTINCT)} limit {QUOTES}", quotes)
        runs = [
            own.command("score", str(quotes), "--to", "priced.parquet") for own in self.versions
        ]
        rates = (f"{QUOTES / run.seconds:,.0f}" for run in runs)
        show("Quotes a second, in bulk", *rates, f"{runs[0].seconds / runs[1].seconds:.2f}", "2")
        show("  its memory", *(f"{run.gigabytes:.1f} GB" for run in runs))

    def pg17(self) -> None:
        compare("A build of pg17", self._seconds(with_fold_held_out("pg17", 0), "pg17", 1), "0.3")

    def scale(self) -> None:
        settings = with_fold_held_out("fremtpl2", 0)
        for section, changes in (("policies", DISTINCT), ("claims", "")):
            settings[section]["path"] = str(path := self.folder / f"{section}.parquet")
            write_parquet(self._copies(section, 10, changes), path)
        once, run = self._builds[1], self.now.build(settings, "tenfold")
        show(
            "Ten times freMTPL2",
            "",
            f"{run.seconds:.0f} s",
            f"{run.seconds / once.seconds:.1f}",
            "10",
        )
        show("  its memory", "", f"{run.gigabytes:.1f} GB", "", "8 GB")

    def peer(self) -> None:
        # In a process of its own, or its memory would count towards each later build's.
        script = "import whole_job; print(whole_job.peer_seconds())"
        seconds = float(self.now.python(script, cwd=Path(__file__).parent).split()[-1])
        times = seconds / self._builds[1].seconds
        show("insurance-quantile on freMTPL2", "", f"{seconds:.0f} s", f"{times:.1f}")

    @cached_property
    def _small_book(self) -> dict[str, Any]:
        """Built twice by each version, which fills its caches."""
        settings = small_book(self.folder)
        for version in self.versions * 2:
            version.build(settings, "small", "--refit")
        return settings

    @cached_property
    def _builds(self) -> list[Run]:
        """Of freMTPL2: first, now, now, first, so that a drift in the machine's speed cancels."""
        _ = self._small_book
        there = [one.build(self.settings, "warehouse", "--refit") for one in self.versions]
        back = [one.build(self.settings, "warehouse", "--refit") for one in self.versions[::-1]]
        return [
            Run((a.seconds + b.seconds) / 2, max(a.gigabytes, b.gigabytes))
            for a, b in zip(there, back[::-1], strict=True)
        ]

    def _seconds(self, settings: dict[str, Any], name: str, rounds: int) -> list[float]:
        _ = self._small_book
        return turn_about(
            self.versions, lambda one: one.build(settings, name, "--refit").seconds, rounds
        )

    def _copies(self, section: str, count: int, changes: str) -> str:
        return f"""
            select * exclude (copy) replace (IDpol + copy * 100000000 as IDpol {changes})
            from '{self.settings[section]["path"]}', range({count}) as copies (copy)
        """


def peer_seconds() -> float:
    from peers import whole_job_seconds

    settings = with_fold_held_out("fremtpl2", 0)
    policies, claims = (pd.read_parquet(settings[name]["path"]) for name in ("policies", "claims"))
    X = pd.get_dummies(policies[list(settings["factors"])], dtype=float)
    totals = policies.IDpol.map(claims.groupby("IDpol").ClaimAmount.sum()).fillna(0).to_numpy()
    return whole_job_seconds(
        X.set_axis([f"x{i}" for i in range(X.shape[1])], axis=1), totals, PEER_SAMPLE_ROWS
    )


USUAL_PARTS = ("small", "fremtpl2", "rebuilds", "scoring", "pg17", "scale")

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        show("", "aec92a4", "this checkout", "ratio", "target")
        for name in sys.argv[1:] or USUAL_PARTS:
            part: Callable[[], None] = getattr(bench, name)
            part()
