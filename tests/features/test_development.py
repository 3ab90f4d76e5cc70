"""Snapshots, development factors and trends, against known truths."""

import numpy as np
import pandas as pd
import pytest

from quantariff.errors import InputError
from support import write_book
from support.dated_books import CLAIMS, PERIODS, VALUED, ZONES, DatedBook, Features

SETTLING = DatedBook(valued_at=(0.6, 0.9))
SNAPSHOTS = CLAIMS | {"id": "claim", "as_at": "valued"}


def features(folder, policies, claims, **settings):
    book = {"policies": PERIODS, "claims": SNAPSHOTS, "factors": {"zone": "categorical"}}
    return Features(write_book(folder, book | settings, policies=policies, claims=claims))


def frequency_error(found):
    rows = found.policies
    right = rows.observed_exposure @ ZONES.rate[rows.factor_1].to_numpy()
    return rows.claim_count.sum() / right - 1


@pytest.mark.parametrize("is_claims_only", [False, True])
def test_the_last_value_by_the_valuation_date_counts(tmp_path, is_claims_only):
    policies, claims = DatedBook(300, valued_at=(0.6, 0.9)).tables()
    book = {"valuation_date": "2024-06-30"}
    book |= {"claims": SNAPSHOTS | {"policy_id": None}} if is_claims_only else {"policies": PERIODS}
    shuffled = claims.sample(frac=1, random_state=0)
    path = write_book(tmp_path, {"claims": SNAPSHOTS} | book, policies=policies, claims=shuffled)
    found, known = Features(path), claims[claims.valued == "2023-12-31"]
    used = found.losses[found.losses.status == "used"].set_index("claim_id")
    assert used.amount.to_dict() == dict(zip(known.claim.astype(str), known.paid, strict=True))
    assert (found.losses.status == "after_valuation").sum() == claims.claim.nunique() - len(known)
    assert found.losses.recorded_amount.sum() == pytest.approx(claims.paid.sum())
    if is_claims_only:
        assert found.policies.exposure.sum() == len(known)


def test_a_snapshot_must_have_a_date_and_come_once(tmp_path):
    policies, claims = DatedBook(100, valued_at=(0.6,)).tables()
    with pytest.raises(InputError, match="'claim' with 'valued' must identify each row"):
        features(tmp_path, policies, pd.concat([claims, claims[:1]]))
    claims.iloc[3, claims.columns.get_loc("valued")] = "9999-12-31"
    with pytest.raises(InputError, match="row 5, column 'valued': the date is empty or a place"):
        features(tmp_path, policies, claims)


def test_given_factors_shorten_the_exposure_and_raise_the_amounts_apart(tmp_path):
    policies = pd.DataFrame({"number": [1], "from": ["2023-01-01"], "to": ["2025-12-31"]})
    days = ["2025-01-01", "2024-12-31", "2024-01-01", "2023-12-31"]
    claims = pd.DataFrame({"number": 1, "lost": days, "paid": [100, 200, 300, 400]})
    given = {"counts": {6: 2, 12: 1.25}, "amounts": [1.5, 1.1]}
    book = {"policies": PERIODS, "claims": CLAIMS, "valuation_date": "2025-12-31"}
    path = write_book(tmp_path, book | {"development": given}, policies=policies, claims=claims)
    found = Features(path)
    np.testing.assert_allclose(found.losses.amount.sort_values(), [150, 220, 330, 400])
    observed = 184 / 2 + 181 / 1.25 + 731
    assert found.policies.observed_exposure[0] == pytest.approx(observed / 365.25)
    assert found.policies.exposure[0] == pytest.approx(1096 / 365.25)


def test_each_peril_is_reported_at_its_own_speed(tmp_path):
    found = Features(DatedBook(quick_share=0.5).write(tmp_path))
    assert (found.factors("claim_count", "quick").to_ultimate == 1).all()
    ages = np.array([3, 6, 12, 24])
    right = 1 - np.exp(-(ages - 0.5) * 30.44 / 150)
    known = 1 / found.factors("claim_count", "slow").to_ultimate[ages]
    np.testing.assert_allclose(known, right, atol=0.03)


def test_snapshots_alone_develop_the_counts_and_the_mean_claim(tmp_path):
    found = features(tmp_path, *SETTLING.tables(), development="chain_ladder")
    assert str(found.valuation) == str(VALUED)
    # Late reports are no part of the mean claim's growth.
    means = found.factors("mean_claim").to_ultimate
    np.testing.assert_allclose(means[[12, 24, 36]], [1 / 0.6, 1 / 0.9, 1], rtol=0.06)
    assert found.factors("claim_amount").to_ultimate[12] > 2.4
    assert abs(frequency_error(found)) < 0.05


def test_a_last_snapshot_in_mid_year_is_developed_from_its_own_age(tmp_path):
    policies, claims = DatedBook().tables()
    dates = [*(f"{year}-12-31" for year in range(2021, 2025)), "2025-06-30"]
    rows = pd.concat(claims[claims.told <= date].assign(valued=date) for date in dates)
    rows["paid"] *= np.where((pd.to_datetime(rows.valued) - rows.lost).dt.days < 365, 0.5, 1)
    found = features(tmp_path, policies, rows, development="chain_ladder")
    means = found.factors("mean_claim").to_ultimate
    np.testing.assert_allclose(means[[6, 12, 18]], [2, 2, 1], rtol=0.1)
    assert abs(frequency_error(found)) < 0.04


