"""Each linear quantile model gives a sound fit, or a message that names the factor."""

import numpy as np
import pandas as pd
import pytest

from quantariff.estimators import (
    FitError,
    LinearQuantiles,
    ParametricQuantiles,
    WassersteinQuantiles,
)

LEVELS = [0.5, 0.9]
pytestmark = pytest.mark.filterwarnings("error")
every_model = pytest.mark.parametrize(
    "model", [LinearQuantiles, ParametricQuantiles, WassersteinQuantiles]
)


@pytest.fixture
def sample(risks):
    return risks["X"][:400].copy(), risks["amount"][:400].copy()


def assert_sound(fitted, X, amounts):
    quantiles = fitted.predict(X)
    assert ((amounts[:, None] < quantiles * (1 - 1e-6)).mean(axis=0) < np.add(LEVELS, 0.05)).all()
    assert ((amounts[:, None] <= quantiles * (1 + 1e-6)).mean(axis=0) > np.add(LEVELS, -0.05)).all()
    records = [
        record for fit in fitted.inference_ for record in fit.coefficients() + fit.wald_tests()
    ]
    assert all(
        np.isfinite(v) for record in records for v in record.values() if isinstance(v, float)
    )


@every_model
def test_a_third_of_claims_on_one_amount(model, sample):
    X, amounts = sample
    amounts[::3] = 200
    assert_sound(model(LEVELS).fit(X, amounts), X, amounts)


@every_model
def test_collinear_and_constant_columns(model, sample):
    X, amounts = sample
    X = X.assign(again=X.zone, months=12 * X.age, same=3.0, one="x")
    assert_sound(model(LEVELS).fit(X, amounts), X, amounts)


@every_model
def test_a_level_with_one_claim_is_fitted_as_the_base_and_says_so(model, sample):
    X, amounts = sample
    X.loc[0, "zone"], amounts[0] = "alone", 1.0
    fitted = model(LEVELS).fit(X, amounts)
    alone, base = fitted.predict(pd.DataFrame({"zone": ["alone", "b"], "age": 40}))
    assert alone.tolist() == base.tolist()
    statuses = {record["level"]: record["status"] for record in fitted.inference_[0].coefficients()}
    assert statuses["alone"] == "too_thin"


def test_more_columns_than_claims_need_the_penalty():
    random = np.random.default_rng(0)
    X = pd.DataFrame(random.normal(size=(2060, 80))).assign(
        district=(np.arange(2060) % 20).astype(str)
    )
    X, amounts = X[["district", *range(80)]], random.lognormal(7, 1, 2060)
    for model in (LinearQuantiles(), ParametricQuantiles(), WassersteinQuantiles(radius=0)):
        with pytest.raises(FitError, match=r"60 claims are too few .* starting with 'district'"):
            model.fit(X[:60], amounts[:60])
    robust = WassersteinQuantiles([0.9]).fit(X[:60], amounts[:60]).predict(X[60:])[:, 0]
    assert (amounts[60:] <= robust).mean() == pytest.approx(0.9, abs=0.08)


def test_a_level_whose_claims_are_nearly_all_one_amount(sample):
    X, amounts = sample
    amounts[np.flatnonzero(X.zone == "a")[3:]] = 500
    assert_sound(LinearQuantiles(LEVELS).fit(X[["zone"]], amounts), X, amounts)
    with pytest.raises(FitError, match=r"did not converge\. In level 'a' of 'zone', 9"):
        ParametricQuantiles(LEVELS).fit(X[["zone"]], amounts)


@pytest.mark.parametrize("model", [LinearQuantiles, WassersteinQuantiles])
def test_one_amount_for_every_claim(model, sample):
    X, _ = sample
    assert model(LEVELS).fit(X, np.full(400, 1204.0)).predict(X) == pytest.approx(1204, rel=1e-9)
