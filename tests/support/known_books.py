"""Two kinds of vehicle, simulated from a stated law, so that every figure has a right value."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from support import write_book

KINDS = ("car", "van")


def lognormal(median, spread):
    return lambda random, kinds: median * random.lognormal(0, spread, kinds.size)


@dataclass
class KnownBook:
    rows: int
    years: tuple = (1, 1)
    rates: tuple = (0.2, 0.2)
    amounts: Callable = field(default_factory=lambda: lognormal(1000, 0.9))
    dispersion: float = 0
    settings: dict = field(default_factory=dict)

    def claims(self, random, kinds, years):
        """Each claim's row, and its amount."""
        means = np.take(self.rates, kinds) * years
        if self.dispersion:
            means = means * random.gamma(1 / self.dispersion, self.dispersion, kinds.size)
        rows = np.repeat(np.arange(kinds.size), random.poisson(means))
        return rows, self.amounts(random, kinds[rows])

    def write(self, folder, seed=0, **settings):
        random = np.random.default_rng(seed)
        kinds = (random.random(self.rows) < 0.2).astype(int)
        years = np.take(self.years, kinds)
        rows, amounts = self.claims(random, kinds, years)
        book = {
            "policies": {"path": "policies.csv", "id": "policy", "exposure": "years"},
            "claims": {"path": "claims.csv", "policy_id": "policy", "amount": "paid"},
            "factors": {"kind": "categorical", "age": "numeric"},
        }
        policies = pd.DataFrame({"policy": np.arange(self.rows), "years": years})
        policies = policies.assign(
            kind=np.take(KINDS, kinds), age=random.integers(0, 25, self.rows)
        )
        claims = pd.DataFrame({"policy": rows, "paid": amounts.round(2)})
        return write_book(folder, book | self.settings | settings, policies=policies, claims=claims)

    def yearly_losses(self, kind, years=400_000):
        kinds = np.full(years, KINDS.index(kind))
        rows, amounts = self.claims(np.random.default_rng(1), kinds, 1)
        cap = self.settings.get("cleaning", {}).get("claim_cap", np.inf)
        return np.bincount(rows, np.minimum(amounts, cap), years)


def with_large_van_claims(random, kinds):
    is_large = (kinds == 1) & (random.random(kinds.size) < 0.04)
    return np.where(
        is_large, lognormal(30_000, 0.5)(random, kinds), lognormal(1100, 0.8)(random, kinds)
    )


BOOKS = {
    "monthly rows": KnownBook(30_000, (1 / 12, 1 / 12), (6, 6), lognormal(150, 0.8)),
    "fleet rows": KnownBook(12_000, (1, 20)),
    "capped claims": KnownBook(
        60_000, amounts=lognormal(1100, 1.3), settings={"cleaning": {"claim_cap": 10_000}}
    ),
    "heavy segment": KnownBook(50_000, amounts=with_large_van_claims),
    "overdispersed": KnownBook(8000, rates=(2, 2), dispersion=4),
    "cut counts": KnownBook(6000, rates=(1, 6), settings={"cleaning": {"max_claim_count": 4}}),
    "logit on long rows": KnownBook(
        20_000,
        (1, 3),
        (0.3, 0.3),
        settings={"models": {"frequency": "logit"}, "curve": {"annual": "compound"}},
    ),
}
