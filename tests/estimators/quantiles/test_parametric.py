import numpy as np
import pytest
from scipy import sparse
from scipy.stats import norm

from quantariff.estimators import ParametricQuantiles
from quantariff.estimators.quantiles.basis import Basis
from quantariff.estimators.quantiles.integrated_loss import IntegratedLoss
from quantariff.estimators.quantiles.pinball import pinball_loss


@pytest.mark.parametrize("families", [["legendre"], ["normal"], ["legendre", "exponential"]])
def test_loss_and_derivatives_match_quadrature_even_where_quantiles_cross(families):
    random, basis = np.random.default_rng(0), Basis(families, 3)
    matrix, y = np.column_stack([np.ones(40), random.normal(size=40)]), random.normal(size=40)
    solution = random.normal(size=(len(basis.names), 2))
    loss = IntegratedLoss(sparse.csc_matrix(matrix), y, basis)
    point = loss.at(solution)
    assert point.is_decreasing_somewhere.any()

    levels = (np.arange(200_000) + 0.5) / 200_000
    by_quadrature = 40 * pinball_loss(y, matrix @ solution.T @ basis.value(levels).T, levels)
    assert point.loss == pytest.approx(by_quadrature, rel=1e-5)
    step = 1e-6 * random.normal(size=solution.shape)
    up, down = loss.at(solution + step), loss.at(solution - step)
    assert point.gradient @ step.ravel() == pytest.approx((up.loss - down.loss) / 2, rel=1e-5)
    change = (up.gradient - down.gradient) / 2
    assert loss.hessian(point) @ step.ravel() == pytest.approx(change, rel=1e-4, abs=1e-10)


def test_a_known_process_is_recovered_and_its_intervals_cover():
    truth, z_scores, rejections = np.array([7, 0.5, 0, 1, 0.4, 0]), [], 0
    for seed in range(150):
        random = np.random.default_rng(seed)
        X = random.uniform(size=(400, 2))
        amounts = random.lognormal(7 + 0.5 * X[:, 0], 1 + 0.4 * X[:, 0])
        fit = ParametricQuantiles([0.5], basis="normal").fit(X, amounts).inference_[0]
        z_scores.append((fit.estimate - truth) / np.sqrt(fit.covariance.diagonal()))
        rejections += {test["term"]: test["p_value"] for test in fit.wald_tests()}["x1"] < 0.05
    assert np.mean(z_scores, axis=0) == pytest.approx(0, abs=0.25)
    assert np.std(z_scores, axis=0) == pytest.approx(1, abs=0.15)
    assert 2 <= rejections <= 15


def test_coefficient_curves_are_the_basis_evaluated(risks):
    model = ParametricQuantiles([0.9], basis="normal").fit(risks["X"], risks["amount"])
    whole, at_level = model.inference_
    combine = np.kron([1, norm.ppf(0.9)], np.identity(4))
    assert at_level.estimate == pytest.approx(combine @ whole.estimate)
    assert at_level.covariance == pytest.approx(combine @ whole.covariance @ combine.T)


def test_the_crossing_check_finds_rows_whose_quantiles_fall():
    random = np.random.default_rng(1)
    x = np.r_[random.uniform(0, 1, 995), np.full(5, 2.0)]
    amounts = random.lognormal(7, np.abs(1.1 - x))
    model = ParametricQuantiles([0.1, 0.9], basis="normal").fit(x[:, None], amounts)
    assert model.crossing_share_ == 0.005
    assert (np.diff(model.predict_unsorted(x[:, None])) < 0).sum() == 5
