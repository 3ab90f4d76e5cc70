"""Loads the libraries that a book needs before any thread can race for them.

They look for each other among the loaded modules. One that a second thread is still loading is
found there half made, and the look fails.
"""

from importlib import import_module
from pkgutil import iter_modules

from quantariff import evidence, features, fits, losses, registry
from quantariff.book import Book
from quantariff.common.aliases import keep_released_names

# Ibis and DuckDB import these two late. The rest are what dbt's Python models call.
ALWAYS = (
    "ibis.backends.sql.compilers",
    "pyarrow.dataset",
    *(
        module.name
        for package in (features, fits, losses, evidence)
        for module in iter_modules(package.__path__, f"{package.__name__}.")
    ),
)


def load_for_fitting(book: Book) -> list[str]:
    named = book.models_by_slot
    for slot, members in registry.BLEND_MEMBERS.items():
        named[slot] += members if registry.BLEND in named[slot] else []
    late = {
        library
        for slot, entries in named.items()
        for entry in entries
        for library in registry.libraries_of(slot, entry["name"])
    }
    modules = [*ALWAYS, *sorted(late)]
    for module in modules:
        import_module(module)
    return modules


keep_released_names(__name__)
