"""The process that holds a build's database, and runs dbt's statements and Python models on it."""

import gc
import multiprocessing
import os
import sys
import threading
import traceback
from contextlib import nullcontext, suppress
from itertools import count
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any

import duckdb

from quantariff.common.text import quote_text

Rows = list[tuple[Any, ...]]
# Past this share of the memory limit, joins side by side spill, and are slower than in turn.
IS_LARGE = """
    select max(used_blocks * block_size) > parse_formatted_bytes(max(memory_limit)) / 4
    from pragma_database_size()
"""


class Database:
    """Each of dbt's connections is a cursor here, known by its number."""

    def __init__(self) -> None:
        self._cursors: dict[int, duckdb.DuckDBPyConnection] = {}
        self._numbers = count()
        self._turn, self._is_large = threading.Lock(), False

    def open(
        self, path: str, config: dict[str, Any], settings: dict[str, Any], profile: Any = None
    ) -> None:
        """Given the whole `profile`, dbt-duckdb connects: with its extensions, secrets and more."""
        if profile is None:
            self._connection = duckdb.connect(path, config=config)
        else:
            from dbt.adapters.duckdb.environments.local import LocalEnvironment

            local = LocalEnvironment(profile)
            self._connection = local.initialize_db(profile, local.initialize_plugins(profile))
        for key, value in settings.items():
            self._connection.execute(f"set global {key} = {quote_text(value)}")

    def cursor(self) -> int:
        self._cursors[number := next(self._numbers)] = self._connection.cursor()
        return number

    def close(self, number: int) -> None:
        self._cursors.pop(number).close()

    def execute(self, number: int, sql: str, bindings: Any) -> tuple[list[str] | None, Rows]:
        """The result's column names and its rows."""
        cursor = self._cursors[number]
        with self._turn if self._is_large else nullcontext():
            cursor.execute(sql, bindings)
        if cursor.description is None:
            return None, []
        return [column[0] for column in cursor.description], cursor.fetchall()

    def run_model(self, number: int, name: str, code: str) -> None:
        """`code` is the model as dbt compiled it, which adds `dbtObj` and `materialize`."""
        cursor, module = self._cursors[number], ModuleType(name)
        exec(compile(code.lstrip(), f"{name}.py", "exec"), vars(module))
        rows = module.model(module.dbtObj(lambda table: cursor.sql(f"from {table}")), cursor)
        # A relation may read its cursor's temporary views. A stream may still be reading on it.
        if isinstance(rows, duckdb.DuckDBPyRelation):
            module.materialize(rows, cursor)
        else:
            with self._connection.cursor() as writer:
                module.materialize(rows, writer)
        # The largest tables, and the limit itself, come from Python models.
        with self._connection.cursor() as reader:
            [(self._is_large,)] = reader.sql(IS_LARGE).fetchall()

    def checkpoint(self) -> None:
        self._connection.execute("checkpoint")


def serve(pipes: list[Any]) -> None:
    """Until dbt's process ends."""
    watcher = threading.Thread(target=_exit_with_dbt)
    watcher.start()
    # A fit that calls into Arrow or NumPy would otherwise wait 5 ms for the interpreter each time.
    sys.setswitchinterval(0.0005)
    _load_libraries()
    # The libraries are millions of small objects that stay, and collecting among them is slow.
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    gc.enable()
    database = Database()
    for pipe in pipes:
        threading.Thread(target=_answer, args=[database, pipe]).start()
    watcher.join()


def _load_libraries() -> None:
    from quantariff.builds.libraries import load_ahead

    # The model that reads the book file reports its faults.
    with suppress(Exception):
        load_ahead()


def _answer(database: Database, pipe: Any) -> None:
    with suppress(EOFError, OSError):
        while True:
            request, arguments = pipe.recv()
            try:
                pipe.send((True, getattr(database, request)(*arguments)))
            # Even an exit must be answered, or dbt would wait for ever.
            except BaseException as fault:
                whole = "".join(traceback.format_exception(fault))
                pipe.send((False, whole if request == "run_model" else str(fault)))


def _exit_with_dbt() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)
