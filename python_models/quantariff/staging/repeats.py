"""What becomes of rows that repeat an id, where the book file lets them through."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.readers.columns import Values

COPY, CONFLICT, ADDED = "copy", "conflict", "added"


def row_codes(columns: Sequence[Values]) -> NDArray[np.intp]:
    """For each row, the index of the first row with the same values in all these columns."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        coded = pc.dictionary_encode(whole, "encode")
        joined = codes * len(coded.dictionary) + coded.indices.to_numpy()
        _, firsts, places = np.unique(joined, return_index=True, return_inverse=True)
        codes = firsts[places]
    return codes


def set_aside(rows: pa.Table, key: Sequence[str], keeps_conflicts: bool) -> pa.Array:
    """Marks repeats. The first of equal rows stays. If they differ, none does: any may be right."""
    has_id = np.asarray(rows[key[0]].is_valid())
    is_copy = has_id & (row_codes(rows.columns) != np.arange(rows.num_rows))
    ids = row_codes([rows[name] for name in key])
    differs = has_id & (np.bincount(ids[~is_copy], minlength=ids.size)[ids] > 1)
    differs &= not keeps_conflicts
    return pa.array(np.where(differs, CONFLICT, COPY), mask=~(differs | is_copy))


def added_up(rows: pa.Table, key: Sequence[str], amount: str) -> tuple[pa.Table, pa.Array]:
    """Gives each id's first row the sum of its payments, and marks the later rows as added."""
    places = np.arange(rows.num_rows)
    ids = np.where(rows[key[0]].is_valid(), row_codes([rows[name] for name in key]), places)
    paid = rows[amount].to_numpy()
    # Rounded, so that a payment and its reversal leave a nil claim.
    sums = np.bincount(ids, np.nan_to_num(paid), ids.size).round(8)
    is_first, has_amount = ids == places, np.bincount(ids, ~np.isnan(paid), ids.size)[ids] > 0
    amounts = pa.array(np.where(is_first, sums, np.nan_to_num(paid)), mask=~has_amount)
    rows = rows.set_column(rows.column_names.index(amount), amount, amounts)
    return rows, pa.array(np.full(ids.size, ADDED), mask=is_first)
