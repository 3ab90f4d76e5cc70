"""Five years of a book that is written evenly and charged rightly today, and its truth."""

import numpy as np
import pandas as pd

from support import QUICK_MODELS
from support.dated_books import CLAIMS, PERIODS

DAY, YEAR = pd.Timedelta(days=1), pd.Timedelta(days=365.25)
VALUED, PRICED = pd.Timestamp("2024-12-31"), pd.Timestamp("2025-07-01")
RATES, MEDIAN, INFLATION, CAP = pd.Series({"a": 0.2, "b": 0.4}), 1000, 0.05, 12_000
LOADING, FIXED, VARIABLE = 0.04, 30, 0.2
CHANGES = {"2022-07-01": 0.1, "2024-04-01": -0.05}
# By a loss's age in years.
TO_ULTIMATE = {0: 1.2, 1: 1.05}
RIGHT_PREMIUMS = (RATES * MEDIAN * np.exp(0.5) * (1 + LOADING) + FIXED) / (1 - VARIABLE)
SETTINGS = {
    "policies": PERIODS | {"charged_premium": "charged"},
    "claims": CLAIMS,
    "factors": {"zone": "categorical"},
    "valuation_date": VALUED.date(),
    "development": {"amounts": list(TO_ULTIMATE.values())},
    "inflation": {"rate": INFLATION, "to": PRICED.date()},
    "cleaning": {"claim_cap": CAP},
    "models": QUICK_MODELS,
    "scenarios": [{"name": "standard", "tau": 0.99, "target_loading": LOADING}],
    "layers": [{"name": "xl", "attachment": 4000, "limit": 6000}],
    "rate_changes": [{"date": day, "change": change} for day, change in CHANGES.items()],
    "tariff": {"expenses": {"fixed": FIXED, "commission": VARIABLE}, "large_loss_load": "auto"},
}


def policies(first="2020-01-01", last=VALUED, a_day=8):
    starts = pd.date_range(first, last).repeat(a_day)
    rows = pd.DataFrame({"from": starts, "to": starts + pd.DateOffset(years=1) - DAY})
    rows = rows.assign(number=rows.index, zone=np.where(rows.index % 2, "a", "b"))
    rows["charged"] = rows.zone.map(RIGHT_PREMIUMS)
    for day, change in CHANGES.items():
        rows.loc[rows["from"] < day, "charged"] /= 1 + change
    return rows


def claims(policies, seed=0, valued=VALUED):
    """`whole` is a claim's final cost at the prices of the day that is priced."""
    random = np.random.default_rng(seed)
    own = policies.loc[policies.index.repeat(random.poisson(policies.zone.map(RATES)))]
    rows = own[["number"]].assign(whole=MEDIAN * random.lognormal(0, 1, len(own)))
    rows["lost"] = own["from"] + random.integers(0, 365, len(own)) * DAY
    rows["final"] = rows.whole * (1 + INFLATION) ** ((rows.lost - PRICED) / YEAR)
    rows["paid"] = rows.final / (valued.year - rows.lost.dt.year).map(TO_ULTIMATE).fillna(1)
    return rows[rows.lost <= valued].reset_index(drop=True)


def next_years(policies, count=20_000):
    """Simulated totals of the capped claims of these policies, each for a year."""
    random = np.random.default_rng(1)
    counts = random.poisson(policies.zone.map(RATES).sum(), count)
    return np.array([(MEDIAN * random.lognormal(0, 1, n)).clip(max=CAP).sum() for n in counts])
