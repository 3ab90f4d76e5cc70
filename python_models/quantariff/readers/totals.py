"""Totals rows, which would otherwise be read as one huge policy or claim."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from quantariff.errors import InputError
from quantariff.readers.grid import TOTAL
from quantariff.readers.subtotals import subtotal_rows
from quantariff.readers.table import TableReader

FEWEST_VALUES = 10
# Totals are often rounded, or added up before the rows were.
FOOTER_TOLERANCE = 0.005


def total_rows(
    reader: TableReader,
    measures: dict[int, pa.ChunkedArray],
    labels: list[pa.ChunkedArray],
    place: Callable[[int, int], str],
) -> NDArray[np.bool_]:
    """The subtotals and the total among the rows that were read, once the footer is checked."""
    count = reader.row_count
    if not measures:
        return np.zeros(count, bool)
    # The last subtotal may have been taken for the footer, so that is put back under the rows.
    under = {index: dict(reader.footer_rows(index)) for index in measures}
    rows = sorted(set[tuple[int, int]]().union(*under.values()))
    flags = subtotal_rows(
        [
            np.append(values.to_numpy(), [under[index].get(row, np.nan) for row in rows])
            for index, values in measures.items()
        ],
        [pa.chunked_array([*label.chunks, ["Total"] * len(rows)], pa.string()) for label in labels],
        lambda row: place(row, next(iter(measures))),
    )
    is_subtotal = flags[:count]
    kept = {
        index: pa.chunked_array([np.where(is_subtotal, np.nan, values.to_numpy())])
        for index, values in measures.items()
    }
    if not (is_subtotal.any() and flags[count:].all()):
        check_footer(reader, kept)
    return is_subtotal | rows_that_are_totals(kept, labels, count, place)


def check_footer(reader: TableReader, measures: dict[int, pa.ChunkedArray]) -> None:
    """Refuses a stated total that the rows do not add up to: some are missing, or counted twice."""
    disagreements = []
    for index, values in measures.items():
        total = float(np.nansum(values.to_numpy()))
        footers = list(reader.footers(index))
        stated = [value for _, value in footers]
        # With several files, each states the total of its rows.
        slack = 0.5 + FOOTER_TOLERANCE * abs(total)
        if stated and any(abs(footer - total) <= slack for footer in [*stated, sum(stated)]):
            return
        disagreements += [(place, value, total) for place, value in footers]
    for place, value, total in disagreements:
        raise InputError(
            f"{place}: the total is {value:,.2f}, but the rows above add up to {total:,.2f}. Look "
            "for lost rows or subtotals, or else remove the totals row."
        )


def rows_that_are_totals(
    measures: dict[int, pa.ChunkedArray],
    labels: list[pa.ChunkedArray],
    row_count: int,
    place: Callable[[int, int], str],
) -> NDArray[np.bool_]:
    """Flags any row that is the sum of the others. Refuses it if it looks like an ordinary row."""
    is_total = np.zeros(row_count, bool)
    for index, column in measures.items():
        values = np.nan_to_num(column.to_numpy()) * ~is_total
        row = int(np.argmax(np.abs(values)))
        if np.count_nonzero(values) > FEWEST_VALUES and abs(values.sum() / values[row] - 2) < 1e-6:
            names = [name for label in labels if (name := label[row].as_py())]
            if not labels or not all(TOTAL.fullmatch(name) for name in names):
                raise InputError(
                    f"{place(row, index)}: the value is the sum of all the others. Remove the "
                    "totals row."
                )
            is_total[row] = True
    return is_total
