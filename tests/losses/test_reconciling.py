"""Moving curves onto their means."""

import numpy as np
import pytest
from scipy import stats

from quantariff.fits.fitted.grids import LEVELS
from quantariff.losses.curves import Curves
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.pieces import LADDER
from quantariff.losses.reconciling import Reconciler

GRID = LEVELS[LEVELS < 0.905]
DEEP_GRID = np.r_[GRID, LADDER[(LADDER > 0.91) & (LADDER < 0.9995)]]


def pareto_curves(shapes, cap=np.inf, grid=GRID):
    shapes = np.array(shapes, dtype=float)
    knots = 1 + stats.genpareto.ppf(grid, shapes[:, None], scale=1000)
    return Curves(grid, np.minimum(knots, cap), 1000 + shapes * knots[:, -1], shapes, cap)


def even_claims(shape, count):
    return 1 + stats.genpareto.ppf((np.arange(count) + 0.5) / count, shape, scale=1000)


def reconciled(curves, means, amounts=None):
    """Without claims, it is fitted where curves and means agree, and then asked for others."""
    own = curves.mean()
    training = (own, own) if amounts is None else (amounts, means)
    return Reconciler().fit(curves, *training).apply(curves, means)


@pytest.mark.parametrize("cap", [np.inf, 5000, 1500])
@pytest.mark.parametrize("ratio", [0.01, 0.8, 1, 1.3, 100])
def test_any_mean_up_to_the_cap_is_met_and_no_shape_moves(cap, ratio):
    curves = pareto_curves([-0.4, 1e-12, 0.4, 0.95], cap)
    means = np.minimum(ratio * curves.mean(), cap)
    moved = reconciled(curves, means)
    assert moved.mean() == pytest.approx(means, rel=1e-7)
    assert moved.shape.tolist() == curves.shape.tolist()
    assert moved.knots.max() <= cap


@pytest.mark.parametrize("ratio", [1.5, 40])
def test_a_freak_claims_cost_goes_above_the_other_claims(ratio):
    amounts, curves = even_claims(0.2, 5000), pareto_curves(np.full(5000, 0.2), grid=DEEP_GRID)
    amounts[-1] += (ratio - 1) * amounts.sum()
    moved = reconciled(curves, np.full(5000, amounts.mean()), amounts)[:1]
    assert moved.mean() == pytest.approx(amounts.mean())
    assert moved.shape == 0.2
    usual, large = np.array([0.25, 0.5, 0.9]), np.array([0.99])
    assert moved.quantiles(usual) == pytest.approx(curves[:1].quantiles(usual), rel=0.05)
    # The 0.99 quantile of 5,000 such claims has a standard error of 5%.
    assert moved.quantiles(large) == pytest.approx(curves[:1].quantiles(large), rel=0.12)


def test_a_book_that_was_spared_its_largest_claims_keeps_its_tail():
    amounts, curves = even_claims(0.5, 5000), pareto_curves(np.full(5000, 0.5), grid=DEEP_GRID)
    amounts = np.minimum(amounts, amounts[-6])
    moved = reconciled(curves, np.full(5000, amounts.mean()), amounts)[:1]
    assert moved.mean() < 0.975 * curves.mean()[0]
    far = np.array([1 - 1e-6])
    assert moved.quantiles(far) == pytest.approx(curves[:1].quantiles(far), rel=0.15)


@pytest.mark.parametrize("cause", ["every claim", "large claims"])
def test_a_dear_groups_usual_claim_rises_only_where_the_data_say_so(cause):
    random, is_dear = np.random.default_rng(0), np.arange(12_000) < 2000
    curves = pareto_curves(np.full(12_000, 0.4), grid=DEEP_GRID)
    chances = random.random(12_000)
    if cause == "large claims":
        chances[:200] *= 0.025
    amounts = 1 + stats.genpareto.isf(chances, 0.4, scale=1000)
    dear = 1.6 * amounts[is_dear] if cause == "every claim" else amounts[is_dear]
    amounts[is_dear] = dear
    moved = reconciled(curves, np.where(is_dear, dear.mean(), curves.mean()), amounts)
    levels = np.array([0.5, 0.95])
    assert moved[:1].quantiles(levels)[0] == pytest.approx(np.quantile(dear, levels), rel=0.1)


def test_a_dear_groups_own_gap_does_not_stretch_the_others_tails():
    is_dear = np.arange(5000) < 500
    usual = pareto_curves(np.full(5000, 0.3), grid=DEEP_GRID)
    curves = usual.times(np.where(is_dear, 50.0, 1))
    means = curves.mean() * np.where(is_dear, 1.08, 1)
    amounts = np.r_[50 * 1.08 * even_claims(0.3, 500), even_claims(0.3, 4500)]
    moved, far = reconciled(curves, means, amounts)[-1:], np.array([0.9999])
    assert moved.quantiles(far) == pytest.approx(usual[-1:].quantiles(far), rel=0.05)


def test_a_mean_near_the_horizon_does_not_send_the_loss_beyond_it_wild():
    curves = LossCurves(**vars(pareto_curves([0.5, 0.5])), horizon=2000)
    moved = reconciled(curves, np.array([1.1 * curves.mean()[0], curves.highest_mean]))
    assert moved.mean()[0] == pytest.approx(1.1 * curves.mean()[0])
    assert 2 < moved.scale[1] / curves.scale[1] < 5
