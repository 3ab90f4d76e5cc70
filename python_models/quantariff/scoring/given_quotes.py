"""Quotes that a program hands over, as typed columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import is_list_like

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers.columns import Column, locate, matching_positions
from quantariff.readers.missing import IN_ANY_COLUMN
from quantariff.readers.table import Batch, TableReader
from quantariff.readers.typed import ArrowTable

FEW_QUOTES = 1000
# With nothing to trim, and not like a spreadsheet's error.
PLAIN_TEXT = re.compile(r"(?!Err:)[\w(<>](.*[\w)+%.])?")
Quote = Mapping[str, Any]
Quotes: TypeAlias = pa.Table | pd.DataFrame | Quote | Sequence[Quote]


def names_in(quotes: Quotes) -> list[str]:
    if isinstance(quotes, pa.Table):
        return list(quotes.column_names)
    if isinstance(quotes, pd.DataFrame | Mapping):
        return list(map(str, quotes))
    if isinstance(quotes, Sequence) and all(isinstance(quote, Mapping) for quote in quotes):
        return list(dict.fromkeys(str(name) for quote in quotes for name in quote))
    raise InputError(
        f"Cannot price a {type(quotes).__name__}. Give a dict, a list of dicts, a data frame or an "
        "Arrow table."
    )


def table_of(quotes: Quotes, columns: Sequence[Column]) -> pa.Table:
    """Only the columns that are needed are converted, so the others may hold anything."""
    if isinstance(quotes, pa.Table):
        return quotes
    names = names_in(quotes)
    matches = [matching_positions(names, column.name) for column in columns]
    # If a column is absent, all the others stay, so that the message can name the nearest.
    used = sorted({at for match in matches for at in match} if all(matches) else range(len(names)))
    values: list[Any]
    if isinstance(quotes, pd.DataFrame):
        count, values = len(quotes), [quotes.iloc[:, place] for place in used]
    elif isinstance(quotes, Mapping):
        count, values = _broadcast(list(quotes.values()), used)
    else:
        count, values = len(quotes), [_across(quotes, names[place]) for place in used]
    arrays = [_array(cells) if all(matches) else pa.nulls(count) for cells in values]
    return pa.table(arrays or [pa.nulls(count)], [names[place] for place in used] or [""])


def batches_of(table: pa.Table, file: DataFile, columns: Sequence[Column]) -> Iterable[Batch]:
    """The reader's batches. Reading takes longer than pricing a quote, so plain values skip it."""
    part = ArrowTable(file.path, table)
    if table.num_rows > FEW_QUOTES or file.missing:
        return TableReader(file, [part], columns).batches()
    values = [_if_plain(table[locate(part, column)].combine_chunks(), column) for column in columns]
    if others := [column for column, plain in zip(columns, values, strict=True) if plain is None]:
        [read] = TableReader(file, [part], others).batches()
        values = [read.columns.pop(0) if plain is None else plain for plain in values]
    return [Batch(part, np.arange(1, table.num_rows + 1), values)]


def _if_plain(values: pa.Array, column: Column) -> pa.Array | None:
    """The typed values, or None if the reader could change more than their type."""
    cells, is_whole = values.to_pylist(), pa.types.is_integer(values.type)
    if values.null_count:
        return None
    if column.kind == "number" and (is_whole or values.type == pa.float64()):
        is_plain = all(abs(number) < 2**53 for number in cells)
        return pa.array([number + 0.0 for number in cells]) if is_plain else None
    if is_whole or pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        texts = list(map(str, cells))
        is_known = column.kind == "id" or all(
            text in (column.levels or ()) and text.lower() not in IN_ANY_COLUMN for text in texts
        )
        if is_known and all(map(PLAIN_TEXT.fullmatch, texts)):
            return pa.array(texts, pa.string())
    return None


def _broadcast(given: list[Any], used: list[int]) -> tuple[int, list[Any]]:
    """A dict is one quote, or holds a list for each column that varies."""
    values = [given[place] for place in used]
    lengths = {len(value) for value in values if is_list_like(value)} or {1}
    if len(lengths) > 1:
        raise InputError("The quotes' lists differ in length. Give each one value a quote.")
    [count] = lengths
    return count, [list(value) if is_list_like(value) else [value] * count for value in values]


def _across(quotes: Sequence[Quote], name: str) -> list[Any]:
    values = []
    for number, quote in enumerate(quotes, start=1):
        by_name = quote if name in quote else {str(key): value for key, value in quote.items()}
        if name not in by_name:
            raise InputError(f"Quote {number} has no {name!r}. Give it, or None if it is unknown.")
        values.append(by_name[name])
    return values


def _array(values: Any) -> pa.Array:
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        # Of mixed types, such as 2 and "02", each is read as a file's cell would be.
        texts = [None if pd.isna(cell) is True else str(cell) for cell in values]
        return pa.array(texts, pa.string())
