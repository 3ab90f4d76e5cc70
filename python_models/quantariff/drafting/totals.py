"""A row's claims, as the columns that would hold them."""

from dataclasses import dataclass

import numpy as np

from quantariff.drafting.profiles import FileProfile, Numbers

NO_OUTCOME = ("history", "premium", "deductible", "limit", "date", "exposure", "ratio", "driver")
SMALLEST_AMOUNT = 30


@dataclass(frozen=True)
class Total:
    """`amount` is one column, or several to add up."""

    amount: tuple[str, ...]
    count: str | None = None
    peril: str = ""


Outcome = tuple[Total, ...]


def amounts_of(file: FileProfile, outcome: Outcome) -> Numbers:
    parts = [
        file.numbers[name] for total in outcome for name in total.amount if name in file.numbers
    ]
    return np.nansum(parts, axis=0) if parts else np.zeros(file.row_count)


def counts_of(file: FileProfile, outcome: Outcome) -> Numbers:
    counts = [
        np.nan_to_num(file.numbers[total.count]) if total.count else amounts_of(file, (total,)) > 0
        for total in outcome
    ]
    return np.sum(counts, axis=0, dtype=float)
