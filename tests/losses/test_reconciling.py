"""Moving curves onto their means, and the intervals of the tail figures."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from quantariff.estimators import GeneralizedParetoTail
from quantariff.fits.fitted.grids import LEVELS
from quantariff.losses.curves import Curves
from quantariff.losses.reconciling import Reconciler
from quantariff.losses.uncertainty import Errors, TailFigures

GRID = LEVELS[LEVELS < 0.905]


def pareto_curves(shapes, cap=np.inf):
    shapes = np.array(shapes, dtype=float)
    knots = 1 + stats.genpareto.ppf(GRID, shapes[:, None], scale=1000)
    return Curves(GRID, np.minimum(knots, cap), 1000 + shapes * knots[:, -1], shapes, cap)


def reconciled(curves, means, amounts=None):
    """Without claims, it is fitted where curves and means agree, and then asked for others."""
    own = curves.mean()
    training = (own, own) if amounts is None else (amounts, means)
    return Reconciler().fit(curves, *training).apply(curves, means)


@pytest.mark.parametrize("cap", [np.inf, 5000, 1500])
@pytest.mark.parametrize("ratio", [0.01, 0.8, 1, 1.3, 100])
def test_any_mean_up_to_the_cap_is_met_within_the_shapes_bound(cap, ratio):
    curves = pareto_curves([-0.4, 1e-12, 0.4, 0.95], cap)
    means = np.minimum(ratio * curves.mean(), cap)
    moved = reconciled(curves, means)
    assert moved.mean() == pytest.approx(means, rel=1e-7)
    assert (np.abs(moved.shape - curves.shape) < 0.1001).all()
    assert moved.shape.max() <= 0.95
    assert moved.knots.max() <= cap


def test_a_heavy_tail_takes_the_gap_and_a_light_one_leaves_it_to_the_scale():
    curves = pareto_curves([0.1, 0.85])
    light, heavy = reconciled(curves, 0.87 * curves.mean()).knots[:, 10] / curves.knots[:, 10]
    assert light == pytest.approx(0.87, abs=0.015)
    assert heavy == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("ratio", [1.5, 40])
def test_a_freak_claims_cost_goes_to_the_tail_and_not_to_the_usual_claim(ratio):
    curves = pareto_curves([0.2, 0.2])
    means = ratio * curves.mean()
    assert reconciled(curves, means, means).knots == pytest.approx(curves.knots, rel=0.035)


@pytest.mark.parametrize(("cause", "median_rise"), [("every claim", 1.6), ("large claims", 1.06)])
def test_a_dear_groups_usual_claim_rises_only_where_the_data_say_so(cause, median_rise):
    random, is_dear = np.random.default_rng(0), np.arange(12_000) < 600
    curves = pareto_curves(np.full(12_000, 0.1))
    amounts = 1 + stats.genpareto.rvs(0.1, scale=1000, size=12_000, random_state=random)
    amounts[is_dear] *= 1.6 if cause == "every claim" else 1 + 15 * (np.arange(600) < 24)
    moved = reconciled(curves, curves.mean() * np.where(is_dear, 1.6, 1), amounts)
    # The median of 600 such claims has a standard error of 6%.
    assert moved.knots[0, 11] / curves.knots[0, 11] == pytest.approx(median_rise, rel=0.12)


@pytest.mark.parametrize("shape", [0.1, 0.5])
def test_the_90_percent_intervals_cover_a_known_truth_about_that_often(shape):
    def figures(curves, claims):
        levels, limits = np.array([0.9, 0.995]), np.array([50_000.0])
        return TailFigures(curves, np.array([claims]), 0, levels, 3000, limits, 0.95)

    random, covered = np.random.default_rng(0), []
    truth = figures(pareto_curves([shape]), 2000.0).ranges(Errors(0, 0, 0, 0, 0))[0]
    for _ in range(60):
        count = random.poisson(2000)
        amounts = 1 + stats.genpareto.rvs(shape, scale=1000, size=count, random_state=random)
        knots = np.quantile(amounts, GRID)
        tail = GeneralizedParetoTail().fit(np.zeros((count, 1)), amounts, np.full(count, knots[-1]))
        curves = replace(
            pareto_curves([tail.shape_]), knots=knots[None], scale=np.array([tail.scale_])
        )
        errors = Errors.of(amounts, 0.9, tail.shape_, count**-0.5)
        _, lower, upper = figures(curves, float(count)).ranges(errors)
        covered.append((lower <= truth) & (truth <= upper))
    assert np.min(np.mean(covered, axis=0)) >= 0.8
    assert np.mean(covered) < 0.98
