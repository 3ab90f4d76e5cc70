"""Loads the libraries that a book needs before any thread can race for them.

They look for each other among the loaded modules. One that a second thread is still loading is
found there half made, and the look fails.
"""

from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec

from quantariff import registry
from quantariff.book import Book

ALWAYS = (
    "ibis.backends.sql.compilers",
    "pyarrow.dataset",
    "quantariff.evidence.sensitivity",
    "quantariff.evidence.tail_intervals",
)
BOOSTERS = ("catboost", "xgboost")
NETWORKS = ("eqrn", "qrnn")


def load_for_fitting(book: Book) -> list[str]:
    entries = book.named_models
    for slot, members in registry.BLEND_MEMBERS.items():
        entries += members if registry.BLEND in getattr(book.models, slot) else []
    names = {entry["name"] for entry in entries}
    modules = [*ALWAYS, *(name for name in BOOSTERS if name in names)]
    modules += ["glum"] if any(name.endswith("_glm") for name in names) else []
    modules += ["torch"] if names.intersection(NETWORKS) else []
    for module in modules:
        import_module(module)
    return modules


def load_for_predicting(models: Iterable[str]) -> None:
    for name in sorted(set(models).intersection(BOOSTERS)):
        # A missing extra is named by the model that needs it.
        if find_spec(name):
            import_module(name)
