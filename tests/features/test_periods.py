"""Exposure from dates, claims to their periods, and what each faulty date does."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

from quantariff.book import load_book
from quantariff.errors import InputError
from support import shared_file, write_book
from support.dated_books import CLAIMS, PERIODS, DatedBook, Features


def table(text):
    return pd.read_csv(io.StringIO(text.strip().replace(" ", "")), dtype=str)


POLICIES = table("""
    number, from, to, charged
    renewed, 2023-01-01, 2023-12-31, 365
    renewed, 2024-01-01, 2024-12-31, 732
    changed, 2023-01-01, 2023-12-31, 365
    changed, 2023-03-01, 2023-03-31, 62
    twice, 2023-01-01, 2023-12-31, 365
    twice, 2023-01-01, 2023-12-31, 365
    backwards, 2023-06-01, 2023-05-01, 100
    open, 2024-01-01, 9999-12-31, 100
    unknown, 1900-01-01, 2023-12-31, 100
    future, 2024-08-01, 2025-07-31, 100
""")
LOSSES = table("""
    number, lost, told, paid
    renewed, 2023-12-31, 2024-01-05, 1
    renewed, 2024-01-01, 2023-12-01, 2
    changed, 2023-03-15, , 3
    changed, 2023-04-01, , 4
    renewed, 2022-12-31, , 5
    renewed, 2024-07-01, , 6
    renewed, 2024-06-01, 2024-07-02, 7
    renewed, 1900-01-01, 2024-02-01, 8
    backwards, 2023-05-15, , 9
    nobody, 2023-05-15, , 10
    open, 2024-06-30, , 11
