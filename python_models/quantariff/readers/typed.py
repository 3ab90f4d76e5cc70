"""Sources whose columns are already typed: Parquet, a DuckDB table, and Arrow."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as parquet

from quantariff.book.files import DataFile
from quantariff.common.text import quote_name
from quantariff.errors import InputError, suggest
from quantariff.readers.columns import BATCH_ROWS, NUMERIC, Cells, Kind


class Typed(ABC):
    def __init__(self, path: Path, header: list[str]) -> None:
        self.path, self.header = path, header
        self.footer: list[tuple[int, list[str]]] = []
        self.units: list[str] = []
        self.merged: list[tuple[range, range]] = []

    @abstractmethod
    def _batches(self, names: list[str]) -> Iterable[pa.RecordBatch]: ...

    def cells(self, positions: Sequence[int], kinds: Sequence[Kind]) -> Iterator[Cells]:
        names, first = [self.header[position] for position in positions], 1
        for batch in self._batches(list(dict.fromkeys(names or self.header[:1]))):
            columns = [
                self._as_text(batch[n], n, kind) for n, kind in zip(names, kinds, strict=True)
            ]
            if batch.num_rows:
                yield Cells(columns, np.arange(first, first + batch.num_rows))
            first += batch.num_rows

    def _as_text(self, values: pa.Array, name: str, kind: Kind) -> pa.DictionaryArray:
        try:
            if pa.types.is_dictionary(values.type):
                values = values.dictionary_decode()
            if pa.types.is_null(values.type):
                values = values.cast(pa.string())
            coded = values.dictionary_encode()
            text = _distinct_as_text(coded.dictionary, kind)
        except pa.ArrowException:
            raise InputError(
                f"{self.path}: column {name!r} has type {values.type}. Export it as text."
            ) from None
        return pa.DictionaryArray.from_arrays(coded.indices, text.fill_null(""))


class ArrowTable(Typed):
    def __init__(self, name: Path, table: pa.Table) -> None:
        super().__init__(name, table.column_names)
        self._table = table

    def _batches(self, names: list[str]) -> Iterable[pa.RecordBatch]:
        return self._table.select(names).combine_chunks().to_batches(BATCH_ROWS)


class ParquetFile(Typed):
    def __init__(self, path: Path) -> None:
        super().__init__(path, parquet.read_schema(path).names)

    def _batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        with parquet.ParquetFile(self.path, pre_buffer=False) as file:
            yield from file.iter_batches(BATCH_ROWS, columns=names)


class DuckDBTable(Typed):
    def __init__(self, path: Path, file: DataFile) -> None:
        self.path = path
        with self._connect() as connection:
            listing = "select table_schema, table_name from information_schema.tables order by all"
            tables = {}
            for schema, name in connection.sql(listing).fetchall():
                shown = name if schema == "main" else f"{schema}.{name}"
                tables[shown] = f"{quote_name(schema)}.{quote_name(name)}"
            self._table = tables[chosen_table(path, file, list(tables))]
            super().__init__(path, connection.sql(f"from {self._table}").columns)

    def _batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        with self._connect() as connection:
            query = f"select {', '.join(map(quote_name, names))} from {self._table}"
            yield from connection.sql(query).to_arrow_reader(BATCH_ROWS)

    @contextmanager
    def _connect(self) -> Iterator[duckdb.DuckDBPyConnection]:
        # Only the file is hashed, so a view in it must not bring in rows from anywhere else.
        config: dict[str, str | bool | int | float | list[str]] = {"enable_external_access": False}
        try:
            with duckdb.connect(self.path, read_only=True, config=config) as connection:
                connection.execute("set timezone = 'UTC'")
                yield connection
        except duckdb.Error as cause:
            reason = str(cause).splitlines()[0]
            raise InputError(
                f"Cannot read {self.path}: {reason} Close any program that is writing to it, and "
                "name a table that the file itself holds."
            ) from None


def chosen_table(path: Path, file: DataFile, tables: list[str]) -> str:
    asked = (file.table or "").lower().removeprefix("main.")
    matches = [name for name in tables if asked in ("", name.lower())]
    if file.table and not matches:
        raise InputError(f"{path} has no table {file.table!r}. {suggest(file.table, tables)}")
    if len(matches) != 1:
        fix = file.how_to_set("table", " or ".join(map(repr, tables[:20])) or "one")
        raise InputError(f"{path} holds {len(tables)} tables. {fix}")
    return matches[0]


def _distinct_as_text(values: pa.Array, kind: Kind) -> pa.Array:
    if kind in NUMERIC and pa.types.is_boolean(values.type):
        values = values.cast(pa.int8())
    text = values.cast(pa.string())
    if pa.types.is_floating(values.type):
        text = pc.if_else(pc.is_nan(values), None, text)
    if not (pa.types.is_floating(values.type) or pa.types.is_decimal(values.type)):
        return text
    if kind in NUMERIC:
        # With an exponent, 1.234 cannot be taken for thousands.
        return pc.replace_substring_regex(text, r"^([-0-9.]+)$", r"\1e0")
    # An id or a code that passed through floats must still read "12", not "1.2e+1".
    values = values.cast(pa.float64())
    is_whole = pc.and_(pc.equal(values, pc.floor(values)), pc.less(pc.abs(values), 2.0**53))
    return pc.coalesce(pc.if_else(is_whole, values, None).cast(pa.int64()).cast(pa.string()), text)
