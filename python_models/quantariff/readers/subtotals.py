"""Rows that add up a group of others, as Excel's Subtotal and pivot tables write them."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.errors import InputError
from quantariff.readers.columns import Values

Flags = NDArray[np.bool_]
WORDS = (
    "(grand |sous-|sub-? ?)?(totals?|totaal|totale)|sum|somme|(zwischen|gesamt)?(summe|ergebnis)"
)
LABEL = rf"(?i)^({WORDS})( for| of)?(:? |:?$)|[ -]({WORDS}):?$"
# A total may be of values that were rounded afterwards, or be rounded itself.
ROUNDING, SHARE = 0.011, 1e-4
# In a shorter file, one row may be the sum of the rest by chance.
FEWEST_ROWS = 3


def subtotal_rows(
    measures: Sequence[NDArray[np.float64]], labels: Sequence[Values], place: Callable[[int], str]
) -> Flags:
    """Flags subtotals by their sums, as `Total loss` is also a level. `place` names a row."""
    values = np.column_stack(measures)
    is_named, has_gap = np.zeros((2, len(values)), bool)
    for label in labels:
        distinct = pc.unique(label)
        if words := distinct.filter(pc.match_substring_regex(distinct, LABEL)):
            is_named |= np.asarray(pc.is_in(label, words))
        has_gap |= np.asarray(label.is_null())
    is_subtotal = np.zeros(len(values), bool)
    # A total may stand under its group or over it.
    for order in (slice(None), slice(None, None, -1)):
        named = _sums(values[order], is_named[order], are_named=True)
        is_telling = named.sum() > 1 or (named[-1] and len(values) > FEWEST_ROWS)
        if is_telling and 2 * named.sum() > is_named.sum():
            is_subtotal = named[order]
            break
        bare = _sums(values[order], (has_gap | is_named | (not labels))[order], are_named=False)
        # Subtotals with no label must cut the whole file into groups.
        if bare[-1] and 1 < bare.sum() < len(values) / 3:
            is_subtotal = bare[order]
            break
    for row in _named_for_a_group(labels, is_named & ~is_subtotal):
        raise InputError(
            f"{place(row)}: the row is named as a subtotal, but the rows above do not add up to "
            "it. Look for lost rows, or else remove the subtotals."
        )
    return is_subtotal


def _sums(values: NDArray[np.float64], may_be: Flags, are_named: bool) -> Flags:
    """Flags rows that sum the rows since the last subtotal, or several groups that end there.

    A named row need agree in only one column, since it may hold the mean of another.
    """
    is_sum = np.zeros(len(values), bool)
    if not (may_be.any() if are_named else may_be[-1]):
        return is_sum
    filled = np.nan_to_num(values)
    before, largest = filled.cumsum(axis=0) - filled, filled[may_be].max(axis=0)
    only_grows = (filled.min(axis=0) >= 0) & (largest > 0)
    # The running total of the other rows at each group's end, and of the rows found.
    ends, taken = [np.zeros(values.shape[1])], np.zeros(values.shape[1])
    for row in np.flatnonzero(may_be[1:]) + 1:
        value, is_given, so_far = filled[row], ~np.isnan(values[row]), before[row] - taken
        if not are_named and (only_grows & (so_far - ends[-1] > largest + _slack(largest))).any():
            break
        starts = np.array(ends if is_sum[row - 1] else ends[-1:])
        agrees = np.abs(so_far - starts - value) <= _slack(value)
        if are_named:
            is_sum[row] = agrees[:, value != 0 if value.any() else is_given].any()
        else:
            is_sum[row] = value.any() and agrees[:, is_given].all(axis=1).any()
        if is_sum[row]:
            ends.append(so_far)
            taken = taken + value
    return is_sum


def _slack(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return ROUNDING + SHARE * np.abs(values) + 0.5 * ((values % 1 == 0) & (np.abs(values) > 100))


def _named_for_a_group(labels: Sequence[Values], rows: Flags) -> list[int]:
    """Rows named as the total of the group above, such as a lone `North Total` after `North`."""
    subtotals = []
    for label in labels if rows[1:].any() else ():
        places = np.flatnonzero(rows[1:]) + 1
        names, above = (label.take(at).to_pylist() for at in (places, places - 1))
        counts = {entry["values"]: entry["counts"] for entry in pc.value_counts(label).to_pylist()}
        subtotals += [
            row
            for row, name, group in zip(places.tolist(), names, above, strict=True)
            if name and name != group and counts[name] == 1 and re.sub(LABEL, "", name) == group
        ]
    return subtotals