""")
BOOK = {
    "policies": PERIODS | {"charged_premium": "charged"},
    "claims": CLAIMS | {"report_date": "told"},
    "valuation_date": "2024-06-30",
}


def features(folder, rows=POLICIES, losses=LOSSES, **settings):
    return Features(write_book(folder, BOOK | settings, policies=rows, claims=losses))


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return features(tmp_path_factory.mktemp("faulty"))


def test_each_day_is_earned_once_up_to_the_valuation_date(faulty):
    rows = faulty.periods
    assert (rows.exposure * 365.25).round(9).tolist() == [365, 182, 334, 31, 0, 365, 0, 182, 0, 0]
    np.testing.assert_allclose(rows.charged_premium, [365, 364, 334, 62, 0, 365, 0, np.nan, 0, 0])
    assert rows.policy_id[[1, 4, 5]].tolist() == [
        "renewed|2024-01-01",
        "twice|2023-01-01",
        "twice|2023-01-01|2",
    ]
    flagged = {
        "is_overlapped": [2, 4],
        "ends_before_start": [6],
        "is_open": [7],
        "has_no_start": [8],
        "has_placeholder_date": [8],
        "is_past_valuation": [1, 7, 9],
    }
    assert {flag: np.flatnonzero(rows[flag]).tolist() for flag in flagged} == flagged


def test_a_claim_goes_to_the_period_that_holds_its_date_or_is_set_aside(faulty):
    losses = faulty.losses.sort_values("recorded_amount")
    assert losses.policy_id.where(losses.status == "used", losses.status).tolist() == [
        "renewed|2023-01-01",
        "renewed|2024-01-01",
        "changed|2023-03-01",
        "changed|2023-01-01",
        "outside_periods",
        "after_valuation",
        "after_valuation",
        "renewed|2024-01-01",
        "outside_periods",
        "no_policy",
        "open|2024-01-01",
    ]
    flags = ("is_reported_before_loss", "has_placeholder_date", "is_period_guessed")
    assert [faulty.claims.amount[faulty.claims[flag]].tolist() for flag in flags] == [[2], [8], [8]]


@pytest.mark.parametrize(
    ("row", "keys", "years"),
    [
        ("2023-01-01, 2024-01-01, 1", {"end_is_exclusive": True}, 365 / 365.25),
        ("2023, 2023, 1", {}, 365 / 365.25),
        ("2023-02, 2023-03, 1", {}, 59 / 365.25),
        ("2023, 2024, 1", {"end_is_exclusive": True}, 365 / 365.25),
        ("2023-01-01, 2023-12-31, 36", {"exposure": "size", "exposure_unit": "months"}, 3),
        (
            "2023-01-01, 2023-12-31, 731",
            {"exposure": "size", "exposure_unit": "days"},
            731 / 365.25,
        ),
        ("2024-01-01, 2024-12-31, 10", {"exposure": "size"}, 10 * 182 / 366),
    ],
)
def test_the_ways_to_write_a_period(tmp_path, row, keys, years):
    rows = table(f"number, from, to, size\nrenewed, {row}")
    periods = features(tmp_path, rows, policies=PERIODS | keys).periods
    assert periods.policy_id.tolist() == ["renewed"]
    assert periods.exposure[0] == pytest.approx(years)


@pytest.mark.parametrize(
    "none", ["1900-01-01", "9999-12-31", "0000-00-00", "1970-01-01", "1980-01-01"]
)
def test_a_placeholder_is_never_compounded(tmp_path, none):
    losses = pd.DataFrame({"lost": [none] + ["2025-01-09"] * 29, "paid": range(1, 31)})
    book = {
        "claims": {"path": "claims.csv", "amount": "paid", "date": "lost"},
        "inflation": {"rate": 0.05, "to": "2026-01-09"},
    }
    found = Features(write_book(tmp_path, book, claims=losses)).losses.sort_values(
        "recorded_amount"
    )
    growth = found.amount / found.recorded_amount
    np.testing.assert_allclose(growth, [1] + [1.05 ** (365 / 365.25)] * 29)


def test_the_valuation_date_is_inferred_only_where_cover_plainly_runs_past_the_claims(tmp_path):
    rows, losses = DatedBook(600, mean_delay=1).tables()
    book = {"policies": PERIODS, "claims": CLAIMS, "valuation_date": None}
    assert features(tmp_path, rows, losses, **book).valuation == losses.lost.max().date()
    ended = rows.assign(to=rows.to.clip(upper=pd.Timestamp("2025-12-31")))
    assert features(tmp_path, ended, losses, **book).valuation is None


def test_a_policy_or_a_group_stays_on_one_side_and_in_one_fold(tmp_path):
    rows, losses = DatedBook(600).tables()
    for keys, size in (({}, 1), ({"group": "family"}, 3)):
        grouped = rows.assign(family=rows.number // 3)
        found = features(tmp_path, grouped, losses, policies=PERIODS | keys).policies
        groups = found.groupby(found.policy_id.str.split("|").str[0].astype(int) // size)
        assert groups.size().max() > 4
        assert (groups[["is_holdout", "fold"]].nunique() == 1).all(axis=None)
        assert 0.12 < found.is_holdout.mean() < 0.28


def test_the_parts_of_a_policy_year_are_one_row_to_a_count_model_but_renewals_are_not(tmp_path):
    rows = table("""
        number, from, to
        a, 2020-02-29, 2020-12-31
        a, 2021-01-01, 2021-02-28
        a, 2021-03-01, 2021-08-31
        a, 2021-09-01, 2022-02-28
        b, 2020-02-29, 2020-12-31
    """)
    found = features(tmp_path, rows, policies=PERIODS).policies.sort_values("policy_id")
    assert pd.factorize(found.draw)[0].tolist() == [0, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        (POLICIES, {"claims": CLAIMS | {"date": None}}, "needs its loss date"),
        (POLICIES, {"valuation_date": "2020-01-01"}, "No policy has a day on cover by"),
        (POLICIES, {"policies": {"path": "policies.csv", "id": "number"}}, "set policies.start"),
        (pd.concat([POLICIES] * 3), {}, "repeat another's id and start"),
        (
            POLICIES[7:8],
            {"valuation_date": None, "claims": CLAIMS | {"date": None}},
            "open has no end date",
        ),
        (
            POLICIES[1:2].assign(years=0.5),
            {"policies": PERIODS | {"exposure": "years"}},
            "already stops at the valuation date",
        ),
    ],
)
def test_periods_that_cannot_be_read_are_refused(tmp_path, rows, settings, message):
    with pytest.raises(InputError, match=message):
        features(tmp_path, rows, **settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"policies": PERIODS | {"end": None}}, "needs both ends"),
        ({"policies": PERIODS | {"exposure_unit": "days"}}, "Set policies.exposure"),
        ({"claims": CLAIMS | {"as_at": "told"}}, "Set claims.id"),
        ({"claims": CLAIMS, "development": "chain_ladder"}, "report_date or claims.as_at"),
        ({"development": {"amounts": "chain_ladder"}}, "needs snapshots"),
        ({"development": "mack"}, "write none or chain_ladder"),
        ({"development": {12: 1.2}}, "set counts and amounts"),
        ({"development": {"counts": {12: 0}}}, "1.25 for 80% known"),
        ({"development": {"counts": {0.5: 2}}}, "by age in months"),
        ({"inflation": {"rate": "guess", "to": "2026-01-01"}}, "or write estimate"),
        (
            {"policies": PERIODS | {"start": None, "end": None}, "development": {"counts": [1.2]}},
            "when each policy was on cover",
        ),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        load_book(write_book(tmp_path, BOOK | settings, policies=POLICIES, claims=LOSSES))


@pytest.mark.public
def test_the_fleet_files_earn_their_published_exposure(tmp_path):
    keys = ["PolicyID", "LicNb", "BeginDate", "EndDate"]
    policies = {"path": str(shared_file("fleet_policies.parquet")), "id": keys}
    claims = {"path": str(shared_file("fleet_claims.parquet")), "policy_id": keys[:]}
    book = {
        "policies": policies | {"start": "BeginDate", "end": "EndDate"},
        "claims": claims | {"amount": "ClaimCharge"},
    }
    found = Features(write_book(tmp_path, book))
    assert round(found.policies.exposure.sum()) == 38_555
    assert "no_policy" not in set(found.losses.status)


@pytest.mark.public
def test_fremotor_claims_find_their_policy_year_by_date(tmp_path):
    policies = {"path": str(shared_file("fremotor_policies.parquet")), "id": "IDpol"}
    claims = {"path": str(shared_file("fremotor_claims.parquet")), "policy_id": "IDpol"}
    book = {
        "policies": policies | {"start": "Year", "end": "Year"},
        "claims": claims | {"amount": "Payment", "date": "OccurDate"},
    }
    found = Features(write_book(tmp_path, book))
    matched = found.losses[~found.losses.status.isin(["no_policy", "outside_periods"])]
    assert len(matched) == 7932
    starts = matched.policy_id.str.split("|").str[1]
    assert starts.tolist() == [str(datetime.date(day.year, 1, 1)) for day in matched.loss_date]
    assert found.periods.is_overlapped.sum() == 6
