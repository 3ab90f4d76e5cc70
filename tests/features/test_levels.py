"""Trends by peril, steps, gaps, events and seasons, against known truths."""

import numpy as np
import pandas as pd
import pytest

from quantariff.errors import InputError
from support.untidy_books import (
    DAY,
    ESTIMATED,
    cost,
    drawn,
    features,
    renewed,
    yearly,
    years_before,
)

POLICIES = renewed(3000)
CLAIMS = drawn(np.random.default_rng(1), POLICIES)
FINAL = CLAIMS.paid.sum() / len(POLICIES)


def two_perils(seed=2):
    random = np.random.default_rng(seed)
    glass = drawn(random, POLICIES, 0.3, 400, 0.4).assign(peril="glass")
    injury = drawn(random, POLICIES, 0.15, 20_000, 0.7).assign(peril="injury")
    return pd.concat([glass, injury], ignore_index=True).assign(claim=lambda rows: rows.index)


def mean_claims(found):
    return found.losses.query("status == 'used'").groupby("peril").amount.mean()


def test_each_peril_has_its_own_trend_and_a_rare_one_borrows(tmp_path):
    claims = two_perils()
    claims.loc[claims.index[::500], "peril"] = "rare"
    claims["paid"] /= np.where(claims.peril == "injury", 1.12, 1) ** years_before(claims)
    found = features(tmp_path, POLICIES, claims, inflation=ESTIMATED)
    np.testing.assert_allclose(mean_claims(found)[:2], [400, 20_000], rtol=0.06)
    rates = found.peril_trends.applied_rate["severity"]
    assert rates["glass"] < rates["rare"] < rates["injury"]
    own = {"glass": {}, "rare": {}, "injury": {"inflation": {"rate": 0.12}}}
    given = features(tmp_path, POLICIES, claims, inflation=ESTIMATED | {"rate": 0}, perils=own)
    right = two_perils().groupby("peril").paid.mean()
    np.testing.assert_allclose(mean_claims(given)[:2], right, rtol=0.005)


@pytest.mark.parametrize("rate", [-0.1, "estimate"])
def test_a_frequency_trend_is_applied_to_uncut_counts(tmp_path, rate):
    policies = renewed(300)
    years = years_before(policies.assign(lost=policies.start + 182 * DAY))
    claims = drawn(np.random.default_rng(3), policies, 6 / 0.9**years)
    settings = {"inflation": ESTIMATED | {"frequency": rate}, "cleaning": {"max_claim_count": 3}}
    found = features(tmp_path, policies, claims, **settings)
    np.testing.assert_allclose(yearly(found, "paid_claim_count"), [6, 9, 12], rtol=0.04)


def test_a_step_that_is_given_leaves_no_trend(tmp_path):
    claims = CLAIMS.assign(paid=CLAIMS.paid * np.where(CLAIMS.lost >= "2024", 0.7, 1))
    steps = [{"date": "2024-01-01", "change": -0.3}, {"date": "2026-09-01", "change": 0.5}]
    found = features(tmp_path, POLICIES, claims, inflation=ESTIMATED | {"rate": 0, "steps": steps})
    assert cost(found) == pytest.approx(0.7 * FINAL, rel=1e-3)
    assert abs(found.trends.yearly_rate["severity"]) < 2 * found.trends.std_error["severity"]


