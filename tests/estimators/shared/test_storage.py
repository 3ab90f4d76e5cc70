import json

import numpy as np
import pytest
from sklearn.base import clone

from quantariff import registry
from quantariff.errors import InputError
from quantariff.estimators import NegativeBinomialGLM
from quantariff.estimators.shared import storage
from support.estimators import EVERY_MODEL, outcome


@pytest.mark.parametrize(("slot", "name"), EVERY_MODEL)
def test_a_stored_model_predicts_the_same_digits_and_a_refit_stores_the_same_text(
    risks, slot, name
):
    X, y = risks["X"][:1500], outcome(slot, risks)[:1500]
    extra = {"threshold": np.exp(risks["log_median"][:1500])} if slot == "tail" else {}
    model = registry.create(slot, {"name": name}, {"levels": [0.5, 0.9]}).fit(X, y, **extra)
    text = storage.to_json(model)
    restored = storage.from_json(type(model), text)
    assert np.array_equal(restored.predict(X, **extra), model.predict(X, **extra))
    # A quote's price must not depend on the others in its file.
    few = {name: values[::-97] for name, values in extra.items()}
    whole = np.asarray(model.predict(X, **extra))
    expected = whole[:, ::-97] if slot == "tail" else whole[::-97]
    assert np.allclose(restored.predict(X[::-97], **few), expected, rtol=1e-12)
    assert storage.to_json(clone(model).fit(X, y, **extra)) == text


def test_a_model_stored_before_versions_is_migrated_and_a_newer_one_is_named(risks):
    counts = np.random.default_rng(0).negative_binomial(1, 0.5, 6000)
    model = NegativeBinomialGLM().fit(risks["X"], counts)
    state = json.loads(storage.to_json(model))
    newer = json.dumps(state | {"version": state["version"] + 1})
    with pytest.raises(InputError, match="Upgrade Quantariff"):
        storage.from_json(NegativeBinomialGLM, newer)
    del state["version"], state["learned"]["law_"], state["arguments"]["scaling"]
    restored = storage.from_json(NegativeBinomialGLM, json.dumps(state))
    assert restored.zero_mass(np.ones(1)) == pytest.approx(0.5, abs=0.02)
