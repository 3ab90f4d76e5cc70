"""Ragged valuations, ledgers, coarse dates and slow segments, against the claims' final cost."""

import numpy as np
import pandas as pd
import pytest

from quantariff.errors import InputError
from support import write_book
from support.dated_books import Features
from support.untidy_books import (
    DAY,
    ESTIMATED,
    YEAR_ENDS,
    cost,
    drawn,
    features,
    renewed,
    reported,
    valued,
    yearly,
    years_before,
)

LADDER = {"development": "chain_ladder"}
POLICIES = renewed(2000)
CLAIMS = drawn(np.random.default_rng(1), POLICIES)
FINAL = CLAIMS.paid.sum() / len(POLICIES)


def test_a_few_rows_valued_off_the_day_move_no_price(tmp_path):
    rows = valued(CLAIMS)
    tidy = cost(features(tmp_path, POLICIES, rows, **LADDER))
    rows.loc[rows.index[rows.valued == "2024-12-31"][:3], "valued"] -= 2 * DAY
    rows.loc[rows.index[rows.valued == "2023-12-31"][:300], "valued"] += 3 * DAY
    rows = pd.concat([rows, rows[:1].assign(valued=pd.Timestamp("2022-05-17"))])
    assert cost(features(tmp_path, POLICIES, rows, **LADDER)) == pytest.approx(tidy, rel=1e-3)
    assert tidy == pytest.approx(FINAL, rel=0.01)


@pytest.mark.parametrize("last", ["2025-09-30", "2025-11-30"])
def test_a_last_valuation_off_the_cycle_gives_links_too(tmp_path, last):
    policies, claims = POLICIES[POLICIES.start >= "2023"], CLAIMS[CLAIMS.start >= "2023"]
    rows = valued(claims, ["2023-12-31", "2024-12-31", last])
    found = features(tmp_path, policies, rows, valuation_date=last, **LADDER)
    right = claims.paid[claims.lost <= last].sum() / found.policies.exposure.sum()
    assert cost(found) == pytest.approx(right, rel=0.02)


def test_histories_that_start_late_are_no_late_reports(tmp_path):
    rows = valued(CLAIMS)
    rows = rows[(rows.zone == "A") | (rows.valued >= "2024")]
    found = features(tmp_path, POLICIES, rows, **LADDER)
    assert cost(found) == pytest.approx(FINAL, rel=0.01)
    late = found.claims[found.claims.is_current & found.claims.starts_late]
    assert len(late) == ((CLAIMS.zone != "A") & (CLAIMS.lost < "2024")).sum()


def test_a_ledger_is_refused_as_values_and_developed_as_payments(tmp_path):
    rows = valued(CLAIMS)
    rows["paid"] -= rows.groupby("claim").paid.shift(fill_value=0)
    rows = rows[rows.paid > 0]
    with pytest.raises(InputError, match=r"look like payments .* claims\.increments: true"):
        features(tmp_path, POLICIES, rows, **LADDER)
    # Each as two payments on one day.
    halves = pd.concat([rows, rows]).assign(paid=lambda both: both.paid / 2)
    found = features(tmp_path, POLICIES, halves, claims={"increments": True}, **LADDER)
    assert cost(found) == pytest.approx(FINAL, rel=0.01)
    assert not found.claims.is_absent.any()


def test_a_claim_that_drops_out_is_named_and_is_nil_if_the_book_says_so(tmp_path):
    rows = valued(CLAIMS, share=lambda *_: 1)
    rows = rows[(rows.claim % 4 > 0) | (rows.valued.dt.year == rows.lost.dt.year)]
    silent = features(tmp_path, POLICIES, rows, **LADDER)
    assert cost(silent) == pytest.approx(FINAL, rel=0.005)
    dropped = ((CLAIMS.claim % 4 == 0) & (CLAIMS.lost < "2025")).sum()
    assert (silent.claims.is_absent & silent.claims.is_current).sum() == dropped
    nil = features(tmp_path, POLICIES, rows, claims={"absent": "nil"}, **LADDER)
    assert (nil.losses.status == "absent").sum() == dropped
    assert cost(nil) == pytest.approx(CLAIMS.paid[CLAIMS.claim % 4 > 0].sum() / 10_000, rel=0.015)


