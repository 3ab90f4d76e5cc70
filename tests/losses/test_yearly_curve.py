"""A year's total against exact results and a simulation, from rare claims to very many."""

import json

import numpy as np
import pytest
from scipy import stats

from quantariff.estimators.means.count_law import CountLaw, Counts
from quantariff.estimators.shared import storage
from quantariff.fits.fitted.distribution import Severities
from quantariff.fits.fitted.grids import LEVELS
from quantariff.losses.compounding import Compounder
from quantariff.losses.curves import Curves
from quantariff.losses.sums import sum_quantiles
from quantariff.losses.yearly import levels_to_compound, sum_curves

GRID = LEVELS[LEVELS < 0.905]
UPPER = np.array([0.9, 0.93, 0.95, 0.975, 0.99, 0.995])
EVERYWHERE = 1 - np.geomspace(1, 1e-8, 500)
COUNTS = [(0.001, 0), (0.03, 0), (0.15, 1), (1, 0), (4, 3), (40, 0), (1000, 0)]


def varied_curves(count, cap=np.inf, seed=0):
    """Lognormal bodies of many widths, under tails from bounded to very heavy."""
    random = np.random.default_rng(seed)
    spread, size = random.uniform(0.6, 1.2, (count, 1)), random.lognormal(7, 0.3, (count, 1))
    knots = size * np.exp(spread * stats.norm.ppf(GRID.clip(min=1e-4)))
    scale, shape = 0.6 * spread[:, 0] * knots[:, -1], random.uniform(-0.1, 0.85, count)
    return Curves(GRID, np.minimum(knots, cap), scale, shape, cap).rounded()


def narrow_curves(count, seed):
    """Claims much alike in size, but for a thin and heavy tail."""
    random = np.random.default_rng(seed)
    spread = random.uniform(0.15, 0.5, (count, 1))
    knots = 1000 * np.exp(spread * stats.norm.ppf(GRID.clip(min=1e-4)))
    scale, shape = random.uniform(0.02, 0.4, count) * knots[:, -1], random.uniform(0.2, 0.9, count)
    return Curves(GRID, knots, scale, shape, np.inf).rounded()


def fitted(claims, counts):
    return Compounder(levels_to_compound(claims), counts.dispersion.max()).fit(claims, counts)


def totals(compounder, claims, counts):
    return Severities(sum_curves(compounder, claims, counts), counts.mean, None)


def simulated(claims, rate, dispersion, years):
    """One risk's totals given a claim, with nothing of the product's."""
    random, numbers = np.random.default_rng(0), np.arange(1, 3000)
    law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * rate)) if dispersion else None
    chances = (law or stats.poisson(rate)).pmf(numbers)
    year = np.repeat(np.arange(years), random.choice(numbers, years, p=chances / chances.sum()))
    level = (random.permutation(year.size) + 0.5) / year.size
    tail = stats.genpareto(claims.shape[0], scale=claims.scale[0])
    amounts = np.interp(level, GRID, claims.knots[0]) + tail.ppf(((level - 0.9) / 0.1).clip(min=0))
    return np.bincount(year, np.minimum(amounts, claims.caps[0]))


@pytest.mark.parametrize(("rate", "dispersion"), COUNTS)
def test_exponential_claims_give_the_exact_mixture_of_gammas(rate, dispersion):
    exponential = Curves(
        np.array([0, 1e-9]), np.full((1, 2), 1e-6), np.ones(1), np.zeros(1), np.inf
    )
    levels = np.r_[0.1, 0.5, UPPER]
    [found] = sum_quantiles(exponential, CountLaw(dispersion).counts(np.array([rate])), levels)
    numbers = np.arange(1, 3000)
    law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * rate)) if dispersion else None
    chances = (law or stats.poisson(rate)).pmf(numbers)
    low, high = (
        chances @ stats.gamma.cdf(found * by, numbers[:, None]) / chances.sum()
        for by in (0.995, 1.005)
    )
    assert (low < levels).all()
    assert (levels < high).all()


@pytest.mark.parametrize("cap", [np.inf, 9000])
@pytest.mark.parametrize(("rate", "dispersion"), COUNTS)
def test_every_risk_keeps_its_mean_stays_above_a_claim_and_follows_its_own_fft(
    rate, dispersion, cap
):
    claims, random = varied_curves(120 if rate > 10 else 400, cap), np.random.default_rng(1)
    counts = CountLaw(dispersion).counts(rate * random.lognormal(0, 0.3, len(claims)))
    # The prototypes come from other risks, as they do for a quote.
    compounder = fitted(varied_curves(2000, cap, seed=2), counts[np.arange(2000) % len(claims)])
    found = totals(compounder, claims, counts)
    for group in found.groups:
        own, yearly = claims[group.rows], counts[group.rows]
        assert yearly.any_claim * group.curves.mean() == pytest.approx(
            yearly.mean * own.mean(), rel=1e-7
        )
        assert (np.diff(group.curves.knots) >= 0).all()
    assert (found.quantiles(EVERYWHERE) >= claims.quantiles(EVERYWHERE) * (1 - 1e-7)).all()
    errors = np.abs(found.quantiles(UPPER) / sum_quantiles(claims, counts, UPPER) - 1)
    assert errors.mean() < 0.015
    assert errors.max() < 0.05