@pytest.mark.parametrize(
    ("missing", "experience", "named"),
    [
        (
            ("2023-01-01", "2023-12-31"),
            {"exclude": [["2023-01-01", "2023-12-31"]]},
            "exclude: [[2023-01-01, 2023-12-31]]",
        ),
        (("2021-01-01", "2022-03-19"), {"start": "2022-03-20"}, "start: 2022-03-20"),
        (("2025-07-01", "2025-12-31"), {"end": "2025-06-30"}, "end: 2025-06-30"),
    ],
)
def test_cover_with_no_claims_is_named_and_can_be_left_out(tmp_path, missing, experience, named):
    claims = CLAIMS[~CLAIMS.lost.between(*missing)]
    with pytest.raises(InputError, match="too low") as refusal:
        features(tmp_path, POLICIES, claims)
    assert f"add {{{named}}} to experience" in str(refusal.value)
    found = features(tmp_path, POLICIES, claims, experience=experience)
    assert cost(found) == pytest.approx(FINAL, rel=0.02)
    # The claims of that time go with its cover.
    assert cost(features(tmp_path, POLICIES, CLAIMS, experience=experience)) == cost(found)
    assert cost(features(tmp_path, POLICIES, claims, experience={"gaps": "keep"})) < 0.92 * FINAL


def test_a_gap_in_one_peril_is_that_perils(tmp_path):
    claims = two_perils().query("peril == 'glass' or lost >= '2023'")
    with pytest.raises(InputError, match=r"start: 2023-01-01. to perils\.injury\.experience"):
        features(tmp_path, POLICIES, claims)
    perils = {"glass": {}, "injury": {"experience": {"start": "2023-01-01"}}}
    years = features(tmp_path, POLICIES, claims, perils=perils).observed.groupby("peril")[
        "observed"
    ]
    np.testing.assert_allclose(years.sum(), [15_000, 9000], rtol=0.001)


def test_totals_on_rows_have_gaps_too(tmp_path):
    claims = CLAIMS[CLAIMS.start != "2022-01-01"].assign(
        id=lambda x: x.id * 10_000 + x.start.dt.year
    )
    policies = POLICIES.assign(id=POLICIES.id * 10_000 + POLICIES.start.dt.year)
    undated = {"policies": {"start": None, "end": None, "date": "start"}, "claims": {"date": None}}
    with pytest.raises(InputError, match=r"exclude: ..2022-01-01, 2022-01-01"):
        features(tmp_path, policies, claims, **undated)
    found = features(
        tmp_path,
        policies,
        claims,
        experience={"exclude": [["2022-01-01", "2022-12-31"]]},
        **undated,
    )
    assert cost(found) == pytest.approx(FINAL, rel=0.02)


def with_storm(days=1):
    hit = drawn(np.random.default_rng(4), POLICIES[POLICIES.start == "2025-01-01"], 0.1, 6000)
    hit = hit.assign(lost=pd.Timestamp("2025-02-10") + hit.index % days * DAY, code="Ciara")
    return pd.concat([CLAIMS, hit.assign(claim=-1 - hit.claim)], ignore_index=True)


@pytest.mark.parametrize(
    ("days", "name"), [(1, "2025-02-10"), (5, "2025-02-10 to 2025-02-14"), (60, "Ciara")]
)
def test_an_event_makes_no_trend_and_comes_back_as_a_load(tmp_path, days, name):
    claims = with_storm(days).rename(columns={"code": "event"} if name == "Ciara" else {})
    found, calm = (features(tmp_path, POLICIES, rows) for rows in (claims, CLAIMS))
    assert set(found.losses.event.dropna()) == {name}
    np.testing.assert_allclose(found.trends.yearly_rate, calm.trends.yearly_rate, atol=0.005)
    assert cost(found) == pytest.approx(claims.paid.sum() / len(POLICIES), rel=1e-3)
    given = features(tmp_path, POLICIES, claims, events={"load": 0.05})
    assert cost(given) == pytest.approx(1.05 * FINAL, rel=0.01)
    assert calm.losses.event.isna().all()


def test_the_search_for_events_can_be_turned_off_and_ignores_a_day_that_is_always_busy(tmp_path):
    assert (
        features(tmp_path, POLICIES, with_storm(), events={"find": False}).losses.event.isna().all()
    )
    heaped = CLAIMS.lost.mask(CLAIMS.claim % 3 == 0, CLAIMS.lost.dt.to_period("M").dt.start_time)
    assert features(tmp_path, POLICIES, CLAIMS.assign(lost=heaped)).losses.event.isna().all()


