"""Whether a book's latest quarters plainly lack claims, or the full size of them."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from quantariff.book import Book

# A shortfall is plain when it passes both this ratio and this many standard errors.
SHORT_BELOW, ERRORS = 0.85, 4
# A shortfall by the chain ladder matters when it is this share of the whole book's cost.
MATERIAL = 0.015
MOST_QUARTERS = 8


def is_immature(quarters: pd.DataFrame, book: Book, step: int = 1) -> NDArray[np.bool_]:
    """Flags the `quarters`, given in order, that fall short even after any development.

    They are judged `step` at a time, where so many share one factor.
    """
    flags = np.zeros(len(quarters), bool)
    if not book.development.is_on and quarters.exposure.sum():
        weight = quarters.exposure if book.has_exposure_dates else quarters.claim_count
        known = (quarters.indicated / quarters.exposure).fillna(1)
        if np.average(known, weights=weight) < 1 - MATERIAL:
            flags |= (known < SHORT_BELOW).to_numpy()
    tests = (_fewer_claims, _smaller_claims) if book.has_exposure_dates else (_smaller_claims,)
    for count in range(step, min(MOST_QUARTERS, len(quarters) - 1) + 1, step):
        earlier, latest = quarters[:-count], quarters[-count:]
        # A season that is always quiet is no sign of anything.
        alike = earlier[np.isin(earlier.index % 4, latest.index % 4)]
        for test in tests:
            is_short = all(
                test(latest, others, ERRORS) for others in (earlier, alike) if len(others)
            )
            if is_short and test(latest[:step], earlier, 0):
                flags[-count:] = True
    return flags


def _fewer_claims(latest: pd.DataFrame, earlier: pd.DataFrame, errors: float) -> bool:
    (count, expected), (usual, base) = (
        (rows.claim_count.sum(), rows.known_claims.sum()) for rows in (latest, earlier)
    )
    if not (usual and base and expected):
        return False
    due = expected * usual / base
    return count < SHORT_BELOW * due and due - count > errors * math.sqrt(due + due**2 / usual)


def _smaller_claims(latest: pd.DataFrame, earlier: pd.DataFrame, errors: float) -> bool:
    count, usual = latest.sized.sum(), earlier.sized.sum()
    if not count or usual < 2:
        return False
    mean = earlier.log_size.sum() / usual
    variance = max(earlier.log_size_squared.sum() / usual - mean**2, 0)
    gap = latest.log_size.sum() / count - mean
    error = math.sqrt(variance * (1 / count + 1 / usual))
    return gap < math.log(SHORT_BELOW) and -gap > errors * error
