"""A seeded synthetic motor book whose true frequency and severity are known.

Accidents are Poisson. Their losses are log-logistic, `Q(t) = median * (t / (1 - t)) ^ 0.5`: a
heavy tail, with a mean but no variance. Couriers are the thin segment. The claims file holds what
was paid under the terms in `demo_cover`, and for windscreens too.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv
from numpy.typing import NDArray

from quantariff.builds.demo_cover import WINDSCREEN_DEDUCTIBLE, Cover

DEMO_NAME = "demo"
POLICY_COUNT = 50_000
TAIL_SHAPE = 0.5
MEAN_OVER_MEDIAN = np.pi * TAIL_SHAPE / np.sin(np.pi * TAIL_SHAPE)

# For each level: its share of policies, then its frequency and severity relativities.
CATEGORICAL_FACTORS = {
    "region": {
        "London": (0.16, 1.35, 1.20),
        "Midlands": (0.22, 1.00, 1.00),
        "North": (0.22, 1.10, 0.95),
        "Scotland": (0.10, 0.80, 0.90),
        "South": (0.24, 0.90, 1.05),
        "Wales": (0.06, 0.85, 0.90),
    },
    "cover": {"Comprehensive": (0.75, 1.00, 1.00), "Third party": (0.25, 0.70, 1.25)},
    "vehicle_group": {
        "Small": (0.36, 0.95, 0.80),
        "Family": (0.40, 1.00, 1.00),
        "Executive": (0.17, 1.05, 1.40),
        "Sports": (0.07, 1.30, 1.90),
    },
    "vehicle_use": {
        "Social": (0.49, 0.90, 1.00),
        "Commuting": (0.40, 1.05, 1.00),
        "Business": (0.10, 1.25, 1.10),
        "Courier": (0.01, 2.20, 1.50),
    },
}

PLAIN_BOOK_FILE = f"""\
# `quantariff demo` rewrites this folder. Copy it before you change anything.
name: {DEMO_NAME}
currency: GBP
policies:
  path: policies.csv
  id: policy_number
  exposure: years_on_cover
  charged_premium: written_premium
  date: inception_date
claims: {{path: claims.csv, id: claim_number, policy_id: policy_number, amount: incurred}}
factors:
  region: categorical
  cover: {{kind: categorical, base: Comprehensive}}
  vehicle_group: categorical
  vehicle_use: categorical
  driver_age: {{kind: numeric, bands: [25, 35, 50, 65]}}
  vehicle_age: numeric
  no_claims_years: numeric
portfolio: {{years: 4}}
limits: {{basic: 10000, increased: [25000, 50000, 100000, 250000]}}
layers:
  - {{name: first_excess, attachment: 25000, limit: 75000}}
  - {{name: second_excess, attachment: 100000, limit: 900000}}
"""
BOOK_FILE = (
    PLAIN_BOOK_FILE.replace("amount: incurred}", "amount: incurred, peril: peril}")
    + f"""\
perils:
  accident: {{deductible: excess, limit: claim_limit}}
  windscreen:
    covered: has_windscreen_cover
    deductible: {WINDSCREEN_DEDUCTIBLE}
    factors: [region, vehicle_group, vehicle_age]
tariff:
  expenses: {{fixed: 30, commission: 0.12, profit: 0.05}}
  minimum_premium: 120
"""
)


def write_demo_book(
    folder: Path, policy_count: int = POLICY_COUNT, seed: int = 0, with_cover: bool = True
) -> Path:
    """Write policies.csv, claims.csv, truth.csv and book.yml, and return the last one's path."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in generate(policy_count, seed, with_cover).items():
        arrow_csv.write_csv(table, folder / f"{name}.csv")
    book_path = folder / "book.yml"
    book_path.write_text(BOOK_FILE if with_cover else PLAIN_BOOK_FILE, encoding="utf-8")
    return book_path


