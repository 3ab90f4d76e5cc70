"""Lets CatBoost fits share a process without crashing it.

CatBoost keeps one interrupt handler for the process, and clears it when any fit ends. A fit in
another thread tests the handler and then calls it, and dies if it was cleared in between. So fits
grow their trees side by side, but one ends only while the others wait between two trees.
"""

import math
import threading
from typing import Any

_changed = threading.Condition()
_growing: set["_Turns"] = set()
_ending: set["_Turns"] = set()


def fit_booster(settings: dict[str, Any], pool: Any, **arguments: Any) -> Any:
    """`CatBoost(settings).fit(pool, **arguments)`, from any thread."""
    from catboost import CatBoost

    turns = _Turns(settings["iterations"], settings.get("early_stopping_rounds", math.inf))
    try:
        turns.wait(is_ending=False)
        return CatBoost(settings).fit(pool, callbacks=[turns], **arguments)
    finally:
        turns.leave()


class _Turns:
    """One fit's callback. It follows CatBoost's rules for stopping, to know the last tree."""

    def __init__(self, most_trees: int, patience: float) -> None:
        self._most_trees, self._patience = most_trees, patience
        self._least_loss, self._best_tree = math.inf, 0

    def after_iteration(self, info: Any) -> bool:
        tree = info.iteration
        for losses in info.metrics.get("validation", {}).values():
            if losses[-1] < self._least_loss:
                self._least_loss, self._best_tree = losses[-1], tree
        self.wait(is_ending=tree >= min(self._most_trees, self._best_tree + self._patience))
        return True

    def wait(self, is_ending: bool) -> None:
        with _changed:
            self.leave()
            if is_ending:
                _ending.add(self)
                _changed.wait_for(lambda: not _growing)
            else:
                _changed.wait_for(lambda: not _ending)
                _growing.add(self)

    def leave(self) -> None:
        with _changed:
            _growing.discard(self)
            _ending.discard(self)
            _changed.notify_all()