def test_late_claims_that_are_larger_raise_the_mean_but_one_alone_does_not(tmp_path):
    policies, claims = DatedBook(20_000, valued_at=(1,), inflation=0).tables()
    late_by = claims.told.dt.year - claims.lost.dt.year
    claims["paid"] *= np.where(late_by > 0, 2, 1)
    claims.loc[claims.claim == claims.claim[late_by == 2].min(), "paid"] = 3e6
    settings = {"development": "chain_ladder", "holdout": "none"}
    found = features(tmp_path, policies, claims, **settings)
    late = 1 - 1 / found.factors("claim_count").to_ultimate[12]
    assert found.factors("claim_amount").to_ultimate[24] > 1.15
    assert found.factors("mean_claim").to_ultimate[12] == pytest.approx(1 + late, rel=0.1)


def test_a_log_of_changes_with_claims_that_close_at_nil(tmp_path):
    policies, claims = DatedBook(mean_delay=20).tables()
    false = DatedBook(mean_delay=20).claims(
        policies.assign(proneness=0.5), np.random.default_rng(1)
    )
    false["claim"] += 10**6
    closed = false.assign(valued=false.told + pd.Timedelta(days=400), paid=0)
    rows = pd.concat([claims.assign(valued=claims.told), false.assign(valued=false.told), closed])
    settings = {"valuation_date": str(VALUED), "development": "chain_ladder"}
    found = features(tmp_path, policies, rows, **settings)
    assert found.factors("share_not_nil").to_ultimate[6] == pytest.approx(2 / 3, abs=0.03)
    assert abs(frequency_error(found)) < 0.04


@pytest.mark.parametrize(
    "book",
    [
        DatedBook(frequency_trend=-0.04),
        DatedBook(valued_at=(0.6, 0.9), inflation=0.0),
        DatedBook(deductible=500, limit=8000, inflation=0.1),
    ],
    ids=["late", "settling", "terms"],
)
def test_a_change_of_mix_is_no_trend(tmp_path, book):
    found = Features(book.write(tmp_path)).trends
    for measure, right in (("severity", book.inflation), ("frequency", book.frequency_trend)):
        assert abs(found.yearly_rate[measure] - right) < 2 * found.std_error[measure] < 0.07


def test_without_the_factors_the_change_of_mix_is_read_as_a_trend(tmp_path):
    found = Features(DatedBook(inflation=0).write(tmp_path, factors={})).trends
    assert found.yearly_rate["severity"] > 4 * found.std_error["severity"]


def test_inflation_acts_on_the_whole_loss_and_leaves_the_terms(tmp_path):
    book = DatedBook(30_000, deductible=1000, limit=3000, inflation=0.1, mean_delay=0)
    found = Features(book.write(tmp_path, inflation={"rate": 0.1, "to": "2026-07-01"}))
    rows = found.policies
    right = rows.exposure @ book.pure_premium(rows.factor_1)
    assert rows.claim_amount.sum() == pytest.approx(right, rel=0.025)
    assert found.losses.recorded_amount.sum() < 0.85 * right
    assert found.losses.amount.max() == 3000
    # By zone, the chance that a loss passes the deductible.
    passing = ZONES.rate * [0.4580, 0.6317, 0.8093]
    claims = rows.exposure @ passing[rows.factor_1].to_numpy()
    assert rows.claim_count.sum() == pytest.approx(claims, rel=0.025)


def test_holdout_rows_inform_neither_development_nor_trend(tmp_path):
    policies, claims = DatedBook(2000, valued_at=(0.6, 0.9)).tables()
    settings = {
        "development": "chain_ladder",
        "inflation": {"rate": "estimate", "to": "2026-07-01"},
    }
    before = features(tmp_path, policies, claims, **settings)
    held = before.policies.policy_id[before.policies.is_holdout].str.split("|").str[0].astype(int)
    is_changed = claims.number.isin(held) & (claims.valued > "2024")
    claims["paid"] *= np.where(is_changed, 9, 1)
    after = features(tmp_path, policies, claims[~is_changed | (claims.claim % 2 == 0)], **settings)
    assert after.policies.claim_amount.sum() > 1.3 * before.policies.claim_amount.sum()
    pd.testing.assert_frame_equal(before.development, after.development, check_exact=True)
    pd.testing.assert_frame_equal(before.trends, after.trends, check_exact=True)


def test_what_the_dates_cannot_show_is_refused(tmp_path):
    policies, claims = DatedBook(1000, valued_at=(0.6,)).tables()
    last = claims[claims.valued == "2025-12-31"]
    with pytest.raises(InputError, match="valued on two dates"):
        features(tmp_path, policies, last, development="chain_ladder")
    with pytest.raises(InputError, match="too few or too close in time"):
        one_quarter = last[last.lost.between("2025-01-01", "2025-03-31")]
        settings = {"inflation": {"rate": "estimate", "to": "2026-07-01"}}
        features(tmp_path, policies, one_quarter, experience={"gaps": "keep"}, **settings)