def test_a_value_from_before_the_loss_is_counted(tmp_path):
    rows = valued(CLAIMS)
    early = rows[rows.lost > "2025-03"][:7].assign(valued=pd.Timestamp(YEAR_ENDS[-2]))
    found = features(tmp_path, POLICIES, pd.concat([rows, early]), **LADDER)
    assert (found.claims.is_valued_before_loss & found.claims.is_current).sum() == 7
    assert cost(found) == pytest.approx(FINAL, rel=0.01)


@pytest.mark.parametrize("form", ["%Y", "%Y-01-01", "%Y-07-01", "%Y-%m", "%Y-%m-15"])
@pytest.mark.parametrize("until", ["2025-12-31", "2025-09-30"])
def test_a_loss_dated_by_its_year_or_month_is_priced_as_if_by_its_day(tmp_path, form, until):
    claims = reported(np.random.default_rng(2), CLAIMS, 120).query("told <= @until")
    settings = LADDER | {"inflation": {"rate": 0.1, "to": "2026-07-01"}, "valuation_date": until}
    right = cost(features(tmp_path, POLICIES, claims, **settings))
    found = features(
        tmp_path, POLICIES, claims.assign(lost=claims.lost.dt.strftime(form)), **settings
    )
    assert cost(found) == pytest.approx(right, rel=0.015)
    assert (found.losses.status == "used").all()


def test_a_year_of_loss_finds_the_cover_that_began_in_that_year(tmp_path):
    policies = POLICIES[POLICIES.start == "2024-01-01"].assign(start=pd.Timestamp("2024-09-01"))
    claims = CLAIMS[CLAIMS.lost.between("2024-09-01", "2024-12-31")]
    found = features(tmp_path, policies, claims.assign(lost=2024))
    assert (found.losses.status == "used").all()
    assert pd.to_datetime(found.losses.loss_date).dt.month.value_counts().size == 4


def test_a_segment_that_reports_slowly_is_no_good_risk(tmp_path):
    random, policies = np.random.default_rng(3), renewed(8000, 2022)
    claims = drawn(random, policies)
    right = claims.groupby("zone").size() / policies.groupby("zone").size()
    slow = reported(random, claims, np.where(claims.zone == "C", 300, 15))
    found = features(tmp_path, policies, slow, **LADDER)
    np.testing.assert_allclose(yearly(found, "claim_count"), right, rtol=0.03)
    assert set(found.development.segment.dropna()) == {"zone is C", "zone is not C"}
    even = features(tmp_path, policies, reported(random, claims, 100), **LADDER)
    assert even.development.segment.isna().all()


def test_a_segment_whose_claims_grow_has_its_own_factors(tmp_path):
    rows = valued(CLAIMS, share=lambda rows, age: np.where((rows.zone == "B") & (age < 2), 0.3, 1))
    right = CLAIMS.groupby("zone").paid.sum() / POLICIES.groupby("zone").size()
    np.testing.assert_allclose(
        yearly(features(tmp_path, POLICIES, rows, **LADDER)), right, rtol=0.01
    )


def test_the_loss_develops_and_then_meets_its_terms(tmp_path):
    policies = renewed(6000, 2022)
    claims = drawn(np.random.default_rng(4), policies, mean=5000, spread=1)
    rows = valued(
        claims, YEAR_ENDS[1:], lambda _, age: np.array([0.5, 0.75, 1, 1])[age.astype(int)]
    )
    rows["paid"] = (rows.paid - 500).clip(0, 10_000)
    found = features(
        tmp_path, policies, rows, policies={"deductible": 500, "limit": 10_000}, **LADDER
    )
    final = (claims.paid - 500).clip(0, 10_000)
    assert cost(found) == pytest.approx(final.sum() / len(policies), rel=0.01)
    latest = found.losses.query("status == 'used'").loc[lambda x: x.loss_date.map(str) > "2025"]
    assert (latest.amount == 10_000).mean() == pytest.approx(
        (final[final > 0] == 10_000).mean(), rel=0.2
    )
    assert abs(found.trends.yearly_rate["severity"]) < 2 * found.trends.std_error["severity"]