def test_a_peril_that_is_all_events_is_still_priced(tmp_path):
    claims = with_storm().assign(peril=lambda rows: rows.code.fillna("fire"))
    found = features(tmp_path, POLICIES, claims)
    assert found.losses.amount.sum() == pytest.approx(claims.paid.sum())
    assert not found.loads.applied_load.any()


def test_holdout_rows_make_no_event_season_or_load(tmp_path):
    settings = {"holdout": {"column": "zone", "value": "C"}, "factors": {}}
    claims = with_storm().query("code != code or zone == 'C'")
    found = features(
        tmp_path, POLICIES, claims[(claims.zone != "C") | (claims.lost.dt.month < 4)], **settings
    )
    assert found.losses.event.isna().all()
    assert found.seasons.empty


@pytest.mark.parametrize("swing", [0.8, "summer only"])
def test_part_years_tilt_neither_the_frequency_nor_its_trend(tmp_path, swing):
    random, policies = np.random.default_rng(5), renewed(20_000, 2023)
    claims = drawn(random, policies, 0.4)
    wave = np.cos(2 * np.pi * claims.lost.dt.dayofyear / 365)
    chance = (wave < 0) * 1.0 if swing == "summer only" else (1 + swing * wave) / 2
    claims = claims[random.random(len(claims)) < chance]
    settings = {"experience": {"start": "2023-10-01"}, "valuation_date": "2025-04-30"}
    found = features(tmp_path, policies, claims, **settings)
    assert yearly(found, "claim_count") @ [0.5, 0.3, 0.2] == pytest.approx(0.27, rel=0.04)
    assert abs(found.trends.yearly_rate["frequency"]) < 3 * found.trends.std_error["frequency"]
    assert features(tmp_path, POLICIES, CLAIMS).seasons.empty


@pytest.mark.parametrize("dispersion", [0, 1])
def test_claims_that_inflation_adds_leave_the_dispersion_as_it_was(tmp_path, dispersion):
    random, policies = np.random.default_rng(6), renewed(10_000)
    proneness = random.gamma(1, 1, len(policies)) if dispersion else 1
    claims = drawn(random, policies, 0.3 * proneness, 2500, 1)
    claims["paid"] = claims.paid / 1.1 ** years_before(claims) - 1000
    settings = {"policies": {"deductible": 1000}, "inflation": ESTIMATED | {"rate": 0.1}}
    found = features(tmp_path, policies, claims[claims.paid > 0.01], **settings)
    assert found.losses.is_added.mean() > 0.12
    counts = found.policies.claim_count
    means = counts.groupby(found.policies.factor_1).transform("mean")
    assert ((counts - means) ** 2 - counts).sum() / (means**2).sum() == pytest.approx(
        dispersion, abs=0.12
    )


def test_a_peril_with_fewer_claims_than_effects_has_no_trend_of_its_own(tmp_path):
    random, names = np.random.default_rng(7), [f"x{place}" for place in range(8)]
    policies = POLICIES.assign(**{name: random.integers(6, size=len(POLICIES)) for name in names})
    claims = CLAIMS.assign(peril=np.where(CLAIMS.index % 110, "common", "rare"))
    found = features(tmp_path, policies, claims, factors=dict.fromkeys(names, "categorical"))
    severity = found.peril_trends.loc["severity"]
    assert np.isnan(severity.own_rate["rare"])
    assert severity.std_error["rare"] > severity.std_error["common"]


def test_a_storm_in_losses_that_are_dated_by_month_is_that_month(tmp_path):
    claims = with_storm().assign(lost=lambda rows: rows.lost.dt.strftime("%Y-%m"))
    found = features(tmp_path, POLICIES, claims[claims.index % 2 == 0])
    assert set(found.losses.event.dropna()) == {"2025-02-01 to 2025-02-28"}
