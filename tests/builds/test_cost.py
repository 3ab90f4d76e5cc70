"""A build does only the work that its book needs, and gives what doing it all would."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pytest

from quantariff.builds import dbt_process
from quantariff.builds.building import build as build_here
from quantariff.staging.identity import hash_file
from quantariff.warehouse.comparing import differing_marts
from support import (
    QUICK_MODELS,
    ROOT,
    Warehouse,
    build,
    command_line,
    small_policies,
    write_book,
)
from support.bundles import exported
from support.warm import warm_starts

pytestmark = pytest.mark.build

PLAIN = {
    "policies": {"path": "policies.csv", "id": "id", "claim_amount": "paid"},
    "factors": {"zone": "categorical", "age": "numeric", "postcode": "categorical"},
    "models": QUICK_MODELS,
}
COLUMNS = """
    select schema_name || '.' || table_name,
        list((column_name, data_type, comment) order by column_index)
    from duckdb_columns() where not internal group by all
"""
FITS = ["fitted_frequency", "fitted_mean_severity", "fitted_claim_curves", "fitted_severity"]


def policies():
    return small_policies().assign(postcode=[f"p{number % 149}" for number in range(2000)])


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder, steps = tmp_path_factory.mktemp("plain"), []
    book = write_book(folder, PLAIN, policies=policies())
    with warm_starts():
        build_here(book, folder / "warehouse", steps.append)
    return folder, steps


@pytest.fixture
def project(plain, tmp_path):
    return shutil.copytree(plain[0], tmp_path / "moved", symlinks=True)


def mark_the_fits(folder):
    """With a note that no fit would give, so that one which is kept can be told from a new one."""
    release = (folder / "warehouse" / "current").resolve()
    with duckdb.connect(release / "quantariff.duckdb") as connection:
        for table in FITS:
            connection.execute(f"update fits.{table} set note = 'marked'")
    record = json.loads((release / "release.json").read_text())
    record["files"]["quantariff.duckdb"] = hash_file(release / "quantariff.duckdb")
    (release / "release.json").write_text(json.dumps(record))


@contextmanager
def holding_open(path):
    script = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **streams) as analyst:
        assert analyst.stdout.readline()
        try:
            yield
        finally:
            analyst.kill()


def kept(folder):
    warehouse = Warehouse(folder / "warehouse")
    warehouse.path = warehouse.path.resolve()
    return set(warehouse.rows("select peril, slot from fits.candidates where note = 'marked'"))


def test_a_run_of_dbt_that_skips_nothing_gives_the_same_marts(plain, tmp_path):
    folder, steps, every_step = *plain, []
    with warm_starts():
        dbt_process.run_dbt(["build"], ROOT, folder / "book.yml", tmp_path, every_step.append)
    short, whole = Warehouse(folder / "warehouse"), Warehouse(tmp_path)
    run = {step.name for step in steps}
    skipped = {step.name: step.layer for step in every_step if step.name not in run}
    models = {name for name, layer in skipped.items() if layer != "tests"}
    assert {"experience", "peril_leaderboard", "tariff_tables", "layer_costs"} <= models

    real, stand_ins = dict(whole.rows(COLUMNS)), dict(short.rows(COLUMNS))
    assert stand_ins == {name: real[name] for name in stand_ins}
    assert not [name for name in real.keys() - stand_ins if name.startswith("marts.")]
    for name in (name for name in real if name.split(".")[1] in models):
        assert whole.value(f"select count(*) from {name}") == 0, name
    with duckdb.connect(short.path, read_only=True) as one, duckdb.connect(whole.path) as other:
        assert differing_marts(one, other) == []
    # No test of what was built is skipped.
    assert all(any(model in test for model in models) for test in skipped.keys() - models)


def test_many_levels_get_rollups_but_no_total_loss_until_they_are_listed(project):
    def levels(warehouse, mart):
        counts = f"select segment, count(distinct level) from marts.{mart} group by all"
        return dict(warehouse.rows(counts))

    usual = Warehouse(project / "warehouse")
    assert levels(usual, "segment_premiums")["postcode"] == 149
    for mart in ("portfolio_risk", "exceedance_curves", "thin_segments"):
        assert "postcode" not in levels(usual, mart) and levels(usual, mart)["zone"] == 2
    said = "No total loss or thin-segment fit was made by level of postcode (149 levels)"
    assert said in (usual.folder / "report.html").read_text()
    dashboard, _ = exported(usual.folder, project)
    drawn = [row[0] for row in dashboard.rows("Premium for one year", segment=["postcode"])]
    sizes = {row[0]: row[1] for row in dashboard.rows("Every level", segment=["postcode"])}
    assert (len(drawn), len(sizes)) == (25, 149)
    assert min(map(sizes.get, drawn)) >= max(sizes[level] for level in set(sizes) - set(drawn))

    listed = build(write_book(project, PLAIN | {"segments": ["postcode"]}), usual.folder)
    listed.path = listed.path.resolve()
    assert "had not changed: frequency, mean severity, severity, tail." in listed.output
    assert levels(listed, "portfolio_risk") == {"portfolio": 1, "postcode": 149}
    assert "No total loss" not in listed.output


def test_a_new_severity_model_refits_no_frequency_and_new_claims_refit_it(project):
    mark_the_fits(project)
    changed = PLAIN | {"models": QUICK_MODELS | {"severity": "empirical"}}
    # An analyst has the published file open for writing throughout.
    with holding_open(project / "warehouse" / "quantariff.duckdb"):
        output = build(write_book(project, changed), project / "warehouse").output
    assert kept(project) == {("all", "frequency")}
    assert "Kept the fits whose inputs had not changed: frequency, thin segments." in output

    rows = policies()
    rows.loc[1:9, "paid"] = 500.0
    build(write_book(project, changed, policies=rows), project / "warehouse")
    assert kept(project) == set()


def test_a_change_to_one_peril_refits_no_other_and_equals_a_full_build(tmp_path):
    rows = policies().assign(glass=lambda own: np.roll(own.paid, 1) / 5)
    perils = {"own": {"claim_amount": "paid"}, "glass": {"claim_amount": "glass", "limit": 400}}
    settings = {
        "policies": {"path": "policies.csv", "id": "id"},
        "factors": {"zone": "categorical", "age": "numeric"},
        "perils": perils,
        "models": QUICK_MODELS,
    }
    build(write_book(tmp_path, settings, policies=rows), tmp_path / "warehouse")
    mark_the_fits(tmp_path)
    perils["glass"] |= {"limit": 300, "factors": ["age"]}
    output = build(write_book(tmp_path, settings), tmp_path / "warehouse").output
    slots = ("frequency", "mean_severity", "severity", "tail")
    assert kept(tmp_path) == {("own", slot) for slot in slots}
    assert "thin segments for own." in output
    # Only the marks differ from a full build.
    fresh = build(tmp_path / "book.yml", tmp_path / "fresh")
    rebuilt = Warehouse((tmp_path / "warehouse" / "current").resolve())
    with duckdb.connect(rebuilt.path) as marked, duckdb.connect(fresh.path) as whole:
        assert differing_marts(whole, marked) == ["peril_leaderboard"]
    board = "select * exclude (note) from marts.peril_leaderboard order by all"
    assert rebuilt.rows(board) == fresh.rows(board)


def test_a_feed_follows_its_feature_and_a_new_feature_leaves_other_feeds_shared(project):
    layers = {"layers": [{"name": "xl", "attachment": 1000, "limit": 5000}]}
    for settings, has_rows in ((PLAIN | layers, True), (PLAIN, False)):
        warehouse = build(write_book(project, settings), project / "warehouse")
        assert "Reused the features" in warehouse.output
        warehouse.path = warehouse.path.resolve()
        for rows in ("marts.layer_costs", f"'{warehouse.folder}/feeds/layer_costs.parquet'"):
            assert bool(warehouse.value(f"select count(*) from {rows}")) == has_rows
        if has_rows:
            assert (warehouse.folder / "feeds/policy_tail_risk.parquet").stat().st_nlink == 2


def test_a_worker_that_is_killed_is_named_as_short_of_memory(project):
    def children(process_id):
        return Path(f"/proc/{process_id}/task/{process_id}/children").read_text().split()

    command = command_line("build", "book.yml", "--refit")
    with subprocess.Popen(command, cwd=project, stderr=subprocess.PIPE, text=True) as process:
        assert any("Reading the files" in line for line in process.stderr)
        [dbt] = children(process.pid)
        [worker] = (
            one for one in children(dbt) if "spawn_main" in Path(f"/proc/{one}/cmdline").read_text()
        )
        os.kill(int(worker), signal.SIGKILL)
        assert "perhaps for lack of memory. Nothing was published" in process.stderr.read()
    assert process.returncode == 1
