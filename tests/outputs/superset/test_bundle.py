"""The bundle's own queries, run against the warehouse."""

import json
import shutil

import pytest

from support import assert_refused, quantariff_here
from support.bundles import Dashboard, exported
from support.odd_book import ODD_FACTOR, ODD_LEVEL, ODD_LEVELS


def assert_same(found, expected):
    assert expected
    assert found == [
        tuple(one if isinstance(one, str) else pytest.approx(one, rel=1e-6) for one in row)
        for row in expected
    ]


def test_each_chart_gives_the_marts_own_figures_with_bands_in_order(demo, tmp_path):
    dashboard, left_out = exported(demo.folder, tmp_path)
    assert left_out == []
    ages = "where segment = 'driver_age'"
    priced = f"{ages} and scenario = 'solvency' order by level_order"
    book = "where segment = 'portfolio'"
    scenario = f"from marts.implied_confidence {book} and scenario = 'solvency'"
    rates = "expected_loss / exposure, premium / exposure, charged_premium / exposure"
    ratios = "expected_loss / charged_premium, actual_loss / charged_premium"
    expected = {
        "Technical premium": f"select premium {scenario}",
        "Expected loss": f"select tariff_expected_loss {scenario}",
        "Loading": f"select loading {scenario}",
        "Confidence": f"select least(confidence, 0.999) {scenario}",
        "Back-tests": "select count_if(status <> 'pass')::int from marts.back_tests",
        "Premium for one year": f"select level, {rates} from marts.segment_premiums {priced}",
        "Loss ratio, on the charged premium": (
            f"select level, {ratios} from marts.segment_premiums {priced}"
        ),
        "Actual over expected loss": """
            select level, max(actual_over_expected) filter (sample = 'training'),
                max(actual_over_expected) filter (sample = 'holdout')
            from marts.one_ways where factor = 'driver_age' group by 1 order by min(level_order)
        """,
        "Loss by peril": "select peril, expected_loss, actual_loss from marts.perils "
        "order by 2 desc",
        "Increased limits factors": f"select policy_limit, ilf from marts.ilf_curves {book} "
        "order by 1",
        "Tail risk of one claim": f"select level, var, tvar from marts.segment_tail_risk {ages} "
        "and basis = 'per_claim' and alpha = 0.99 order by level_order",
        "Tail risk of the whole book's total": (
            f"select alpha, var, tvar, margin from marts.portfolio_risk {book}"
        ),
        "Dislocation: policies by change in premium, whole book": """
            select band, policy_count from marts.dislocation
            where scenario = 'solvency' and is_rebased order by band_order
        """,
        "Dislocation: change in premium by level": (
            f"select level, rebased_change from marts.segment_dislocation {priced}"
        ),
        "Every level": f"select level, exposure, claim_count, {rates}, {ratios} "
        f"from marts.segment_premiums {priced}",
    }
    assert set(dashboard.charts) == {*expected, "The release shown"}
    for title, sql in expected.items():
        found = dashboard.rows(title, segment=["driver_age"], scenario=["solvency"])
        assert_same(found, demo.rows(sql))


def test_chosen_levels_are_taken_together_and_a_cleared_filter_counts_nothing_twice(demo, tmp_path):
    dashboard, _ = exported(demo.folder, tmp_path)
    found = dashboard.rows("Increased limits factors", segment=["region"], level=["Wales"])
    wales = "select policy_limit, ilf from marts.ilf_curves where level = 'Wales' order by 1"
    assert_same(found, demo.rows(wales))
    assert dashboard.rows("Expected loss", scenario=None) == [(None,)]
    assert {row[1] for row in dashboard.rows("Loss by peril", segment=None)} == {None}


def test_it_shows_the_release_that_it_reads_and_no_other(demo, tmp_path):
    folder = tmp_path / "it's [a] *copy*: 100% {{ x }}"
    folder.mkdir()
    shutil.copy(demo.path, folder)
    record = json.loads((demo.folder / "release.json").read_text())
    dashboard, _ = exported(folder, tmp_path)
    assert dashboard.rows("The release shown") == [("demo", "GBP", record["build_id"])]

    record |= {"name": "0012-abc", "published_at": "2026-03-04T05:06:07+00:00"}
    (folder / "release.json").write_text(json.dumps(record))
    dashboard, _ = exported(folder, tmp_path)
    assert dashboard.rows("The release shown")[0][:3] == ("12", "2026-03-04 05:06 UTC", "demo")
    (folder / "release.json").write_text(json.dumps(record | {"build_id": "another"}))
    assert dashboard.rows("The release shown")[0][:3] == (None, None, "demo")


def test_a_book_with_odd_names_and_no_charges_gets_the_charts_that_it_can(odd_names, tmp_path):
    result = quantariff_here(
        "export", "--superset", tmp_path / "bundle.zip", "--warehouse", odd_names.folder
    )
    assert "no data for these charts: Dislocation" in result.stdout
    dashboard = Dashboard(tmp_path / "bundle.zip")
    assert all(dashboard.rows(title) for title in dashboard.charts)
    found = dashboard.rows(
        "Loss ratio, on the technical premium", segment=[ODD_FACTOR], scenario=[ODD_LEVEL]
    )
    assert {row[0] for row in found} == set(ODD_LEVELS)
    assert dashboard.charts["Every level"]["params"]["allow_render_html"] is False


def test_a_bundle_must_be_a_zip_file(tmp_path):
    assert_refused(quantariff_here("export", "--superset", tmp_path / "bundle"), ".zip")
