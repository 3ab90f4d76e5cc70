"""A book whose truth is known, with a year effect, a scale, postcodes and a map."""

import numpy as np
import pandas as pd

SCALE = {"A": 0.5, "B": 0.8, "C": 1.0, "never sold": 2.0}
ONLINE, FREQUENCY_TREND, SEVERITY_TREND = 1.2, 1.25, 1.1
SETTINGS = {
    "policies": {
        "path": "policies.csv",
        "id": "id",
        "exposure": "years",
        "claim_count": "claims",
        "claim_amount": "paid",
        "charged_premium": "charged",
    },
    "factors": {
        "year": {"kind": "numeric", "control": 2025},
        "channel": {"kind": "categorical", "base": "broker"},
        "bonus": {"kind": "categorical", "relativities": SCALE},
        "power": {"kind": "numeric", "monotone": "increasing"},
        "age": "numeric",
        "region": "categorical",
        "postcode": {"kind": "categorical", "within": "region"},
    },
    "location": {"longitude": "east", "latitude": "north"},
    "interactions": [["age", "power"]],
    "segments": ["year", "channel", "bonus", "region"],
    "models": {"frequency": ["auto", "tables"], "severity": "lognormal", "tail": "gpd"},
    "tariff": {
        "expenses": {"fixed": 20, "commission": 0.15, "profit": 0.05},
        "minimum_premium": 300,
        "max_change": 0.3,
    },
}
_places = np.random.default_rng(0)
POSTCODES = pd.DataFrame(
    {
        "postcode": [f"{number:04d}" for number in range(300)],
        "region": np.resize([1, 2, 3], 300),
        "east": _places.uniform(0, 8, 300).round(3),
        "north": _places.uniform(44, 50, 300).round(3),
        "own": _places.normal(0, 0.2, 300),
    }
)


def policies(count=30_000, seed=1, years=(2022, 2023, 2024, 2025), shift=1.0):
    """Sales move online over the years. `shift` multiplies the frequency in region 2."""
    random = np.random.default_rng(seed)
    rows = POSTCODES.iloc[random.integers(0, 300, count)].reset_index(drop=True)
    rows["id"], rows["year"] = np.arange(count), random.choice(years, count)
    is_online = random.random(count) < (
        0.1 + 0.25 * (rows.year - 2022) if len(years) > 1 else 0.475
    )
    rows["channel"] = np.where(is_online, "online", "broker")
    rows["bonus"] = random.choice(list("ABC"), count)
    rows["power"], rows["age"] = random.integers(4, 13, count), random.integers(18, 80, count)
    rows["years"] = random.choice([0.5, 1], count)
    # The data disagree with the scale, and dip at one power.
    rate = 0.5 * rows.bonus.map({"A": 0.9, "B": 0.8, "C": 1.0}) * np.where(is_online, ONLINE, 1)
    rate *= np.exp(0.05 * (rows.power - 8) - 0.3 * (rows.power == 9) - 0.01 * (rows.age - 48))
    rate *= np.exp(0.002 * (rows.power - 8) * (48 - rows.age) + rows.own + 0.3 * np.sin(rows.east))
    rate *= rows.region.map({1: 1, 2: 1.3 * shift, 3: 0.8})
    rows["true_rate"] = rate
    rows["claims"] = random.poisson(rate * FREQUENCY_TREND ** (rows.year - 2025) * rows.years)
    owners = np.repeat(rows.index, rows.claims)
    amounts = random.lognormal(6.5, 0.7, owners.size)
    rows["paid"] = (
        np.bincount(owners, amounts, count) * SEVERITY_TREND ** (rows.year - 2025)
    ).round(2)
    rows["charged"] = (600 * rows.years).where(rows.id % 10 > 0)
    rows["age"] = rows.age.where(rows.id % 25 > 0)
    return rows.drop(columns="own")
