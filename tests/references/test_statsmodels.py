"""The GLMs against statsmodels."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from quantariff import estimators
from quantariff.estimators import ExposureLogit, GammaGLM, PoissonGLM
from support import shared_file

FACTORS = ["veh_body", "area", "gender", "veh_value"]
FORMULA = " + ".join(FACTORS)


def dummies(X):
    return np.column_stack([np.ones(len(X)), X.zone == "a", X.zone == "c", X.age])


def coefficients(model):
    return np.r_[model.intercept_, model.coef_]


def test_poisson_matches_statsmodels_with_a_log_offset(risks):
    model = PoissonGLM().fit(risks["X"], risks["count"], risks["exposure"])
    reference = sm.GLM(
        risks["count"], dummies(risks["X"]), sm.families.Poisson(), exposure=risks["exposure"]
    ).fit(tol=1e-13)
    assert coefficients(model) == pytest.approx(reference.params, rel=1e-6)
    yearly = np.exp(dummies(risks["X"]) @ reference.params)
    assert model.no_claim_probability(risks["X"]) == pytest.approx(np.exp(-yearly), rel=1e-6)


def test_weighted_gamma_matches_statsmodels(risks):
    weight = 1 + risks["count"]
    model = GammaGLM().fit(risks["X"], risks["amount"], weight)
    family = sm.families.Gamma(sm.families.links.Log())
    reference = sm.GLM(risks["amount"], dummies(risks["X"]), family, var_weights=weight)
    assert coefficients(model) == pytest.approx(reference.fit(tol=1e-13).params, rel=1e-6)


def test_logit_at_unit_exposure_matches_statsmodels(risks):
    model = ExposureLogit().fit(risks["X"], risks["count"])
    reference = sm.Logit(risks["count"] > 0, dummies(risks["X"])).fit(disp=0)
    assert coefficients(model) == pytest.approx(reference.params, rel=1e-6)


@pytest.fixture(scope="module")
def cars():
    return pd.read_parquet(shared_file("datacar.parquet"))


def reference(formula, rows, family, **weights):
    return smf.glm(formula, rows, family=family, **weights).fit(tol=1e-13)


@pytest.mark.public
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


@pytest.mark.public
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


@pytest.mark.public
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