def generate(
    policy_count: int = POLICY_COUNT, seed: int = 0, with_cover: bool = True
) -> dict[str, pa.Table]:
    """The policies, claims and truth. Without cover, the claims are the accidents' whole losses."""
    random = np.random.default_rng(seed)
    factors, frequency, median = _draw_risks(random, policy_count)
    policy_number = np.char.mod("P%07d", np.arange(1, policy_count + 1))
    is_cancelled = random.random(policy_count) < 0.25
    exposure = np.where(is_cancelled, random.uniform(0.02, 1, policy_count), 1).round(4)
    mean_severity = median * MEAN_OVER_MEDIAN

    # The tariff in force follows the true cost only loosely, as real ones do.
    true_cost = frequency * mean_severity
    noise = random.lognormal(0, 0.1, policy_count)
    charged = 1.35 * true_cost.mean() * (true_cost / true_cost.mean()) ** 0.7 * noise * exposure

    claimant = np.repeat(np.arange(policy_count), random.poisson(frequency * exposure))
    incurred = median[claimant] * np.exp(random.logistic(0, TAIL_SHAPE, claimant.size))
    policies = {
        "policy_number": policy_number,
        "inception_date": np.datetime64("2021-01-01") + random.integers(0, 1461, policy_count),
        "years_on_cover": exposure,
        **factors,
        "written_premium": charged.round(2),
    }
    truth = {"frequency": frequency, "median_severity": median, "mean_severity": mean_severity}
    perils = {}
    if with_cover:
        cover = Cover.draw(random, frequency, median, factors["cover"] == "Comprehensive")
        broken, glass = cover.draw_windscreens(random, exposure)
        peril = np.repeat(["accident", "windscreen"], [claimant.size, broken.size])
        incurred = np.r_[cover.paid_for_accidents(claimant, incurred), glass]
        is_paid, truth = incurred.round(2) > 0, cover.truth()
        claimant, incurred = np.r_[claimant, broken][is_paid], incurred[is_paid]
        perils = {"peril": peril[is_paid]}
        policies |= {
            "excess": cover.deductible,
            "claim_limit": cover.limit,
            "has_windscreen_cover": cover.windscreen_rate > 0,
            "written_premium": (
                charged * truth["frequency"] * truth["mean_severity"] / true_cost
            ).round(2),
        }
    claims = {
        "claim_number": np.char.mod("C%07d", np.arange(1, claimant.size + 1)),
        "policy_number": policy_number[claimant],
        "vehicle_group": factors["vehicle_group"][claimant],
        **perils,
        "incurred": incurred.round(2),
    }
    truth = {"policy_number": policy_number} | truth
    return {"policies": pa.table(policies), "claims": pa.table(claims), "truth": pa.table(truth)}


def _draw_risks(
    random: np.random.Generator, count: int
) -> tuple[dict[str, NDArray[np.generic]], NDArray[np.float64], NDArray[np.float64]]:
    """The rating factors, the true yearly claim frequency and the true median claim."""
    driver_age = (18 + 67 * random.beta(2, 2.8, count)).astype(int)
    vehicle_age = np.minimum(random.gamma(2.5, 2.8, count), 25).astype(int)
    no_claims_years = np.minimum(driver_age - 18, random.binomial(9, random.beta(2, 1, count)))
    frequency = 0.17 * np.exp(
        -0.008 * (driver_age - 45) - 0.01 * (vehicle_age - 6) - 0.06 * no_claims_years
    )
    median = 1500 * np.exp(-0.004 * (driver_age - 45) - 0.025 * (vehicle_age - 6))

    factors: dict[str, NDArray[np.generic]] = {}
    for name, levels in CATEGORICAL_FACTORS.items():
        share, frequency_relativity, severity_relativity = np.array(list(levels.values())).T
        drawn = random.choice(len(levels), count, p=share)
        factors[name] = np.array(list(levels))[drawn]
        frequency *= frequency_relativity[drawn]
        median *= severity_relativity[drawn]
    factors |= {
        "driver_age": driver_age,
        "vehicle_age": vehicle_age,
        "no_claims_years": no_claims_years,
    }
    return factors, frequency, median
