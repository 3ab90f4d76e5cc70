"""Keeps a peril's fit from the last release, where all that the fit reads is as it was.

Nobody lists what a fit reads. Its tables are its refs in dbt's lineage, and its settings are noted
as it asks for them. Both are stored beside the fit, in the column `inputs`.
"""

import json
import os
from collections.abc import Callable
from copy import copy
from typing import Any, cast

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.section import Section
from quantariff.common.dbt_model import Dbt
from quantariff.common.layout import EARLIER_VARIABLE, REFS_VARIABLE
from quantariff.features.perils import rows_of
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.staging.identity import hash_text

INPUTS = "inputs"
# By table and peril. A process that keeps fits runs one build, in which no table changes.
_row_hashes: dict[tuple[str, str | None], str] = {}


class NotedSettings:
    """Stands for the book, or a section of it, and notes each value that is read."""

    def __init__(self, section: Section, notes: dict[str, str], path: str = "") -> None:
        self._section, self._notes, self._path = section, notes, path

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._section, name)
        if isinstance(value, Section):
            return NotedSettings(value, self._notes, f"{self._path}{name}.")
        self._notes[self._path + name] = hash_text(repr(value))[:16]
        return value


def fit_or_keep(dbt: Dbt, perils: Perils, fit: Callable[[PerilRisks], pa.Table]) -> pa.Table:
    """As `perils.each(fit)`, for the dbt model that is running. `fit` must read `risks.book`."""
    model = dbt.this.identifier
    # Plain dbt has no last release, and makes none.
    code, refs = json.loads(os.environ.get(REFS_VARIABLE) or "{}").get(model, ("", []))

    def kept_or_fitted(risks: PerilRisks) -> pa.Table:
        # A peril with no claims is fitted on the other perils' rows.
        peril = risks.peril.name if risks.peril.claims else None
        hashes = (_hash_rows(ref, dbt.ref(ref), peril) for ref in refs if ref != "fit_settings")
        tables = hash_text(repr([model, code, *hashes]))
        earlier = _earlier_rows(dbt.this.schema, model, risks.peril.name, tables)
        if earlier and _reads_the_same(risks.book, json.loads(earlier[INPUTS][0].as_py())):
            return earlier
        noted, settings = copy(risks), dict[str, str]()
        noted.book = cast(Book, NotedSettings(risks.book, settings))
        fitted = fit(noted)
        inputs = json.dumps({"tables": tables, "settings": settings}, sort_keys=True)
        return fitted.append_column(INPUTS, pa.repeat(inputs, fitted.num_rows))

    return perils.each(kept_or_fitted)


def _reads_the_same(book: Book, inputs: dict[str, Any]) -> bool:
    now: dict[str, str] = {}
    for path in inputs["settings"]:
        value: Any = NotedSettings(book, now)
        for name in path.split("."):
            value = getattr(value, name, None)
    return now == inputs["settings"]


def _hash_rows(table: str, rows: DuckDBPyRelation, peril: str | None) -> str:
    """Of the peril's rows, in any order. Another fit is known by what it read."""
    peril = peril if "peril" in rows.columns else None
    if (table, peril) not in _row_hashes:
        rows = rows_of(peril, rows) if peril else rows
        rows = rows.select(INPUTS) if INPUTS in rows.columns else rows
        total = rows.aggregate("count(*), sum(hash(hash(*columns(*))))").fetchall()
        _row_hashes[table, peril] = str(total)
    return _row_hashes[table, peril]


def _earlier_rows(schema: str, model: str, peril: str, tables: str) -> pa.Table | None:
    """The last release's fit on the same tables."""
    if not (path := os.environ.get(EARLIER_VARIABLE)):
        return None
    with duckdb.connect(path, read_only=True) as earlier:
        if not earlier.execute("from duckdb_tables() where table_name = ?", [model]).fetchall():
            return None
        rows = rows_of(peril, earlier.table(f"{schema}.{model}"))
        return rows.filter(f"contains({INPUTS}, '{tables}')").to_arrow_table()
