"""Which rows stand for the coming year, and at which day's rates each was charged."""

import datetime

import numpy as np
import pandas as pd
import pytest

from quantariff.errors import InputError
from support import write_book
from support.dated_books import CLAIMS, PERIODS, DatedBook, Features, in_two

ONE_CLAIM = pd.DataFrame({"number": [0], "lost": ["2024-02-01"], "paid": [100]})


def features(folder, policies, columns=None, **settings):
    book = {"policies": PERIODS | (columns or {}), "claims": CLAIMS} | settings
    return Features(write_book(folder, book, policies=policies, claims=ONE_CLAIM))


def terms(starts, months=12):
    starts = pd.DatetimeIndex(starts)
    ends = starts + pd.DateOffset(months=months) - pd.Timedelta(days=1)
    return pd.DataFrame({"number": range(len(starts)), "from": starts, "to": ends})


@pytest.mark.parametrize(
    ("every", "valued", "day"),
    [
        ("D", "2024-09-30", "2024-09-30"),
        ("YS", "2025-06-30", "2024-12-31"),
        # The last two are extracts of underwriting years, which run off.
        ("D", "2025-06-30", "2024-12-31"),
        ("MS", "2026-06-30", "2024-12-31"),
    ],
)
def test_the_day_in_force_is_the_last_before_the_book_runs_off(tmp_path, every, valued, day):
    starts = pd.date_range("2022-01-01", "2024-12-31", freq=every)[::-1]
    scope = features(tmp_path, terms(starts), valuation_date=valued).scope()
    assert (scope["basis"], str(scope["in_force_date"])) == ("in_force", day)


@pytest.mark.parametrize(
    ("day", "fault"), [("2023-12-31", "No policy"), ("2025-03-31", "renewals")]
)
def test_a_day_that_the_file_has_no_whole_book_for_is_refused(tmp_path, day, fault):
    rows = terms(pd.date_range("2024-01-01", "2024-12-31"))
    found = features(tmp_path, rows, valuation_date="2024-12-31", portfolio={"in_force": day})
    with pytest.raises(InputError, match=f"{fault}.* runs from 2024-01-01 to 2024-12-31"):
        found.scope()


def test_a_fleet_keeps_its_size_and_a_short_row_becomes_a_year(tmp_path):
    rows = pd.concat([terms(["2024-01-01"] * 2), terms(["2024-07-01"] * 2, months=6)])
    rows = rows.assign(number=range(4), years=[1, 12, 0.5, 5], paid=[400, 4800, 200, 2000])
    columns = {"exposure": "years", "charged_premium": "paid"}
    found = features(tmp_path, rows, columns, valuation_date="2024-09-30").periods
    np.testing.assert_allclose(found.yearly_exposure, [1, 12, 1, 10], rtol=0.01)
    np.testing.assert_allclose(found.charged_rate, 400)


@pytest.mark.parametrize("half_yearly", [0, 0.3, 1])
def test_a_renewal_has_its_own_days_rates_and_a_change_in_mid_term_does_not(tmp_path, half_yearly):
    random = np.random.default_rng(0)
    years = terms(pd.Timestamp("2023-06-01") + pd.to_timedelta(random.integers(0, 200, 600), "D"))
    short = years["from"][: int(600 * half_yearly)]
    halves = (terms(starts, months=6) for starts in (short, short + pd.DateOffset(months=6)))
    whole = pd.concat([*halves, years[len(short) :]]).assign(sold=lambda rows: rows["from"])
    found = features(tmp_path, in_two(whole, random), valuation_date="2024-12-31").periods
    is_right = pd.to_datetime(found.written_date) == np.tile(whole.sold, 2)
    assert is_right.mean() > 0.99


@pytest.mark.parametrize("strays", [[], ["2016-03-15"], ["2016-03-15", "2016-09-01", "2042-01-01"]])
def test_a_stray_date_does_not_lengthen_a_claims_only_book(tmp_path, strays):
    days = np.datetime64("2022-01-01") + np.random.default_rng(0).integers(0, 1461, 2000)
    claims = pd.DataFrame({"lost": [*days.astype(str), *strays], "paid": 9})
    book = {"claims": CLAIMS | {"policy_id": None}}
    scope = Features(write_book(tmp_path, book, claims=claims)).scope()
    assert scope["years"] == pytest.approx(4, rel=0.01)
    assert bool(scope["suggested_by"]) == bool(strays)


@pytest.mark.parametrize("every", ["D", "MS", "YS"])
def test_the_claims_dates_give_their_years_however_coarse_they_are(tmp_path, every):
    claims = pd.DataFrame(
        {"lost": pd.date_range("2010-01-01", "2020-12-31", freq=every), "paid": 9}
    )
    book = {"claims": CLAIMS | {"policy_id": None}}
    scope = Features(write_book(tmp_path, book, claims=claims)).scope()
    assert scope["has_frequency"] and scope["years"] == pytest.approx(11, rel=0.001)


@pytest.mark.parametrize(("years", "suggested"), [(1, None), (2, 2), (5, 5)])
def test_dates_over_several_years_are_noticed_unless_the_years_are_given(
    tmp_path, years, suggested
):
    random = np.random.default_rng(0)
    sold = np.datetime64("2020-01-01") + random.integers(0, 365 * years, 3000)
    policies = pd.DataFrame({"number": range(3000), "sold": sold})
    claims = pd.DataFrame({"number": range(3000), "paid": 9})
    claims["lost"] = sold + random.integers(0, 365, 3000)
    book = {"policies": {"path": "policies.csv", "id": "number", "date": "sold"}, "claims": CLAIMS}
    for given, expected in (({}, suggested), ({"years": 1}, None), ({"in_force": "all"}, None)):
        path = write_book(tmp_path, book | {"portfolio": given}, policies=policies, claims=claims)
        assert Features(path).scope()["suggested_years"] == expected


def test_a_factor_named_like_a_year_is_noticed_and_a_year_of_birth_is_not(tmp_path):
    rows = pd.DataFrame({"sold": datetime.date(2024, 1, 1), "number": range(400)})
    rows = rows.assign(Policy_Year=2020 + rows.number % 4, birth_year=1950 + rows.number % 50)
    book = {"policies": {"path": "policies.csv", "id": "number", "date": "sold"}, "claims": CLAIMS}
    for factor, expected in (("Policy_Year", 4), ("birth_year", None)):
        settings = book | {"factors": {factor: "numeric"}}
        path = write_book(tmp_path, settings, policies=rows, claims=ONE_CLAIM)
        assert Features(path).scope()["suggested_years"] == expected


def test_a_development_factor_has_the_error_that_repeated_books_show(tmp_path):
    truth, found = DatedBook(2500, valued_at=(0.6, 0.9)), []
    for seed in range(12):
        books = Features(truth.write(tmp_path, seed, holdout="none", inflation=None))
        found += [books.factors("claim_count").loc[6], books.factors("mean_claim").loc[12]]
    for _, rows in pd.DataFrame(found).groupby("measure"):
        spread = np.log(rows.to_ultimate.astype(float)).std()
        assert 0.6 < rows.std_error.mean() / spread < 1.7
