"""Frequency, mean-severity and total-loss models, against other libraries and known truths."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from glum import GeneralizedLinearRegressor
from scipy import stats
from sklearn.base import clone

from quantariff import estimators, registry
from quantariff.book import Book
from quantariff.estimators.means.tweedie import log_series
from quantariff.fits import mean_severity
from quantariff.fits.inputs import Sample
from quantariff.fits.selection import choose
from support import shared_file

FACTORS = ["veh_body", "area", "gender", "veh_value"]
FORMULA = " + ".join(FACTORS)
COUNT_MODELS = [name for name in registry.ESTIMATORS["frequency"] if name != "logit"]
BOOSTERS = [estimators.CatBoostFrequency, estimators.XGBoostFrequency]


@pytest.fixture(scope="module")
def cars():
    return pd.read_parquet(shared_file("datacar.parquet"))


def reference(formula, rows, family, **weights):
    return smf.glm(formula, rows, family=family, **weights).fit(tol=1e-13)


def test_poisson_and_spline_glms_match_statsmodels_on_datacar(cars):
    X, family = cars[FACTORS], sm.families.Poisson()
    for model in (estimators.PoissonGLM(), estimators.SplineGLM(4)):
        model.fit(X, cars.numclaims, cars.exposure)
        formula = f"numclaims ~ {FORMULA}"
        if knots := model.design_.knots.get("veh_value"):
            formula = formula.replace(
                "veh_value", f"cr(veh_value, knots={knots[1:-1]}, constraints='center')"
            )
        fitted = reference(formula, cars, family, exposure=cars.exposure).fittedvalues
        assert np.allclose(model.expected_claims(X, cars.exposure), fitted, rtol=1e-6, atol=0)


def test_the_negative_binomial_matches_statsmodels_on_datacar(cars):
    model = estimators.NegativeBinomialGLM().fit(cars[FACTORS], cars.numclaims, cars.exposure)
    joint = smf.negativebinomial(f"numclaims ~ {FORMULA}", cars, exposure=cars.exposure)
    poisson = smf.poisson(f"numclaims ~ {FORMULA}", cars, exposure=cars.exposure).fit(disp=0)
    fit = joint.fit(np.r_[poisson.params, 0.4], method="newton", tol=1e-11, disp=0)
    alpha, yearly = fit.params["alpha"], np.exp(joint.exog @ fit.params[:-1])
    assert model.dispersion_ == pytest.approx(alpha, rel=1e-6)
    assert np.allclose(model.predict(cars[FACTORS]), yearly, rtol=1e-6, atol=0)
    zero = stats.nbinom.pmf(0, 1 / alpha, 1 / (1 + alpha * yearly))
    assert np.allclose(model.no_claim_probability(cars[FACTORS]), zero, rtol=1e-6)


def test_gamma_and_tweedie_glms_and_their_intervals_match_statsmodels_on_datacar(cars):
    claims = cars.query("numclaims > 0").eval("average = claimcst0 / numclaims")
    gamma = estimators.GammaGLM({"gender": "F"}).fit(
        claims[FACTORS], claims.average, claims.numclaims
    )
    family = sm.families.Gamma(sm.families.links.Log())
    fit = reference(f"average ~ {FORMULA}", claims, family, var_weights=claims.numclaims)
    assert np.allclose(gamma.predict(claims[FACTORS]), fit.fittedvalues, rtol=1e-6, atol=0)
    male, female = (pa.Table.from_pandas(claims[FACTORS][:1].assign(gender=g)) for g in "MF")
    assert gamma.contrasts(male, female).margin == pytest.approx(
        1.96 * fit.bse["gender[T.M]"], rel=1e-3
    )

    tweedie = estimators.TweedieGLM().fit(cars[FACTORS], cars.claimcst0, cars.exposure)
    family = sm.families.Tweedie(var_power=tweedie.power_)
    fit = reference(f"I(claimcst0 / exposure) ~ {FORMULA}", cars, family, var_weights=cars.exposure)
    assert np.allclose(tweedie.predict(cars[FACTORS]), fit.fittedvalues, rtol=1e-6, atol=0)


@pytest.mark.parametrize(
    ("y", "dispersion", "power"), [(0.3, 2, 1.5), (40, 0.01, 1.2), (3, 5, 1.9)]
)
def test_the_tweedie_density_is_a_poisson_mixture_of_gammas(y, dispersion, power):
    claims, shape = y ** (2 - power) / (2 - power) / dispersion, (2 - power) / (power - 1)
    n = np.arange(1, 20_000)
    exact = stats.poisson.pmf(n, claims) @ stats.gamma.pdf(y, n * shape, scale=y / claims / shape)
    kernel = y ** (2 - power) / (1 - power) / dispersion - claims
    assert kernel + log_series(np.array([y]), np.array([dispersion]), power) == pytest.approx(
        np.log(exact), abs=1e-6
    )


def test_the_tweedie_power_is_recovered(risks):
    totals = np.random.default_rng(0).gamma(3 * risks["count"], 100)
    model = estimators.TweedieGLM().fit(risks["X"], totals, risks["exposure"])
    assert model.power_ == pytest.approx((3 + 2) / (3 + 1), abs=0.02)


def test_counts_that_vary_less_than_poisson_have_no_dispersion_even_without_factors(risks):
    nothing = np.zeros((6000, 1))
    assert estimators.NegativeBinomialGLM().fit(nothing, np.arange(6000) % 2).dispersion_ == 0
    counts = np.random.default_rng(0).negative_binomial(2, 1 / (1 + risks["exposure"] / 2))
    model = estimators.NegativeBinomialGLM().fit(nothing, counts, risks["exposure"])
    assert (model.dispersion_, model.predict(nothing)[0]) == pytest.approx((0.5, 1), rel=0.15)


@pytest.mark.parametrize("name", COUNT_MODELS)
def test_exposure_scales_the_expected_claims_in_fitting_and_predicting(risks, name):
    X, years = risks["X"], risks["exposure"]
    model = registry.create("frequency", {"name": name}, {}).fit(X, risks["count"], years)
    claims = model.expected_claims(X, years)
    assert model.expected_claims(X, 2 * years) == pytest.approx(2 * claims)
    for rows in (years < 0.7, years > 1.4):
        assert claims[rows].sum() == pytest.approx(risks["count"][rows].sum(), rel=0.12)
    doubled = clone(model).fit(X, risks["count"], 2 * years)
    assert doubled.predict(X) == pytest.approx(model.predict(X) / 2, rel=1e-3)


@pytest.mark.parametrize("estimator", [estimators.PoissonGLM, estimators.PoissonGAM])
def test_the_quick_fold_fits_are_the_real_ones(risks, estimator):
    X, counts, years, folds = risks["X"], risks["count"], risks["exposure"], np.arange(6000) % 5
    model = estimator().fit(X, counts, years, folds)
    if estimator is estimators.PoissonGLM:
        matrix, ridge = model.design_.matrix(pa.Table.from_pandas(X)), np.zeros(4)
    else:
        matrix, ridge = model.model_.matrix(pa.Table.from_pandas(X)), model.ridge_
    for rows, found in ((folds != 0, model.out_of_fold_), (folds >= 0, model.predict(X))):
        peer = GeneralizedLinearRegressor(
            family="poisson", alpha=1 / rows.sum(), P2=ridge[1:], gradient_tol=1e-9
        )
        peer.fit(matrix[rows][:, 1:].toarray(), counts[rows], offset=np.log(years[rows]))
        assert found[::5] == pytest.approx(peer.predict(matrix[::5, 1:].toarray()), rel=3e-3)


def test_the_gam_follows_a_curve_and_a_jump_and_drops_noise():
    random = np.random.default_rng(0)
    X = pd.DataFrame(
        {"age": random.uniform(18, 90, 60_000), "scale": random.integers(0, 40, 60_000)}
    )
    X["noise"] = random.choice(list("abcdefghijklmnopqrst"), 60_000)
    true = 0.2 * np.exp(((X.age - 50) / 30) ** 2 + 0.8 * (X.scale == 17))
    counts = random.poisson(true)
    errors = [
        np.abs(model.fit(X, counts).predict(X) / true - 1).mean()
        for model in (estimators.PoissonGAM(), estimators.SplineGLM(), estimators.PoissonGLM())
    ]
    assert errors[0] < 0.05
    assert errors == sorted(errors)


@pytest.mark.parametrize("estimator", BOOSTERS)
def test_a_monotone_constraint_holds_against_the_data(estimator):
    random = np.random.default_rng(0)
    X = pd.DataFrame({"zone": random.choice(list("ab"), 8000), "age": random.uniform(18, 90, 8000)})
    counts = random.poisson(0.3 * np.exp(((X.age - 60) / 30) ** 2))
    ages = pd.DataFrame({"zone": "a", "age": np.arange(18, 90)})
    free, held = (
        estimator(monotone=monotone).fit(X, counts).predict(ages)
        for monotone in (None, {"age": "decreasing"})
    )
    assert free[-1] > 1.5 * free.min()
    assert (np.diff(held) <= 1e-9).all()
    assert held[0] > 2 * held[-1]


@pytest.mark.parametrize("name", registry.ESTIMATORS["mean_severity"])
def test_a_mean_is_on_the_money_scale_not_the_medians(risks, name):
    model = registry.create("mean_severity", {"name": name}, {}).fit(risks["X"], risks["amount"])
    ratio = model.predict(risks["X"]) / np.exp(risks["log_median"] + 0.8**2 / 2)
    assert ratio.mean() == pytest.approx(1, abs=0.05)
    assert np.abs(ratio - 1).mean() < 0.12


def test_one_huge_claim_does_not_decide_a_relativity_under_auto(risks):
    X, amounts = risks["X"][:1500], risks["amount"][:1500].copy()
    book = Book(name="b", claims={"path": "c", "amount": "paid"})
    probes = pd.DataFrame({"zone": ["b", "c"], "age": 40.0})

    def relativities():
        outcomes = pa.table(
            {"amount": amounts, "weight": np.ones(1500), "fold": np.arange(1500) % 5}
        )
        sample = Sample(pa.Table.from_pandas(X), outcomes)
        auto = choose(mean_severity.TASK, book, sample, "per_claim", {}).published.estimator
        return np.array(
            [
                np.divide(*one.predict(probes))
                for one in (auto, estimators.GammaGLM().fit(X, amounts))
            ]
        )

    before = relativities()
    amounts[np.argmax(X.zone == "b")] = 1e4 * np.median(amounts)
    auto, plain = relativities() / before
    assert auto == pytest.approx(1, abs=0.03)
    assert plain > 3
