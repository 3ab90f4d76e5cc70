"""Imported only by the fork server of `warm.py`."""

import gc
import multiprocessing
from importlib import import_module

LIBRARIES = (
    *("dbt.cli.main", "dbt.task.build", "dbt.adapters.duckdb", "quantariff.builds.dbt_tuning"),
    *("quantariff.builds.worker", "support.warm", "catboost", "glum", "torch"),
)
SCHEMAS = (
    ("dbt.contracts.project", "Project"),
    ("dbt.contracts.project", "Configuration"),
    ("dbt.adapters.duckdb.credentials", "DuckDBCredentials"),
)


def forking_context(method=None, usual=multiprocessing.get_context):
    """So that the worker is forked in its turn, before dbt has any thread."""
    return usual("fork" if method == "spawn" else method)


gc.disable()
multiprocessing.get_context = forking_context
for name in (*import_module("quantariff.builds.libraries").ALWAYS, *LIBRARIES):
    import_module(name)
# dbt works out each schema once in a process, which takes half a second in all.
for name, schema in SCHEMAS:
    getattr(import_module(name), schema).json_schema()
gc.freeze()
gc.enable()
