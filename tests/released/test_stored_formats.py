"""A warehouse of every released format must open and score. Add a fixture; never rebuild one."""

import json
import lzma
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest
import yaml
from quantariff.fits.inputs import Risks
from quantariff.fits.store import StoredModels

from quantariff.book import load_book
from quantariff.evidence.scores import holdout_scores
from quantariff.outputs.tariff_files import export_tariff
from quantariff.report import write_report
from quantariff.scoring import Tariff
from quantariff.terminal.summary import summarise
from quantariff.warehouse import layout, releases
from quantariff.warehouse.reading import fetch_rows, mart_names, open_warehouse
from support import ROOT, Warehouse, assert_scores_its_own_policies, quantariff_here
from support.bundles import exported

FIXTURES = ROOT / "tests" / "fixtures"
MARTS = yaml.safe_load(Path(__file__).with_name("marts.yml").read_text())
# Those of a plain book with every model, and of a book with cover, periods and a tariff.
FORMATS, COVERED_FORMATS = (
    sorted(int(path.name.split(".")[0].split("-")[1]) for path in FIXTURES.glob(pattern))
    for pattern in ("format-*.duckdb.xz", "covered-*.duckdb.xz")
)


def decompress(name, to):
    to.write_bytes(lzma.decompress((FIXTURES / f"{name}.xz").read_bytes()))


def unpack(version, folder):
    warehouse = Warehouse(folder)
    decompress(f"format-{version}.duckdb", warehouse.path)
    return warehouse


def lay_out(version, folder):
    """The book's files, and beside them the folder as it was published, less feeds and report."""
    name, warehouse = f"covered-{version}", folder / "warehouse"
    record = FIXTURES / f"{name}.release.json"
    release = Path("releases", json.loads(record.read_text())["name"])
    (warehouse / release).mkdir(parents=True)
    decompress(f"{name}.duckdb", warehouse / release / "quantariff.duckdb")
    shutil.copy(record, warehouse / release / "release.json")
    (warehouse / "current").symlink_to(release, target_is_directory=True)
    for item in ("quantariff.duckdb", "release.json"):
        (warehouse / item).symlink_to(Path("current", item))
    for item in ("book.yml", "tariff.sql"):
        shutil.copy(FIXTURES / f"{name}.{item}", folder / item)
    for item in ("policies.csv", "claims.csv"):
        decompress(f"{name}.{item}", folder / item)
    return Warehouse(warehouse)


@pytest.fixture(scope="module", params=FORMATS)
def stored(request, tmp_path_factory):
    warehouse = unpack(request.param, tmp_path_factory.mktemp("stored"))
    assert warehouse.value("select format_version from marts.build_info") == request.param
    return warehouse


@pytest.fixture(scope="module", params=COVERED_FORMATS)
def covered(request, tmp_path_factory):
    warehouse = lay_out(request.param, tmp_path_factory.mktemp("covered"))
    assert warehouse.value("select format_version from marts.build_info") == request.param
    return warehouse


def test_every_format_before_the_current_one_is_stored():
    assert set(range(1, layout.FORMAT_VERSION)) <= set(FORMATS)
    # Format 1 had no cover.
    assert set(range(2, layout.FORMAT_VERSION)) <= set(COVERED_FORMATS)
    assert max(FORMATS + COVERED_FORMATS) <= layout.FORMAT_VERSION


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
    for version in FORMATS:
        staged = tmp_path / f"staged-{version}"
        (staged / "feeds").mkdir(parents=True)
        (staged / "report.html").touch()
        unpack(version, staged)
        with open_warehouse(staged) as connection:
            [info] = fetch_rows(connection, "from marts.build_info")
            assert "every_model: 6,000 policies" in summarise(connection)
        warehouse.mkdir(exist_ok=True)
        releases.publish(staged, warehouse, info | {"files": {}, "reused": None}, 9)
    moves = quantariff_here("diff", "1", cwd=tmp_path).stdout
    assert f"The format changed: 1 -> {FORMATS[-1]}" in moves
    assert "premium: standard" in moves
    assert "setting" not in moves
    for _ in FORMATS[1:]:
        assert quantariff_here("rollback", cwd=tmp_path).returncode == 0
    assert Warehouse(warehouse).value("select format_version from marts.build_info") == 1
    assert_scores_its_own_policies(Warehouse(warehouse))


