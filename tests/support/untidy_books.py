"""The same policies renewed each year, to which a test adds one irregularity."""

import numpy as np
import pandas as pd

from support import write_book
from support.dated_books import Features

RELATIVITY = {"A": 1.0, "B": 1.5, "C": 2.0}
PRICED, VALUED = pd.Timestamp("2026-07-01"), pd.Timestamp("2025-12-31")
DAY, YEAR = pd.Timedelta(days=1), pd.Timedelta(days=365.25)
ESTIMATED = {"rate": "estimate", "to": "2026-07-01"}
YEAR_ENDS = [f"{year}-12-31" for year in range(2021, 2026)]


def renewed(count, first=2021, last=2025):
    base = pd.DataFrame({"id": np.arange(count), "zone": np.resize(list("AAAAABBBCC"), count)})
    return pd.concat(
        (
            base.assign(start=pd.Timestamp(year, 1, 1), end=pd.Timestamp(year, 12, 31))
            for year in range(first, last + 1)
        ),
        ignore_index=True,
    )


def drawn(random, policies, rate=0.25, mean=2000, spread=0.8):
    """Lognormal claims, at this rate in zone A."""
    counts = random.poisson(rate * policies.zone.map(RELATIVITY))
    claims = policies.loc[policies.index.repeat(counts)].reset_index(drop=True)
    return claims.assign(
        claim=claims.index,
        lost=claims.start + random.integers(0, 365, len(claims)) * DAY,
        paid=mean * random.lognormal(-(spread**2) / 2, spread, len(claims)),
    )


def years_before(claims):
    return (PRICED - claims.lost) / YEAR


def reported(random, claims, mean_delay):
    told = claims.lost + random.exponential(mean_delay, len(claims)).astype(int) * DAY
    return claims.assign(told=told)[told <= VALUED]


def valued(claims, dates=YEAR_ENDS, share=lambda rows, age: np.minimum(1, 0.4 + 0.3 * age)):
    """A row for each claim and later date, with the share of it that is known at that age."""
    parts = (claims[claims.lost <= date].assign(valued=pd.Timestamp(date)) for date in dates)
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(paid=rows.paid * share(rows, (rows.valued - rows.lost) / YEAR))


def written(folder, rows, losses, policies=None, claims=None, **settings):
    """Columns named as here take their roles. Any other key is as in a book file."""
    roles = {"told": "report_date", "valued": "as_at", "peril": "peril", "event": "event"}
    book = {
        "policies": {"path": "policies.csv", "id": "id", "start": "start", "end": "end"}
        | (policies or {}),
        "claims": {"path": "claims.csv", "id": "claim", "policy_id": "id", "amount": "paid"}
        | {"date": "lost"}
        | {role: name for name, role in roles.items() if name in losses}
        | (claims or {}),
        "factors": {"zone": "categorical"},
        "valuation_date": str(VALUED.date()),
        "holdout": "none",
    }
    return write_book(folder, book | settings, policies=rows, claims=losses.round({"paid": 2}))


def features(folder, rows, losses, **settings):
    return Features(written(folder, rows, losses, **settings))


def yearly(found, figure="claim_amount"):
    """By zone, for a year of observed exposure."""
    sums = found.policies.groupby("factor_1")[[figure, "observed_exposure"]].sum()
    return sums[figure] / sums.observed_exposure


def cost(found):
    """Of a year of the whole book's cover."""
    return yearly(found) @ [0.5, 0.3, 0.2]