@pytest.mark.parametrize("kind", ["a few grow", "first estimates are wild"])
def test_unsettled_claims_keep_the_spread_of_settled_ones(tmp_path, kind):
    random, policies = np.random.default_rng(5), renewed(20_000, 2023)
    claims = drawn(random, policies, spread=0.6)
    if kind == "a few grow":
        claims["growth"] = np.where(random.random(len(claims)) < 0.05, 12, 1)
        claims["paid"] *= claims.growth
    else:
        claims["growth"] = random.lognormal(0.3, 0.8, len(claims))
    rows = valued(claims, YEAR_ENDS[2:], lambda rows, age: np.where(age < 1, 1 / rows.growth, 1))
    losses = features(tmp_path, policies, rows, **LADDER).losses.query("status == 'used'")
    latest, final = (
        losses.amount[losses.loss_date.map(str) > "2025"],
        claims.paid[claims.lost >= "2025"],
    )

    def tvar(amounts):
        return amounts.nlargest(len(amounts) // 50).mean()

    recorded = losses.recorded_amount[latest.index]
    assert abs(np.log(tvar(recorded) * latest.mean() / recorded.mean() / tvar(final))) > 0.4
    assert tvar(latest) == pytest.approx(tvar(final), rel=0.12)
    assert latest.mean() == pytest.approx(final.mean(), rel=0.05)


def test_a_ledger_of_claims_alone_gives_each_claim_its_whole_amount(tmp_path):
    rows = pd.DataFrame({"claim": np.repeat(np.arange(30), 2), "paid": [500, -100] * 30})
    rows = rows.assign(lost="2024-03-05", valued=["2024-04-01", "2024-05-09"] * 30)
    file = {
        "path": "claims.csv",
        "id": "claim",
        "amount": "paid",
        "date": "lost",
        "as_at": "valued",
    }
    found = Features(
        write_book(tmp_path, {"claims": file | {"increments": True}}, claims=rows)
    ).policies
    assert (found.claim_amount == 400).all()
    assert found.exposure.sum() == 30


@pytest.mark.parametrize("lists_nil_claims", [True, False])
def test_claims_that_grow_through_their_deductible_keep_their_number_and_trend(
    tmp_path, lists_nil_claims
):
    policies = renewed(12_000).assign(excess=lambda rows: np.where(rows.id // 10 % 2, 250, 1000))
    claims = drawn(np.random.default_rng(6), policies).assign(told=lambda rows: rows.lost)
    claims["paid"] /= 1.08 ** years_before(claims)
    settings = LADDER | {"policies": {"deductible": "excess"}, "inflation": ESTIMATED}

    def priced(rows):
        rows = rows.assign(paid=(rows.paid - rows.excess).clip(lower=0))
        return features(tmp_path, policies, rows[(rows.paid > 0) | lists_nil_claims], **settings)

    found, final = priced(valued(claims)), priced(valued(claims, share=lambda *_: 1))
    np.testing.assert_allclose(found.trends.yearly_rate, final.trends.yearly_rate, atol=0.012)
    assert cost(found) == pytest.approx(cost(final), rel=0.04)


def test_years_of_loss_cannot_be_developed_from_an_age_that_was_never_seen(tmp_path):
    rows = valued(CLAIMS, [*YEAR_ENDS[:-1], "2025-06-30"]).assign(lost=lambda x: x.lost.dt.year)
    with pytest.raises(InputError, match=r"age of 6 months\. Set valuation_date"):
        features(tmp_path, POLICIES, rows, valuation_date="2025-06-30", **LADDER)
    found = features(tmp_path, POLICIES, rows, valuation_date="2024-12-31", **LADDER)
    assert cost(found) == pytest.approx(CLAIMS.paid[CLAIMS.lost < "2025"].sum() / 8000, rel=0.01)


def test_small_even_payments_are_a_ledger_and_reserves_that_fall_are_not(tmp_path):
    def share(_, age):
        return np.where(age < 1, 1, 0.5)

    rows = valued(CLAIMS, share=share)
    assert cost(features(tmp_path, POLICIES, rows, **LADDER)) == pytest.approx(FINAL / 2, rel=0.01)
    rows["paid"] *= np.random.default_rng(7).uniform(0.9, 1.1, len(rows))
    with pytest.raises(InputError, match="look like payments"):
        features(tmp_path, POLICIES, rows, **LADDER)