def test_every_mart_and_macro_of_a_covered_book_opens_and_is_listed(covered):
    calls = {
        "expected_loss_at": "750, 20000",
        "implied_confidence_at": "0.1",
        "limited_mean_at": "1000",
        "policy_implied_confidence_at": "0.1",
        "premiums_at": "0.99, 0.1",
        "severity_at": "0.95",
    }
    with open_warehouse(covered.folder) as connection:
        counts = {
            mart: connection.sql(f"from marts.{mart}").to_arrow_table().num_rows
            for mart in mart_names(connection)
        }
        for macro, arguments in calls.items():
            assert connection.sql(f"from marts.{macro}({arguments})").to_arrow_table().num_rows
    assert counts.keys() | calls.keys() <= MARTS["columns"].keys()
    own = ("perils", "policy_periods", "trends", "tariff_tables", "layer_costs", "dislocation")
    assert all(counts[mart] for mart in own)


def test_a_covered_book_scores_its_own_policies_to_the_stored_premiums_of_each_peril(covered):
    assert_scores_its_own_policies(covered)
    quotes = covered.frame("from marts.policies")
    scored = Tariff.load(covered.folder).price(quotes, id="policy_id").to_pandas()
    scored = scored[scored.scenario == "standard"].set_index("policy_id").sort_index()
    by_peril = covered.frame("from marts.policy_peril_expected_loss").pivot(
        index="policy_id", columns="peril", values="pure_premium"
    )
    # A peril that is not covered has no row.
    by_peril = by_peril.fillna(0).add_prefix("pure_premium_").rename_axis(columns=None)
    assert list(by_peril) == ["pure_premium_collision", "pure_premium_glass"]
    pd.testing.assert_frame_equal(scored[list(by_peril)], by_peril, rtol=1e-9)
    flags = covered.frame("from marts.policy_expected_loss").set_index("policy_id").sort_index()
    for flag in ("has_missing_factor", "has_pooled_level"):
        assert flags[flag].any()
        pd.testing.assert_series_equal(scored[flag], flags[flag])


def test_a_stored_tariff_is_exported_with_the_premiums_that_it_had(covered, tmp_path):
    export_tariff(tmp_path, covered.folder)
    # The book's own, and then some with values that the book never saw.
    own = covered.frame("from marts.policies order by policy_id")
    unseen = own[:20].assign(kind="lorry", district="99", age=[5, 120] * 10)
    quotes = pd.concat([own, unseen], ignore_index=True).reset_index()
    with duckdb.connect() as connection:
        connection.register("quotes", quotes)
        now, then = (
            connection.sql((folder / "tariff.sql").read_text()).order("index").df().tariff_premium
            for folder in (tmp_path, covered.folder.parent)
        )
    published = covered.frame("from marts.policy_tariff order by policy_id").tariff_premium
    assert then.notna().all()
    pd.testing.assert_series_equal(now, then, rtol=1e-9)
    pd.testing.assert_series_equal(now[: len(own)], published, rtol=1e-9)


def test_a_covered_book_gets_a_summary_and_a_report(covered, tmp_path):
    with open_warehouse(covered.folder) as connection:
        summary = summarise(connection)
        write_report(connection, tmp_path / "report.html")
    for phrase in ("covered: 1,874 policies", "collision", "glass", "trended", "two-way"):
        assert phrase in summary
    assert "collision" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_published_folder_leads_to_its_book_file_which_still_loads(covered):
    release = releases.current_release(covered.folder)
    assert release.record["build_id"] == covered.value("select build_id from marts.build_info")
    book = release.book_path()
    assert book.samefile(covered.folder.parent / "book.yml")
    assert list(load_book(book).factors) == ["kind", "age", "district"]
