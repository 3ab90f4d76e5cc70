"""What an estimator declares is true, and asking it for anything else is an error."""

import builtins
import inspect
import sys
from typing import get_type_hints

import numpy as np
import pyarrow as pa
import pytest

from quantariff import estimators, registry
from quantariff.book import Book
from quantariff.builds.libraries import ALWAYS, load_for_fitting
from quantariff.errors import InputError
from quantariff.estimators import FitError
from quantariff.estimators.shared.base import beside_the_inputs
from quantariff.estimators.shared.contracts import Estimator
from quantariff.fits.choosing.selection import choose
from quantariff.fits.rows.inputs import Sample
from quantariff.fits.slots import mean_severity
from support.estimators import EVERY_MODEL, outcome, quick

FACTS = sorted(registry.Inputs.__annotations__.keys() - registry.Aids.__annotations__.keys())


@pytest.fixture(scope="module")
def rows(risks):
    return {name: values[:600] for name, values in risks.items()}


def required(slot):
    return {"threshold": np.full(600, 700.0)} if slot == "tail" else {}


@pytest.mark.parametrize(("slot", "name"), EVERY_MODEL)
def test_a_model_declares_exactly_what_its_fit_takes(slot, name):
    model = registry.estimator_class(slot, name)
    assert model.uses == set(inspect.signature(model.fit).parameters) - {"self", "X", "y"}
    assert model.uses <= registry.Inputs.__annotations__.keys()
    assert list(get_type_hints(model.__init__))[:-1] == list(inspect.signature(model).parameters)
    assert {"severity": "levels", "tail": "max_shape"}.get(slot) in {None, *model().get_params()}


@pytest.mark.parametrize(("slot", "name"), EVERY_MODEL)
def test_an_input_that_changes_the_rows_meaning_changes_the_fit_or_is_refused(rows, slot, name):
    def predictions(**inputs):
        model = quick(registry.estimator_class(slot, name))
        registry.fit(model, rows["X"], outcome(slot, rows), **required(slot) | inputs)
        return np.asarray(model.predict(rows["X"], **required(slot)))

    is_large = rows["amount"] > 1500
    plain = predictions(censored=None)
    for fact in FACTS:
        values = {"censored": is_large, "threshold": np.full(600, 1200.0)}.get(fact, 1 + is_large)
        if fact in registry.estimator_class(slot, name).uses:
            assert not np.allclose(predictions(**{fact: values}), plain, rtol=0.01), fact
        else:
            with pytest.raises(FitError, match=f"cannot use the input '{fact}'"):
                predictions(**{fact: values})


@pytest.mark.parametrize(("slot", "name"), EVERY_MODEL)
def test_no_model_learns_from_a_column_that_is_only_for_lookups(rows, slot, name):
    X = beside_the_inputs(pa.Table.from_pandas(rows["X"]), " place", pa.nulls(600, pa.float64()))
    model = quick(registry.estimator_class(slot, name))
    # Any model would refuse the missing values.
    registry.fit(model, X, outcome(slot, rows), **required(slot))
    assert model.n_features_in_ == 2


def test_a_refusal_names_the_models_that_can(rows, monkeypatch):
    def fit(**inputs):
        registry.fit(estimators.EmpiricalQuantiles(), rows["X"], rows["amount"], **inputs)

    with pytest.raises(FitError, match="No severity model can"):
        fit(censored=np.zeros(600, bool))
    with pytest.raises(FitError, match="'misspelt'"):
        fit(misspelt=1)
    for model in (estimators.LognormalQuantiles, estimators.ForestQuantiles):
        monkeypatch.setattr(model, "uses", frozenset({"censored"}))
    with pytest.raises(FitError, match=r"Name a model that can: lognormal, forest\.$"):
        fit(censored=np.zeros(600, bool))


def test_a_build_words_the_refusal_for_the_user(rows, monkeypatch):
    monkeypatch.setattr(estimators.GammaGLM, "uses", frozenset())
    book = Book(
        name="b", claims={"path": "c", "amount": "a"}, models={"mean_severity": "gamma_glm"}
    )
    columns = {"amount": rows["amount"], "weight": np.ones(600), "fold": np.arange(600) % 5}
    sample = Sample(pa.Table.from_pandas(rows["X"]), pa.table(columns))
    words = "models.mean_severity: gamma_glm cannot be fitted.*can: gam, catboost, xgboost"
    with pytest.raises(InputError, match=words):
        choose(mean_severity.TASK, book, sample, "per_claim", {})


@pytest.mark.parametrize(
    ("entry", "shared", "words"),
    [
        ({"name": "flat", "monotone": {}}, {}, "name a model that has: logit, poisson_glm"),
        ({"name": "gam"}, {"depth": 2}, "name a model that has: catboost, xgboost"),
        ({"name": "gam", "knot": 3}, {}, "Did you mean 'knots'"),
    ],
)
def test_an_option_that_a_model_lacks_is_never_dropped(entry, shared, words):
    with pytest.raises(InputError, match=words):
        registry.create("frequency", entry, shared)


def test_a_model_listed_under_the_wrong_slot_is_refused(monkeypatch):
    monkeypatch.setitem(registry.ESTIMATORS["frequency"], "wrong", "means.glm.GammaGLM")
    with pytest.raises(TypeError, match="is no FrequencyEstimator"):
        registry.estimator_class("frequency", "wrong")


def test_the_registry_and_the_package_list_the_same_estimators():
    exported = (getattr(estimators, name) for name in estimators.__all__)
    listed = {registry.estimator_class(*model) for model in EVERY_MODEL}
    assert {one for one in exported if issubclass(one, Estimator)} - listed == {
        estimators.WassersteinQuantileRegressor
    }
    assert {one.__name__ for one in listed} <= set(estimators.__all__)


@pytest.mark.parametrize(("slot", "name"), EVERY_MODEL)
def test_a_model_declares_the_libraries_that_it_imports_late(rows, monkeypatch, slot, name):
    late, real_import = set(), builtins.__import__

    def recording(module, *arguments, **options):
        caller = sys._getframe(1)
        is_own = caller.f_globals["__name__"].startswith("quantariff.estimators")
        if is_own and module in caller.f_code.co_names and caller.f_code.co_name != "<module>":
            late.add(module)
        return real_import(module, *arguments, **options)

    model = quick(registry.estimator_class(slot, name))
    monkeypatch.setattr(builtins, "__import__", recording)
    model.fit(rows["X"], outcome(slot, rows), **required(slot))
    assert late == set(model.libraries)
    late.clear()
    model.predict(rows["X"], **required(slot))
    assert late == set(model.libraries_to_predict)


def test_a_build_loads_the_libraries_of_its_own_models_and_no_others():
    def loaded(**settings):
        book = Book(name="b", claims={"path": "c", "amount": "a"}, **settings)
        return set(load_for_fitting(book)) - set(ALWAYS)

    plain = {"frequency": "gam", "mean_severity": "gam", "severity": "lognormal", "tail": "gpd"}
    assert loaded() == {"catboost", "glum", "torch"}
    assert loaded(models=plain) == set()
    assert loaded(models=plain, intervals={"model": "xgboost"}) == {"xgboost"}
