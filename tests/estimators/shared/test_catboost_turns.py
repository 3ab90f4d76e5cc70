"""The crash takes thousands of fits to show, so these test the order that rules it out."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from catboost import CatBoost, CatBoostError, Pool

from quantariff.common.layout import PACKAGE
from quantariff.estimators.shared import catboost_turns
from quantariff.estimators.shared.boosting import CATBOOST_SETTINGS
from quantariff.estimators.shared.catboost_turns import fit_booster

SETTINGS = CATBOOST_SETTINGS | {"depth": 3, "learning_rate": 0.5, "iterations": 12}
STOPPING = {"iterations": 300, "early_stopping_rounds": 5}
QUANTILES = {"loss_function": "MultiQuantile:alpha=0.2,0.8", "boost_from_average": True}


def job(seed, changes, is_tied=False):
    random = np.random.default_rng(seed)
    X = random.normal(size=(300, 2))
    # Two fixed amounts are soon learned, and the held loss then stays level.
    y = (X[:, 0] > 0) * 1.0 if is_tied else X[:, 0] + random.normal(size=300)
    stops = {"eval_set": Pool(X[200:], y[200:])} if "early_stopping_rounds" in changes else {}
    return SETTINGS | changes, Pool(X[:200], y[:200]), stops


@pytest.mark.parametrize(
    ("changes", "is_tied"),
    [
        ({}, False),
        ({"iterations": 1}, False),
        (STOPPING, False),
        (STOPPING | QUANTILES, False),
        (STOPPING | QUANTILES, True),
        (STOPPING | {"iterations": 4}, False),
    ],
)
def test_a_fit_knows_its_last_tree_and_is_catboosts_own(monkeypatch, changes, is_tied):
    said, wait = [], catboost_turns._Turns.wait

    def recorded(self, is_ending):
        said.append(is_ending)
        wait(self, is_ending)

    monkeypatch.setattr(catboost_turns._Turns, "wait", recorded)
    settings, pool, stops = job(0, changes, is_tied)
    own, plain = fit_booster(settings, pool, **stops), CatBoost(settings).fit(pool, **stops)
    [losses] = plain.get_evals_result()["learn"].values()
    assert said == [False] * len(losses) + [True]
    np.testing.assert_array_equal(own.predict(pool), plain.predict(pool))


def test_no_fit_ends_while_another_is_inside_a_tree(monkeypatch):
    inside, seen_at_an_end, seen_in_a_tree, lock = set(), [], [], threading.Lock()
    fit = CatBoost.fit

    class Watched:
        def __init__(self, callback):
            self.callback = callback

        def enter(self):
            with lock:
                seen_in_a_tree.append(len(inside))
                inside.add(self)

        def after_iteration(self, info):
            # Long enough for the threads to meet on a single core.
            time.sleep(0.001)
            with lock:
                inside.discard(self)
            self.callback.after_iteration(info)
            if info.iteration < self.trees:
                self.enter()
            return True

    def watched_fit(self, pool, callbacks):
        watched = Watched(*callbacks)
        watched.trees = self.get_params()["iterations"]
        watched.enter()
        fitted = fit(self, pool, callbacks=[watched])
        seen_at_an_end.append(len(inside))
        return fitted

    monkeypatch.setattr(CatBoost, "fit", watched_fit)
    jobs = [job(seed, {"iterations": 3 + 5 * seed % 17})[:2] for seed in range(24)]
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda one: fit_booster(*one), jobs))
    assert seen_at_an_end == [0] * 24
    assert max(seen_in_a_tree) > 0


def test_a_failed_fit_holds_up_no_other():
    settings, pool, _ = job(0, {})
    with pytest.raises(CatBoostError):
        fit_booster(settings | {"loss_function": "Gamma"}, pool)
    assert not catboost_turns._growing | catboost_turns._ending


def test_nothing_else_makes_a_booster_to_fit():
    sources = {path.name: path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
    makers = [
        name for name, text in sources.items() if "CatBoost(" in text.replace("CatBoost()", "")
    ]
    assert makers == ["catboost_turns.py"]
