"""Raw extracts, built whole: periods, late claims and trend against their truth."""

import numpy as np
import pandas as pd
import pytest
import yaml

from quantariff.monitoring import monitor
from support import QUICK_MODELS, assert_scores_its_own_policies, build, build_marts, write_book
from support.browser import open_report
from support.dated_books import CLAIMS, PERIODS, PRICED, VALUED, DatedBook, in_two
from support.warm import warm_starts

pytestmark = pytest.mark.build
TRUTH = DatedBook(34_000, valued_at=(0.7, 0.95), quick_share=0.3)


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extract")
    return build(TRUTH.write(folder, models=QUICK_MODELS), folder / "warehouse")


def test_a_raw_extract_prices_next_years_cover(extract):
    assert 19_000 < extract.value("select sum(claim_count) from marts.policies") < 22_000
    assert np.abs(TRUTH.errors(extract)).max() < 0.04
    trends = extract.frame("from marts.trends").set_index("measure")
    errors = (trends.yearly_rate - [TRUTH.inflation, 0]) / trends.std_error
    assert errors.index.tolist() == ["severity", "frequency"]
    assert errors.abs().max() < 2
    assert extract.rows("from marts.experience_by_period where is_immature") == []
    assert extract.rows("from marts.back_tests where status <> 'pass'") == []
    assert_scores_its_own_policies(extract, every=97)


def test_the_figures_by_period_and_the_amounts_add_up(extract):
    periods = extract.frame("from marts.experience_by_period").sum(numeric_only=True)
    rows = extract.frame("from marts.policy_periods").sum(numeric_only=True)
    for name in ("exposure", "observed_exposure"):
        assert periods[name] == pytest.approx(rows[name])
    book = extract.frame("from marts.segment_premiums where segment = 'portfolio'").iloc[0]
    assert periods.expected_loss == pytest.approx(book.expected_loss)
    assert periods.trended_loss == pytest.approx(book.expected_loss, rel=0.03)
    assert periods.recorded_loss < 0.8 * periods.trended_loss

    amounts = extract.frame("from marts.data_quality").set_index("check_name").amount
    assert amounts["losses_read"] == pytest.approx(TRUTH.tables()[1].paid.sum())
    accounted = amounts[amounts.index.str.startswith("losses_")].drop("losses_read").sum()
    added = amounts[["losses_read", "development_added", "inflation_added"]].sum()
    assert added == pytest.approx(accounted)


def test_monitor_develops_a_young_year_as_the_published_book_was(extract, tmp_path):
    policies, claims = TRUTH.tables(seed=1)
    is_new = policies.groupby("number")["from"].transform("min") >= "2025"
    policies, claims = policies[is_new], claims[claims.number.isin(policies.number[is_new])]
    book = TRUTH.write(tmp_path, inflation={"rate": TRUTH.inflation, "to": str(PRICED)})
    write_book(tmp_path, yaml.safe_load(book.read_text()), policies=policies, claims=claims)
    with warm_starts():
        found = monitor(book, extract.folder)
    assert "developed as the published book's were" in found.development
    assert set(found.findings["check_name"].to_pylist()) == {"exposure_share"}
    in_force = (earlier := TRUTH.tables()[0])[earlier.to >= VALUED]
    mix = TRUTH.pure_premium(policies.zone).mean() / TRUTH.pure_premium(in_force.zone).mean()
    assert found.change.pop("mix") == pytest.approx(mix, rel=0.03) and mix > 1.15
    assert found.change == pytest.approx({"frequency": 1, "severity": 1}, abs=0.15)


def test_the_report_shows_experience_by_period(extract):
    with open_report(extract.folder / "report.html") as page:
        assert "as known on 2025-12-31" in page.locator("#time + p").inner_text()
        assert page.locator("#experience .legendtext").all_text_contents()[:3] == [
            "Recorded",
            "Developed",
            "Trended",
        ]


def with_faults(policies, claims):
    """The id gains a second part, and some rows and claims have dates that cannot be right."""
    rows = {"number": [9000, 9000, 9002], "zone": "a"}
    rows["from"] = pd.to_datetime(["2023-01-01", "2023-07-01", "2023-05-01"])
    rows["to"] = pd.to_datetime(["2023-12-31", "2024-06-30", "2023-04-01"])
    losses = {"number": 9000, "paid": [100, 200]}
    losses["lost"] = pd.to_datetime(["2022-01-01", "2023-08-01"])
    losses["told"] = pd.to_datetime(["2022-01-09", "1900-01-01"])
    both = {"policies": (policies, rows), "claims": (claims, losses)}
    tables = {name: pd.concat([own, pd.DataFrame(more)]) for name, (own, more) in both.items()}
    return {
        name: own.assign(family=own.number // 2, car=own.number % 2) for name, own in tables.items()
    }


SMALL = DatedBook(3000, inflation=0.2)
UNDEVELOPED = {
    "policies": PERIODS | {"id": ["family", "car"]},
    "claims": CLAIMS | {"policy_id": ["family", "car"], "report_date": "told"},
    "factors": {"zone": "categorical"},
    "models": QUICK_MODELS | {"frequency": "negative_binomial_glm", "mean_severity": "gamma_glm"},
}


@pytest.fixture(scope="module")
def undeveloped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undeveloped")
    book = write_book(folder, UNDEVELOPED, **with_faults(*SMALL.tables()))
    return build(book, folder / "warehouse")


def test_splitting_every_row_moves_no_premium(undeveloped, tmp_path):
    policies, claims = SMALL.tables()
    halves = in_two(policies, np.random.default_rng(0))
    book = write_book(tmp_path, UNDEVELOPED, **with_faults(halves, claims))
    query = "select premium, expected_loss from marts.segment_premiums order by level, scenario"
    premiums = build_marts(book, tmp_path, "segment_premiums").frame(query)
    np.testing.assert_allclose(premiums, undeveloped.frame(query), rtol=1e-6)


def test_what_was_left_unsaid_gets_a_caution(undeveloped):
    phrases = ("look immature", "Set development", "allow for no trend", "taken as 2025-12")
    for phrase in (*phrases, "rows that share family"):
        assert phrase in undeveloped.output
    assert undeveloped.rows("from marts.development_factors") == []


def test_faulty_dates_are_listed(undeveloped):
    listed = "from marts.data_quality_rows where policy_id like '450_|%' order by all"
    assert undeveloped.rows(f"select check_name, policy_id {listed}") == [
        ("claims_with_placeholder_date", "4500|0|2023-07-01"),
        ("losses_outside_periods", "4500|0"),
        ("period_ends_before_start", "4501|0|2023-05-01"),
        ("period_overlapped", "4500|0|2023-01-01"),
    ]
