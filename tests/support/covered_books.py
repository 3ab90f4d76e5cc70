"""Books with terms and perils, simulated from stated laws that none of the models assumes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import integrate, stats

from support import write_book

KINDS = np.array(["car", "van", "bike"])


class TwoHumps:
    """Many small repairs, and fewer large losses with a Weibull tail."""

    parts = ((0.7, stats.gamma(2, scale=0.3)), (0.3, stats.weibull_min(0.7, scale=3)))

    def sf(self, amount):
        return sum(share * law.sf(amount) for share, law in self.parts)

    def rvs(self, size, random_state):
        small, large = (law.rvs(size, random_state=random_state) for _, law in self.parts)
        return np.where(random_state.random(size) < self.parts[0][0], small, large)


@dataclass
class KnownPeril:
    """By kind of vehicle: the losses in a year, and the scale of one."""

    law: object
    rates: tuple
    scales: tuple

    def losses(self, random, kinds, years=1):
        rows = np.repeat(np.arange(kinds.size), random.poisson(np.take(self.rates, kinds) * years))
        return rows, np.take(self.scales, kinds[rows]) * self.law.rvs(
            rows.size, random_state=random
        )

    def frequency(self, kind, deductible):
        return self.rates[kind] * self.law.sf(deductible / self.scales[kind])

    def pure_premium(self, kind, deductible, limit):
        logs = np.log([max(deductible, 1e-6), min(deductible + limit, 1e30)])
        area = integrate.quad(
            lambda log: np.exp(log) * self.frequency(kind, np.exp(log)), *logs, limit=200
        )
        return area[0]


@dataclass
class TermsBook:
    """Vans mostly take high deductibles, and bikes low limits."""

    peril: KnownPeril = field(
        default_factory=lambda: KnownPeril(TwoHumps(), (0.5, 0.8, 0.35), (1000, 1800, 600))
    )
    rows: int = 72_000
    deductibles: tuple = (100, 500, 1500)
    limits: tuple = (2000, 10_000, 50_000)

    def policies(self, random):
        kinds = random.choice(3, self.rows, p=[0.5, 0.3, 0.2])

        def drawn(options, shares):
            above = np.array(shares).cumsum(axis=1)[kinds] < random.random((self.rows, 1))
            return np.take(options, above.sum(axis=1))

        return kinds, pd.DataFrame(
            {
                "policy": np.arange(self.rows),
                "years": random.choice([0.5, 1, 2], self.rows, p=[0.3, 0.6, 0.1]),
                "kind": KINDS[kinds],
                "age": random.integers(0, 25, self.rows),
                "excess": drawn(
                    self.deductibles, [(0.4, 0.4, 0.2), (0.1, 0.3, 0.6), (0.7, 0.2, 0.1)]
                ),
                "top": drawn(self.limits, [(0.3, 0.4, 0.3), (0.1, 0.3, 0.6), (0.7, 0.2, 0.1)]),
            }
        )

    def write(self, folder, seed=0, with_terms=True, **settings):
        random = np.random.default_rng(seed)
        kinds, policies = self.policies(random)
        rows, losses = self.peril.losses(random, kinds, policies.years.to_numpy())
        paid = np.minimum(
            losses - policies.excess.to_numpy()[rows], policies.top.to_numpy()[rows]
        ).round(2)
        amounts = losses.round(2) if settings.get("amounts") == "ground_up" else paid
        claims = pd.DataFrame({"policy": rows, "paid": amounts})[paid > 0]
        terms = {"deductible": "excess", "limit": "top"} if with_terms else {}
        book = {
            "policies": {"path": "policies.csv", "id": "policy", "exposure": "years"} | terms,
            "claims": {"path": "claims.csv", "policy_id": "policy", "amount": "paid"},
            "factors": {"kind": "categorical", "age": "numeric"},
        }
        return write_book(
            folder, book | settings, policies=policies.replace(np.inf, None), claims=claims
        )


GLASS = KnownPeril(stats.gamma(4, scale=0.25), (0.4, 0.6, 0.1), (300, 400, 150))
FIRE = KnownPeril(stats.burr12(1.5, 2), (0.05, 0.08, 0.05), (20_000, 30_000, 8000))
GLASS_EXCESS, FIRE_LIMIT = 100, 250_000


def write_perils_book(folder, rows=40_000, years=1, seed=0, **settings):
    """Glass is frequent, small and optional, and fire rare and heavy. Flood has three claims."""
    random = np.random.default_rng(seed)
    kinds = random.choice(3, rows, p=[0.5, 0.3, 0.2])
    policies = pd.DataFrame({"policy": np.arange(rows), "kind": KINDS[kinds]}).assign(
        years=years,
        age=random.integers(0, 25, rows),
        has_glass=np.where(random.random(rows) < 0.15, "yes", "no"),
        fire_premium=np.where(random.random(rows) < 0.95, 12.5, 0),
        has_flood=np.arange(rows) % 10 == 0,
    )
    (broken, glass), (burnt, fire) = (peril.losses(random, kinds, years) for peril in (GLASS, FIRE))
    claims = pd.concat(
        [
            pd.DataFrame({"policy": broken, "cause": "Glass", "paid": glass - GLASS_EXCESS}),
            pd.DataFrame({"policy": burnt, "cause": "fire", "paid": fire.clip(max=FIRE_LIMIT)}),
            pd.DataFrame({"policy": [0, 10, 20], "cause": "flood", "paid": [900, 2500, 7000]}),
        ]
    ).round(2)
    is_covered = {"Glass": policies.has_glass == "yes", "fire": policies.fire_premium > 0}
    for cause, covered in is_covered.items():
        claims = claims[(claims.cause != cause) | covered.to_numpy()[claims.policy]]
    book = {
        "policies": {"path": "policies.csv", "id": "policy", "exposure": "years"},
        "claims": {"path": "claims.csv", "policy_id": "policy", "amount": "paid", "peril": "cause"},
        "factors": {"kind": "categorical", "age": "numeric"},
        "perils": {
            "glass": {"covered": "has_glass", "deductible": GLASS_EXCESS},
            "fire": {
                "covered": "fire_premium",
                "limit": FIRE_LIMIT,
                "factors": ["kind"],
                "models": {"frequency": "poisson_glm"},
            },
            "flood": {"covered": "has_flood"},
        },
    }
    return write_book(folder, book | settings, policies=policies, claims=claims[claims.paid > 0])


def yearly_glass_and_fire(kind, years=2_000_000):
    random, kinds = np.random.default_rng(1), np.full(years, kind)
    (broken, glass), (burnt, fire) = (peril.losses(random, kinds) for peril in (GLASS, FIRE))
    glass, fire = (glass - GLASS_EXCESS).clip(min=0), fire.clip(max=FIRE_LIMIT)
    return np.bincount(broken, glass, years) + np.bincount(burnt, fire, years)
