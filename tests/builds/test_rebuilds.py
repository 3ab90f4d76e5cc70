"""Rebuilds, reuse, and what is left after a build is killed or runs out of room."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import duckdb
import pytest
import yaml

from quantariff.builds import building
from quantariff.errors import BuildError
from quantariff.warehouse import releases
from quantariff.warehouse.comparing import differing_marts
from support import (
    NEW_PRICES,
    Warehouse,
    assert_refused,
    build,
    command_line,
    quantariff,
    quantariff_here,
    small_policies,
    write_book,
)
from support.releases import publish_text
from support.warm import warm_starts

pytestmark = pytest.mark.build

SETTINGS = {
    "policies": {"path": "policies.csv", "claim_amount": "paid"},
    "factors": {"zone": "categorical", "age": "numeric"},
}
NO_ROOM = "There is no room to write in .*Free some space. Nothing was published."
PUBLISHED = {
    ".lock",
    "current",
    "feeds",
    "quantariff.duckdb",
    "release.json",
    "releases",
    "report.html",
}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    build(write_book(folder, SETTINGS, policies=small_policies()), folder / "warehouse")
    return folder


@pytest.fixture
def project(first, tmp_path):
    """A moved copy of the first build, with its book file changed to other prices."""
    folder = shutil.copytree(first, tmp_path / "moved", symlinks=True)
    (folder / "book.yml").write_text(yaml.safe_dump(SETTINGS | NEW_PRICES, sort_keys=False))
    return folder


def published_id(folder):
    """The build id, on which the file, the feeds and the report must agree."""
    warehouse = Warehouse(folder / "warehouse")
    # By its real path, since DuckDB would answer from a file that it has open already.
    warehouse.path = warehouse.path.resolve()
    build_id = warehouse.value("select build_id from marts.build_info")
    assert (
        warehouse.value(f"select build_id from '{warehouse.folder}/feeds/build_info.parquet'")
        == build_id
    )
    assert f"Build {build_id}" in (warehouse.folder / "report.html").read_text()
    return build_id


def test_a_tail_with_few_claims_loads_no_network(first):
    loaded = Warehouse(first / "warehouse").frame("from staging.libraries").module.tolist()
    assert "catboost" in loaded and "torch" not in loaded


def test_new_prices_refit_nothing_and_equal_a_full_build(first, project):
    # A dashboard holds the file open throughout, and keeps its own release.
    with duckdb.connect(
        (project / "warehouse" / "quantariff.duckdb").resolve(), read_only=True
    ) as dashboard:
        result = quantariff_here("build", "book.yml", cwd=project)
        assert dashboard.sql("select count(*) from marts.scenarios").fetchall() == [(2,)]
    assert "Reused the features, every fit" in result.stdout, result.stderr
    assert "Fitting" not in result.stderr
    assert published_id(project) != published_id(first)
    warehouse = Warehouse(project / "warehouse")
    for feed in (warehouse.folder / "feeds").iterdir():
        assert not warehouse.rows(f"from '{feed}' except all from marts.{feed.stem}"), feed.stem

    verified = quantariff_here("verify", cwd=project)
    assert (verified.returncode, "identical marts." in verified.stdout) == (0, True), (
        verified.stderr
    )
    assert "Fitting" in verified.stderr

    moves = quantariff_here("diff", cwd=project).stdout
    assert "The setting limits.basic changed: unset -> 3000" in moves
    [book] = (
        line for line in moves.splitlines() if line.startswith("portfolio") and "standard" in line
    )
    assert book.endswith("+10.00%")
    assert quantariff_here("rollback", cwd=project).returncode == 0
    assert published_id(project) == published_id(first)
    assert_refused(quantariff_here("rollback", cwd=project), "no release before")
    assert "layers.xl.limit" in quantariff_here("diff", "1", "2", cwd=project).stdout


def test_an_untidy_shuffled_copy_elsewhere_gives_the_same_marts(first, tmp_path):
    rows = small_policies().sample(frac=1, random_state=0)
    text = "Motor book\n\n" + rows.rename(columns=str.upper).to_csv(
        sep=";", decimal=",", index=False
    )
    (tmp_path / "policies.csv").write_text(text, encoding="utf-16")
    book = write_book(tmp_path, SETTINGS | {"resources": {"threads": 1}})
    other = build(book, tmp_path / "w", cwd="/", env=os.environ | {"TZ": "Pacific/Auckland"})
    clean = Warehouse(first / "warehouse")
    # With no id column a policy is its row number, so those marts are compared by content.
    priced = (
        "select * exclude (policy_id) from marts.policies "
        "join marts.policy_premiums using (policy_id) order by all"
    )
    assert other.rows(priced) == clean.rows(priced)
    with (
        duckdb.connect(clean.path, read_only=True) as old,
        duckdb.connect(other.path, read_only=True) as new,
    ):
        assert set(differing_marts(old, new, with_views=False)) <= {"data_quality_rows"}


def test_verify_names_the_changed_input_and_an_edited_feed(project):
    write_book(project, SETTINGS, policies=small_policies().eval("paid = 1.01 * paid"))
    (project / "warehouse" / "feeds" / "scenarios.parquet").write_bytes(b"edited")
    result = quantariff_here("verify", cwd=project)
    assert (result.returncode, result.stdout) == (1, "The policies file changed: policies.csv\n")
    assert "feeds/scenarios.parquet" in result.stderr
    assert "policy_premiums" in result.stderr


def test_a_kill_at_any_stage_leaves_the_release_whole_and_the_next_build_cleans_up(first, project):
    write_book(project, SETTINGS | {"scenarios": NEW_PRICES["scenarios"]})
    for stage in ("Reading the files", "Solving the scenarios", "Writing the feeds"):
        with subprocess.Popen(
            command_line("build", "book.yml"), cwd=project, stderr=subprocess.PIPE, text=True
        ) as process:
            assert any(stage in line for line in process.stderr)
            process.send_signal(signal.SIGSTOP)
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
            child_ids = children.read_text().split() if children.exists() else []
            if stage == "Reading the files":
                assert_refused(
                    quantariff_here("build", "book.yml", cwd=project), "Another build is running"
                )
            process.kill()
        for child in child_ids:
            assert has_ended(child)
        assert published_id(project) == published_id(first)
        assert len(list((project / "warehouse").glob(".build-*"))) == 1
    build(project / "book.yml", project / "warehouse")
    assert {path.name for path in (project / "warehouse").iterdir()} == PUBLISHED


def has_ended(process_id):
    for _ in range(100):
        try:
            if ") Z " in Path(f"/proc/{process_id}/stat").read_text():
                return True
        except OSError:
            return True
        time.sleep(0.1)
    return False


def test_running_out_of_room_in_dbt_or_in_the_feeds_says_so_and_publishes_nothing(first, project):
    write_book(project, SETTINGS | {"alphas": [0.8]})

    def limit_file_size(size=resource.RLIM_INFINITY):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    size = (project / "warehouse" / "quantariff.duckdb").stat().st_size
    result = quantariff("build", "book.yml", cwd=project, preexec_fn=lambda: limit_file_size(size))
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert re.search(NO_ROOM, result.stderr), result.stderr

    def fill_the_disk(step):
        if step.name == "feeds":
            limit_file_size(100)

    with warm_starts(), pytest.raises(BuildError, match=NO_ROOM), ExitStack() as afterwards:
        afterwards.callback(limit_file_size)
        building.build(project / "book.yml", project / "warehouse", fill_the_disk)
    assert published_id(project) == published_id(first)
    assert not list((project / "warehouse").glob(".build-*"))


def test_the_users_own_files_are_never_replaced(project, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "report.html").write_text("mine")
    result = quantariff_here("build", project / "book.yml", "--warehouse", tmp_path / "mine")
    assert_refused(result, "report.html is not Quantariff's")

    (tmp_path / "mine" / "report.html").rename(tmp_path / "mine" / "quantariff.duckdb")
    publish_text(tmp_path / "mine", "new")
    kept = releases.current_release(tmp_path / "mine").previous()
    assert (kept.folder / "quantariff.duckdb").read_text() == "mine"


def test_a_newer_format_is_named(project):
    with duckdb.connect(project / "warehouse" / "quantariff.duckdb") as connection:
        connection.execute("update marts.build_info set format_version = 99")
    record = project / "warehouse" / "release.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format_version": 99}))
    for arguments in (
        ["query", "select 1"],
        ["score", "policies.csv", "--to", "p.csv"],
        ["build", "book.yml"],
    ):
        assert_refused(
            quantariff_here(*arguments, cwd=project), "has format 99", "Upgrade Quantariff"
        )
