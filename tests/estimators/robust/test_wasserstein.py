import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize, minimize_scalar
from sklearn.base import clone

from quantariff.estimators import (
    FitError,
    LinearQuantiles,
    WassersteinQuantileRegressor,
    WassersteinQuantiles,
)
from quantariff.estimators.robust.radius import wasserstein_distance


def thin_sample(seed, rows=200):
    random = np.random.default_rng(seed)
    X = random.normal(size=(rows, 3))
    return X, 9 + 0.3 * X[:, 0] - 0.2 * X[:, 1] + random.normal(size=rows)


def dual_worst_loss(point, X, y, model):
    """The worst expected loss of any intercept and slopes, from the problem's Lagrangian dual."""
    tau, radius, p = model.quantile, model.radius_, model.order
    z, norm = y - point[0] - X @ point[1:], np.sqrt(point[1:] @ point[1:] + model.move_response)
    if p == 1:
        return np.maximum(tau * z, (tau - 1) * z).mean() + radius * max(tau, 1 - tau) * norm

    def dual(log_price):
        price = np.exp(log_price)
        # The most that moving one point gains: the maximum over d of slope * d - price * d^p.
        gain = [
            (1 - 1 / p) * s * (s / (price * p)) ** (1 / (p - 1))
            for s in (tau * norm, (1 - tau) * norm)
        ]
        return price * radius**p + np.maximum(tau * z + gain[0], (tau - 1) * z + gain[1]).mean()

    return minimize_scalar(dual, bracket=(-3, 3), method="brent", tol=1e-13).fun


@pytest.mark.parametrize("move_response", [True, False])
@pytest.mark.parametrize(
    ("order", "quantile"), [(1, 0.8), (1.5, 0.9), (2, 0.99), (2, 0.3), (3, 0.9)]
)
def test_the_fit_is_the_minimum_of_the_dual_problem(order, quantile, move_response):
    X, y = thin_sample(0, rows=80)
    X = X[:, :2] * [1, 4] + 2
    model = WassersteinQuantileRegressor(quantile, 0.1, order, False, move_response).fit(X, y)
    point = np.r_[model.intercept_, model.coef_]
    assert dual_worst_loss(point, X, y, model) == pytest.approx(model.worst_case_loss_, rel=1e-6)

    searched = np.array([y.mean(), 0.1, 0.1])
    for _ in range(3):
        options = {"xatol": 1e-8, "fatol": 1e-11}
        best = minimize(dual_worst_loss, searched, (X, y, model), "Nelder-Mead", options=options)
        searched = best.x
    assert best.fun == pytest.approx(model.worst_case_loss_, rel=1e-6)


def test_the_correction_is_the_closed_form_and_is_absent_at_order_one():
    X, y = thin_sample(1)
    model = WassersteinQuantileRegressor(0.99, radius=0.05, standardize=False).fit(X, y)
    norm = np.sqrt(1 + model.coef_ @ model.coef_)
    expected = 0.05 / 2 * (0.99**2 - 0.01**2) / np.sqrt(0.99 * 0.01) * norm
    assert model.intercept_correction_ == pytest.approx(expected)
    assert clone(model).set_params(order=1).fit(X, y).intercept_correction_ == 0


@pytest.mark.parametrize("standardize", [True, False])
def test_radius_zero_is_linear_quantile_regression(standardize):
    X, y = thin_sample(2)
    exact = LinearQuantiles([0.9]).fit(X, np.exp(y))
    for radius, tolerance in ((0, 1e-10), (1e-7, 1e-4)):
        model = WassersteinQuantileRegressor(0.9, radius, standardize=standardize).fit(X, y)
        assert model.coef_ == pytest.approx(exact.coef_[0], abs=tolerance)
        assert model.intercept_ == pytest.approx(exact.intercept_[0], abs=tolerance)


@pytest.mark.parametrize("radius", [0.1, "schedule", "cv", "yearly"])
def test_units_only_rescale_the_answer(radius):
    (X, y), years = thin_sample(3), np.arange(200) % 3
    amounts, units = np.exp(y), [1000, 1, 0.01]
    for model in (WassersteinQuantileRegressor(0.95, radius), WassersteinQuantiles([0.95], radius)):
        plain = clone(model).fit(X, amounts, years=years)
        rescaled = clone(model).fit(X * units, 1000 * amounts, years=years)
        assert rescaled.predict(X * units) == pytest.approx(1000 * plain.predict(X), rel=1e-6)
        assert rescaled.radius_ == pytest.approx(plain.radius_)


def test_the_schedule_shrinks_at_its_rate():
    small, large = (
        WassersteinQuantileRegressor().fit(*thin_sample(4, n)).radius_ for n in (100, 400)
    )
    assert small / large == pytest.approx(2 * (np.log(201) / np.log(801)) ** 0.25)


def test_cross_validation_picks_the_radius_with_least_held_out_loss():
    (X, y), folds = thin_sample(5), np.arange(200) % 4
    model = WassersteinQuantileRegressor(0.95)

    def held_out_loss(radius):
        residuals = np.empty(200)
        for held in (folds == fold for fold in range(4)):
            fit = clone(model).set_params(radius=radius).fit(X[~held], y[~held])
            residuals[held] = y[held] - fit.predict(X[held])
        return (residuals * (0.95 - (residuals < 0))).mean()

    candidates = clone(model).fit(X, y).radius_ * np.array([0.25, 0.5, 1, 2, 4])
    chosen = clone(model).set_params(radius="cv").fit(X, y, folds=folds).radius_
    assert chosen == pytest.approx(min(candidates, key=held_out_loss))


def test_the_yearly_radius_is_the_mean_drift():
    X, y = thin_sample(6, rows=50)
    model = WassersteinQuantileRegressor(radius="yearly", standardize=False)
    drifting = np.r_[y, y + 0.1, y + 0.4]
    years = np.repeat([2021, 2022, 2023], 50)
    assert model.fit(np.tile(X, (3, 1)), drifting, years=years).radius_ == pytest.approx(0.2)
    assert wasserstein_distance(y[:17], y[17:], 1) == pytest.approx(
        stats.wasserstein_distance(y[:17], y[17:])
    )


def test_200_claims_cover_their_99th_percentile_but_give_no_standard_error():
    fits = [WassersteinQuantileRegressor(0.99).fit(*thin_sample(seed)) for seed in range(100, 250)]
    X, _ = thin_sample(7, rows=1000)
    centre = 9 + 0.3 * X[:, 0] - 0.2 * X[:, 1]
    assert 0.987 < np.mean([stats.norm.cdf(fit.predict(X) - centre) for fit in fits]) < 0.993
    assert {record["std_error"] for record in fits[0].inference_[0].coefficients()} == {None}


@pytest.mark.parametrize("quantile", [0.5, 0.95])
def test_standard_errors_match_the_spread_over_samples(quantile):
    fits = [WassersteinQuantileRegressor(quantile).fit(*thin_sample(seed)) for seed in range(150)]
    stated = np.mean([np.sqrt(fit.inference_[0].covariance.diagonal()) for fit in fits], axis=0)
    actual = np.std([fit.inference_[0].estimate for fit in fits], axis=0)
    assert stated == pytest.approx(actual, rel=0.25)


@pytest.mark.parametrize(
    "options",
    [{"quantile": 1}, {"radius": -1}, {"radius": "big"}, {"order": 0.5}, {"radius": "yearly"}],
)
def test_a_bad_setting_is_named(options):
    with pytest.raises(FitError, match=next(iter(options))):
        WassersteinQuantileRegressor(**options).fit(*thin_sample(8))