@pytest.mark.parametrize(
    ("rate", "dispersion", "cap"), [(0.1, 0, 9000), (0.4, 2, np.inf), (6, 0, np.inf), (3, 1, 4000)]
)
def test_the_curve_agrees_with_a_simulation(rate, dispersion, cap):
    claims = varied_curves(300, cap)
    counts = CountLaw(dispersion).counts(np.full(300, rate))
    found = totals(fitted(claims, counts), claims, counts).quantiles(UPPER)
    for risk in (100, 200):
        true = np.quantile(simulated(claims[[risk]], rate, dispersion, 300_000), UPPER)
        assert found[risk] == pytest.approx(true, rel=0.03)


@pytest.mark.parametrize("rate", [1e-6, 0.001, 0.2, 5])
@pytest.mark.parametrize("cap", [np.inf, 500.0])
def test_claims_of_one_amount_give_multiples_of_it(rate, cap):
    claims = Curves(GRID, np.full((1, GRID.size), 500.0), np.zeros(1), np.zeros(1), cap)
    counts = CountLaw().counts(np.array([rate]))
    [group] = sum_curves(fitted(claims, counts), claims, counts)
    assert group.curves.mean() == pytest.approx(500 * counts.mean_given_any, rel=1e-7)
    number = stats.poisson.isf(counts.any_claim * np.array([0.5, 0.05]), rate)
    assert group.curves.quantiles(np.array([0.5, 0.95]))[0] == pytest.approx(500 * number, rel=0.05)


def test_a_risks_curve_is_the_same_alone_in_a_batch_and_from_the_stored_model():
    claims = varied_curves(300)
    counts = CountLaw(0.5, 1).counts(np.full(300, 0.8), np.geomspace(0.05, 6, 300))
    compounder = fitted(claims[:100], CountLaw(0.5).counts(np.ones(100)))
    together = totals(compounder, claims, counts).quantiles(EVERYWHERE)
    for rows in (*([row] for row in range(7, 300, 4)), slice(None, None, -11)):
        restored = storage.from_json(Compounder, storage.to_json(compounder))
        alone = totals(restored, claims[rows], counts[rows]).quantiles(EVERYWHERE)
        assert np.array_equal(alone, together[rows])
    errors = totals(compounder, claims, counts).quantiles(UPPER) / sum_quantiles(
        claims, counts, UPPER
    )
    assert np.abs(errors - 1).max() < 0.05


@pytest.mark.parametrize(("rate", "cap", "seed"), [(0.15, 9000, 3), (0.4, 20000, 4), (1, 20000, 5)])
def test_no_risk_borrows_from_a_prototype_whose_cap_or_light_tail_is_unlike_its_own(
    rate, cap, seed
):
    claims = varied_curves(2000, cap, seed=seed + 10)
    counts = CountLaw().counts(rate * np.random.default_rng(1).lognormal(0, 0.3, len(claims)))
    found = totals(fitted(varied_curves(2000, cap, seed), counts), claims, counts).quantiles(UPPER)
    assert found == pytest.approx(sum_quantiles(claims, counts, UPPER), rel=0.05)


@pytest.mark.parametrize("rate", [0.01, 0.03, 0.08, 0.2, 1])
def test_a_risk_whose_claims_are_much_alike_follows_its_own_fft(rate):
    claims = narrow_curves(1000, seed=1)
    counts = CountLaw().counts(rate * np.random.default_rng(1).lognormal(0, 0.3, len(claims)))
    stored = storage.to_json(fitted(narrow_curves(1000, seed=2), counts))
    found = totals(storage.from_json(Compounder, stored), claims, counts).quantiles(UPPER)
    assert found == pytest.approx(sum_quantiles(claims, counts, UPPER), rel=0.05)


def test_a_released_model_still_borrows_for_narrow_curves_so_its_quotes_match_its_tables(
    monkeypatch,
):
    claims, counts = narrow_curves(300, seed=1), CountLaw().counts(np.full(300, 0.03))
    with monkeypatch.context() as released:
        released.setattr("quantariff.losses.compounding.NARROW", 0.0)
        compounder = fitted(claims, counts)
        built = compounder.predict(claims, counts)
    state = json.loads(storage.to_json(compounder)) | {"version": 4}
    del state["learned"]["narrow_"]
    restored = storage.from_json(Compounder, json.dumps(state))
    assert np.array_equal(restored.predict(claims, counts), built)


def test_a_stored_model_takes_no_fft_for_a_risk_that_it_was_fitted_on(monkeypatch):
    claims, counts = varied_curves(20), CountLaw(0.5).counts(np.geomspace(0.02, 0.1, 20))
    compounder = fitted(claims, counts)
    restored = storage.from_json(Compounder, storage.to_json(compounder))
    monkeypatch.delattr(Compounder, "_computed")
    assert np.array_equal(restored.predict(claims, counts), compounder.predict(claims, counts))


@pytest.mark.parametrize("dispersion", [0, 0.5, 4])
def test_the_chances_of_each_count_are_scipys(dispersion):
    means = np.array([0.01, 0.4, 6])
    found = Counts(means, np.full(3, float(dispersion))).chances(12)
    law = stats.poisson(means[:, None])
    if dispersion:
        law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * means[:, None]))
    assert found == pytest.approx(law.pmf(np.arange(13)), rel=1e-9)
