"""The report, in a browser."""

import re

import pytest

from support.browser import open_report
from support.odd_book import ODD_FACTOR, ODD_LEVELS, ODD_SETTINGS


def test_the_report_draws_the_marts_own_figures(demo):
    with open_report(demo.folder / "report.html") as page:
        assert page.locator(".chart").count() == 20
        costs = page.evaluate("document.getElementById('peril-costs').data.map(t => t.name)")
        assert costs == ["accident", "windscreen"]
        capital = "select margin from marts.portfolio_risk where level = 'all' and alpha = 0.995"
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


def test_the_report_draws_the_tariffs_tables_and_one_policys_steps(controlled):
    with open_report(controlled.folder / "report.html") as page:
        page.select_option("#tariff-table", "channel")
        drawn = page.evaluate("document.getElementById('relativities').data.map(t => t.y)")
        cells = controlled.frame("from marts.tariff_tables where table_name = 'channel'")
        assert drawn == [pytest.approx(list(cells[name])) for name in ("exposure", "relativity")]
        page.select_option("#tariff-table", "age x power")
        cells = controlled.rows("from marts.tariff_tables where table_name = 'age x power'")
        assert page.locator("#relativities .point").count() == len(cells)
        *steps, last = page.evaluate("document.getElementById('waterfall').data[0].x")
        policy = page.locator("h3", has_text="From the base rate").inner_text().split()[-1]
        premium = f"select commercial_premium from marts.policy_tariff where policy_id = '{policy}'"
        assert [sum(steps), last] == pytest.approx([controlled.value(premium)] * 2)


def test_the_users_text_stays_text_in_the_report(odd_names):
    with open_report(odd_names.folder / "report.html") as page:
        assert page.inner_text("h1").startswith(ODD_SETTINGS["name"])
        assert page.input_value("#premium-segment") == ODD_FACTOR
        assert set(page.locator("#premiums .xtick").all_text_contents()) == set(ODD_LEVELS)


def test_it_opens_with_a_verdict_and_joins_only_levels_that_have_an_order(demo):
    def modes(page, segment):
        page.select_option("#premium-segment", segment)
        return set(page.evaluate("document.getElementById('premiums').data.map(t => t.mode)"))

    with open_report(demo.folder / "report.html") as page:
        assert page.locator("h2").all_inner_texts()[:2] == ["No fault found", "Back-tests"]
        passed = re.search(r"Back-tests: ([\d,]+) passed", demo.output)[1]
        assert f"All {passed} back-tests passed" in page.inner_text(".verdict")
        assert modes(page, "region") == {None, "markers"}
        assert "lines+markers" in modes(page, "driver_age")
        ticks = page.locator(".xtick, .ytick, .y2tick").all_text_contents()
        assert "5,000,000" in ticks
        assert not [tick for tick in ticks if re.fullmatch(r"[\d.]+[kMBG]", tick)]


def test_printing_from_a_narrow_window_draws_each_chart_to_fit_its_place(demo):
    gaps = """
        [...document.querySelectorAll('.chart')]
            .map(chart => Math.abs(chart.querySelector('svg').clientWidth - chart.clientWidth))
    """
    with open_report(demo.folder / "report.html") as page:
        page.set_viewport_size({"width": 700, "height": 900})
        page.evaluate(f"addEventListener('beforeprint', () => {{ window.gaps = {gaps}; }})")
        assert page.pdf(format="A4").count(b"/Type /Page\n") in range(6, 11)
        assert max(page.evaluate("window.gaps")) <= 1
