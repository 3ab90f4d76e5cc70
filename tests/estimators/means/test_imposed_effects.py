"""Offsets, monotone effects and interactions, against statsmodels and known truths."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.optimize import minimize

from quantariff import estimators, registry
from quantariff.estimators import FitError
from support.estimators import EVERY_MODEL, outcome

MEANS = [one for one in EVERY_MODEL if one[0] in ("frequency", "mean_severity", "direct")]


@pytest.fixture(scope="module")
def rows():
    random, count = np.random.default_rng(3), 6000
    X = pd.DataFrame(
        {
            "zone": random.choice(list("abc"), count),
            "fuel": random.choice(["diesel", "petrol"], count),
            "age": random.integers(18, 80, count) * 1.0,
            "power": random.lognormal(4, 0.6, count).round(),
        }
    )
    # Age is a valley, and power rises in two zones and falls in the third.
    signal = ((X.age - 55) / 30) ** 2 / 2 + np.where(X.zone == "c", -0.5, 0.5) * np.log(
        X.power / 55
    )
    offset = random.normal(0, 0.5, count) + 0.5 * (X.zone == "a").to_numpy()
    mean = np.exp(signal + offset).to_numpy()
    return {
        "X": X,
        "offset": offset,
        "count": random.poisson(0.3 * mean),
        "amount": random.gamma(2, 500 * mean),
    }


@pytest.mark.parametrize(
    ("model", "y", "family"),
    [
        (estimators.PoissonGLM, "count", sm.families.Poisson()),
        (estimators.GammaGLM, "amount", sm.families.Gamma(sm.families.links.Log())),
        (estimators.TweedieGLM, "count", None),
        (estimators.ExposureLogit, "count", sm.families.Binomial()),
    ],
)
def test_an_offset_and_interactions_give_statsmodels_fit(rows, model, y, family):
    X, offset = rows["X"], rows["offset"]
    target = rows[y].clip(max=1) if model is estimators.ExposureLogit else rows[y]
    pairs = [["zone", "fuel"], ["zone", "power"], ["age", "power"]]
    fitted = model(interactions=pairs).fit(X, target, offset=offset)
    family = family or sm.families.Tweedie(var_power=fitted.power_)
    formula = "y ~ zone * fuel + zone * power + age * power"
    reference = smf.glm(formula, X.assign(y=target), family=family, offset=offset).fit(tol=1e-12)
    assert fitted.predict(X, offset) == pytest.approx(reference.fittedvalues.to_numpy(), rel=1e-5)
    [product] = (
        one for one in fitted.inference_[0].coefficients() if one["factor"] == "age x power"
    )
    expected = [reference.params["age:power"], reference.bse["age:power"]]
    assert [product["estimate"], product["std_error"]] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("slot", "name"), [one for one in MEANS if one[1] not in ("logit", "flat")]
)
def test_what_an_offset_explains_is_not_fitted_again(rows, slot, name):
    X = rows["X"][["zone", "fuel"]][rows["X"].zone != "c"]
    own = {key: rows[key][X.index] for key in ("count", "amount", "offset")}
    model = registry.create(slot, {"name": name}, {}).fit(
        X, outcome(slot, own), offset=own["offset"]
    )
    a, b = model.predict(pd.DataFrame({"zone": ["a", "b"], "fuel": "petrol"}))
    assert a / b == pytest.approx(1, abs=0.12)
    assert model.predict(X, own["offset"]).sum() == pytest.approx(
        outcome(slot, own).sum(), rel=0.03
    )


@pytest.mark.parametrize("pairs", [None, [["zone", "power"], ["age", "power"]]])
@pytest.mark.parametrize(
    ("slot", "name"), [one for one in MEANS if one[1] not in ("flat", "xgboost")]
)
def test_a_monotone_effect_holds_for_every_risk(rows, slot, name, pairs):
    entry = {"name": name, "monotone": {"age": "decreasing", "power": "increasing"}}
    entry |= {"start": "gam"} if name == "catboost" and pairs else {}
    model = registry.create(slot, entry, {"interactions": pairs})
    model.fit(rows["X"][:3000], outcome(slot, rows)[:3000])
    ages, powers = (
        np.linspace(18, 79, 62),
        np.geomspace(*rows["X"].power[:3000].agg(["min", "max"]), 70),
    )
    grid = pd.MultiIndex.from_product(
        [list("abcz"), ["diesel"], ages, powers], names=list(rows["X"])
    )
    logs = np.log(model.predict(grid.to_frame(index=False))).reshape(4, 62, 70)
    assert np.diff(logs, axis=1).max() < 1e-9 and np.diff(logs, axis=2).min() > -1e-9
    assert (logs[0, 0] - logs[0, -1]).mean() > 0.1


def test_a_monotone_glm_is_the_constrained_maximum_likelihood(rows):
    X, y = rows["X"][["zone", "power"]], rows["count"]
    model = estimators.PoissonGLM(
        monotone={"power": "increasing"}, interactions=[["zone", "power"]]
    )
    zones = pd.get_dummies(X.zone, dtype=float).to_numpy()
    matrix = np.hstack([zones, zones * X[["power"]].to_numpy() / 100])
    best = minimize(
        lambda b: (
            (np.exp(matrix @ b) - y * (matrix @ b)).sum(),
            matrix.T @ (np.exp(matrix @ b) - y),
        ),
        np.zeros(6),
        jac=True,
        bounds=[(None, None)] * 3 + [(0, None)] * 3,
        tol=1e-15,
    ).x
    assert best[-1] == 0
    assert model.fit(X, y).predict(X) == pytest.approx(np.exp(matrix @ best), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "share"),
    [
        (estimators.PoissonGAM(interactions=[["zone", "power"]]), 0.8),
        (estimators.TablesFrequency(interactions=[["zone", "power"]]), 0.7),
        # Trees must find this one, and shrink what they find.
        (estimators.TablesFrequency(), 0.4),
    ],
)
def test_an_interaction_is_fitted_where_it_is_named_and_found_by_tables(rows, model, share):
    model.fit(rows["X"], rows["count"], offset=rows["offset"])
    risks = pd.DataFrame(
        {"zone": list("aacc"), "fuel": "petrol", "age": 40, "power": [25, 100] * 2}
    )
    rising, falling = np.diff(np.log(model.predict(risks)))[::2] / np.log(4)
    assert falling < 0 < rising
    assert share < rising - falling < 1.25
    assert set(model.pairs()[0]) == {"zone", "power"}


def test_tables_are_exactly_a_product_with_round_bands(rows):
    X = rows["X"].assign(power=np.log(rows["X"].power * 1.37))
    model = estimators.TablesSeverity(two_way=1, bands=8, logged=["power"]).fit(X, rows["amount"])
    assert [len(table.axes) for table in model.product_.tables] == [1, 1, 1, 1, 2]
    cuts = np.exp(model.cuts_in("power")["power"])
    assert cuts == pytest.approx(cuts.round(), abs=1e-6)
    assert model.predict(X).sum() == pytest.approx(rows["amount"].sum())
    # With no table of the two, age has the same relativities in each zone.
    ratios = [
        model.predict(X.assign(age=20, zone=z)) / model.predict(X.assign(age=55, zone=z))
        for z in "ac"
    ]
    assert np.ptp(ratios) < 1e-9 < np.mean(ratios) - 1.3


def test_an_interaction_with_too_few_claims_is_left_out_and_says_so(rows):
    X = rows["X"][["zone", "fuel"]]
    y = np.where((X.zone == "c") & (X.fuel == "petrol"), 0, rows["count"])
    bases = {"zone": "a", "fuel": "diesel"}
    model = estimators.PoissonGLM(bases, interactions=[["zone", "fuel"]]).fit(X, y)
    found = {one["level"]: one["status"] for one in model.inference_[0].coefficients()}
    assert (found["b x petrol"], found["c x petrol"]) == ("estimated", "too_thin")
    with pytest.raises(FitError, match="must name two different factors"):
        estimators.PoissonGAM(interactions=[["zone", "fule"]]).fit(X, y)
