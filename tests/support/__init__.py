"""Helpers that the test suites share."""

import io
import os
import signal
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import duckdb
import jinja2
import numpy as np
import pandas as pd
import yaml

from quantariff.builds.dbt_process import run_dbt
from quantariff.scoring import Tariff
from quantariff.terminal.cli import main
from support.warm import warm_starts

ROOT = Path(__file__).parents[2]
SHARED_DATA = ROOT.parent / "shared" / "data"
MARTS = sorted((ROOT / "models" / "marts").rglob("*.sql"))
MAY_BUILD = "QUANTARIFF_TEST_MAY_BUILD"
IS_PUBLIC = "QUANTARIFF_TEST_IS_PUBLIC"
# A change to every key that needs no refit.
NEW_PRICES = {
    "scenarios": [{"name": "standard", "tau": 0.98, "target_loading": 0.21}],
    "limits": {"basic": 3000, "increased": [9000]},
    "layers": [{"name": "xl", "attachment": 5000, "limit": 5000}],
    "alphas": [0.8, 0.995],
    "deductibles": [75],
    "portfolio": {"frequency_shock": 0.1},
    "tariff": {"expenses": {"fixed": 10}},
    "currency": "EUR",
    "checks": "warn",
    "name": "renamed",
}
# For a test that is not about the models.
QUICK_MODELS = {"frequency": "gam", "mean_severity": "gam", "severity": "lognormal", "tail": "gpd"}


def shared_file(name):
    assert os.environ[IS_PUBLIC], "Mark this test with pytest.mark.public, so `make test` skips it."
    path = SHARED_DATA / name
    assert path.exists(), f"This needs the public book {name} in ../shared/data."
    return path


def require_the_build_mark():
    assert os.environ[MAY_BUILD], "Mark this test with pytest.mark.build, so `make check` skips it."


def command_line(*arguments):
    return [Path(sys.executable).with_name("quantariff"), *map(str, arguments)]


def quantariff(*arguments, **options):
    command = command_line(*arguments)
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def quantariff_here(*arguments, cwd="."):
    """The same command in this process, with a warm start for any build."""
    arguments, on_terminate = list(map(str, arguments)), signal.getsignal(signal.SIGTERM)
    with (
        chdir(cwd),
        warm_starts(),
        redirect_stdout(io.StringIO()) as output,
        redirect_stderr(io.StringIO()) as errors,
    ):
        try:
            status = main(arguments)
        finally:
            signal.signal(signal.SIGTERM, on_terminate)
    return subprocess.CompletedProcess(arguments, status, output.getvalue(), errors.getvalue())


def dbt(*arguments, scratch, **variables):
    """Plain dbt in the checkout, writing to `scratch`."""
    require_the_build_mark()
    command = [Path(sys.executable).with_name("dbt"), *arguments, "--profiles-dir", "profiles"]
    command += ["--target-path", scratch / "target", "--log-path", scratch / "logs"]
    variables = {key: str(value) for key, value in variables.items()}
    environment = os.environ | {"QUANTARIFF_DATABASE": str(scratch / "quantariff.duckdb")}
    return subprocess.run(
        command, cwd=ROOT, env=environment | variables, capture_output=True, text=True, check=False
    )


class Warehouse:
    def __init__(self, folder, output=""):
        self.folder, self.output = folder, output
        self.path = folder / "quantariff.duckdb"

    def frame(self, sql):
        with duckdb.connect(self.path, read_only=True) as connection:
            return connection.sql(sql).df()

    def rows(self, sql):
        with duckdb.connect(self.path, read_only=True) as connection:
            return connection.sql(sql).fetchall()

    def value(self, sql):
        [(value,)] = self.rows(sql)
        return value


def build(book, folder, cold=False, **options):
    """A cold build has a process of its own, which takes the options of `subprocess.run`."""
    require_the_build_mark()
    run = quantariff if cold or options else quantariff_here
    result = run("build", book, "--warehouse", folder, **options)
    assert result.returncode == 0, result.stderr
    return Warehouse(folder, result.stdout)


def build_marts(book, folder, *marts):
    """Only these marts and what they need, which takes half as long as a whole build."""
    require_the_build_mark()
    selection = [f"+{mart}" for mart in ("policies", "build_info", *marts)]
    scratch = folder / "built"
    scratch.mkdir()
    command = ["build", "--indirect-selection", "empty", "--select", *selection]
    with warm_starts():
        run_dbt(command, ROOT, book, scratch)
    return Warehouse(scratch)


def write_book(folder, settings, **tables):
    """Writes each data frame as NAME.csv, and the settings as book.yml."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    path = folder / "book.yml"
    path.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return path


def small_policies(count=2000, seed=0):
    """Policy totals in which exactly one policy in five, in each zone, has one claim."""
    random = np.random.default_rng(seed)
    claimed = np.arange(count) % 5 == 0
    return pd.DataFrame(
        {
            "id": [f"{number:05d}" for number in range(count)],
            "zone": np.where(np.arange(count) % 2, "east", "west"),
            "age": random.integers(18, 80, count),
            "paid": np.where(claimed, random.lognormal(7, 1, count), 0).round(2),
        }
    )


def assert_refused(result, *phrases):
    """Exit status 2, with one message that holds the phrases."""
    assert result.returncode == 2, result.stderr
    assert "Traceback" not in result.stderr
    [message] = [line for line in result.stderr.splitlines() if line.startswith("Error: ")]
    for phrase in phrases:
        assert phrase in message


def assert_scores_its_own_policies(warehouse, every=7):
    """Only some of them, so that a model that depends on the rest of its batch shows it."""
    quotes = warehouse.frame("from marts.policies order by md5(policy_id)")[::every]
    scored = Tariff.load(warehouse.folder).price(quotes, id="policy_id").to_pandas()
    published = warehouse.frame("from marts.policy_premiums")
    published = scored[["policy_id", "scenario"]].merge(published)
    assert len(published) == len(quotes) * len(warehouse.rows("from marts.scenarios")) > 0
    pd.testing.assert_frame_equal(scored[published.columns], published, rtol=1e-9)


def pricing_macros():
    """The project's own pricing macros, as functions that return SQL."""
    text = "\n".join(path.read_text() for path in sorted((ROOT / "sql" / "pricing").glob("*.sql")))
    return jinja2.Environment().from_string(text).module
