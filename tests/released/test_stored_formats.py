"""A warehouse of every released format must open and score. Add a fixture; never rebuild one."""

import lzma

import pandas as pd
import pytest

from quantariff.common.layout import FORMAT_VERSION
from quantariff.evidence.scores import holdout_scores
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels
from quantariff.scoring import Tariff
from quantariff.terminal.summary import summarise
from quantariff.warehouse import releases
from quantariff.warehouse.reading import fetch_rows, mart_names, open_warehouse
from support import ROOT, Warehouse, assert_scores_its_own_policies, quantariff
from support.bundles import exported


def unpack(version, folder):
    warehouse, packed = (
        Warehouse(folder),
        ROOT / "tests" / "fixtures" / f"format-{version}.duckdb.xz",
    )
    warehouse.path.write_bytes(lzma.decompress(packed.read_bytes()))
    return warehouse


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path_factory):
    warehouse = unpack(request.param, tmp_path_factory.mktemp("stored"))
    assert warehouse.value("select format_version from marts.build_info") == request.param
    return warehouse


def test_every_mart_opens_and_new_quotes_get_the_stored_premiums(stored):
    with open_warehouse(stored.folder) as connection:
        counts = [
            len(connection.sql(f"from marts.{mart}").fetchall()) for mart in mart_names(connection)
        ]
    assert sum(map(bool, counts)) > 30
    assert_scores_its_own_policies(stored)


def test_it_gets_a_dashboard_and_a_summary(stored, tmp_path):
    dashboard, _ = exported(stored.folder, tmp_path)
    assert len(dashboard.charts) >= 10
    assert all(dashboard.rows(title) for title in dashboard.charts)
    with open_warehouse(stored.folder) as connection:
        assert "expected loss" in summarise(connection)


def test_every_stored_model_still_earns_its_stored_score(stored):
    with open_warehouse(stored.folder) as connection:
        table = connection.table
        scores = holdout_scores(
            StoredModels(table("fits.candidates"), grids=table("fits.severity_grids")),
            Risks(table("features.risk_features"), table("features.factor_rules")),
            table("evidence.holdout_policies"),
            table("evidence.holdout_losses"),
        )
    keys = ["slot", "basis", "candidate"]
    again = scores.flatten().to_pandas().set_index(keys)["holdout.score"].sort_index()
    board = stored.frame("from marts.model_leaderboard where (slot, model) <> ('tail', 'compound')")
    then = board.set_index(keys).holdout_score.sort_index()
    pd.testing.assert_series_equal(again, then, check_names=False, rtol=1e-6)


def test_scoring_needs_no_lambda_that_duckdb_is_removing(stored):
    views = " ".join(Tariff.load(stored.folder).views.values())
    assert "lambda " in views
    assert "->" not in views


def test_a_release_of_an_older_format_is_summarised_diffed_and_rolled_back_to(tmp_path):
    warehouse = tmp_path / "warehouse"
    for version in range(1, FORMAT_VERSION + 1):
        staged = tmp_path / f"staged-{version}"
        (staged / "feeds").mkdir(parents=True)
        (staged / "report.html").touch()
        unpack(version, staged)
        with open_warehouse(staged) as connection:
            [info] = fetch_rows(connection, "from marts.build_info")
            assert "every_model: 6,000 policies" in summarise(connection)
        warehouse.mkdir(exist_ok=True)
        releases.publish(staged, warehouse, info | {"files": {}, "reused": None}, 9)
    moves = quantariff("diff", "1", cwd=tmp_path).stdout
    assert f"The format changed: 1 -> {FORMAT_VERSION}" in moves
    assert "premium: standard" in moves
    assert "setting" not in moves
    for _ in range(1, FORMAT_VERSION):
        assert quantariff("rollback", cwd=tmp_path).returncode == 0
    assert Warehouse(warehouse).value("select format_version from marts.build_info") == 1
    assert_scores_its_own_policies(Warehouse(warehouse))
