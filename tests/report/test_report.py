"""The report, in a browser."""

import pytest

from support.browser import open_report
from support.odd_book import ODD_FACTOR, ODD_LEVELS, ODD_SETTINGS


def test_the_report_draws_the_marts_own_figures(demo):
    with open_report(demo.folder / "report.html") as page:
        assert page.locator(".chart").count() == 16
        costs = page.evaluate("document.getElementById('peril-costs').data.map(t => t.name)")
        assert costs == ["accident", "windscreen"]
        capital = "select var from marts.portfolio_risk where level = 'all' and alpha = 0.995"
        assert f"{demo.value(capital):,.0f}" in page.inner_text(".figures")
        page.select_option("#premium-segment", "cover")
        drawn = page.evaluate(
            "document.getElementById('premiums').data.find(t => t.name == 'standard').y"
        )
        rates = demo.rows(
            "select premium / exposure from marts.segment_premiums "
            "where segment = 'cover' and scenario = 'standard' order by level_order"
        )
        assert drawn == pytest.approx([rate for (rate,) in rates])


def test_the_users_text_stays_text_in_the_report(odd_names):
    with open_report(odd_names.folder / "report.html") as page:
        assert page.inner_text("h1").startswith(ODD_SETTINGS["name"])
        assert page.input_value("#premium-segment") == ODD_FACTOR
        assert set(page.locator("#premiums .xtick").all_text_contents()) == set(ODD_LEVELS)
