"""A book as a policy system exports it, with its truth, and the features' steps without dbt."""

from dataclasses import dataclass
from functools import partial

import duckdb
import numpy as np
import pandas as pd

from quantariff.book import load_book
from quantariff.drafting.trial import staged
from quantariff.features.dated_claims import dated_claims
from quantariff.features.dates import valuation
from quantariff.features.development import development
from quantariff.features.engine import Engine
from quantariff.features.levelling import levelled
from quantariff.features.maturity import Maturity
from quantariff.features.periods import dated_policies
from quantariff.features.portfolio import portfolio_scope
from support import write_book

BEGIN, VALUED, PRICED = (np.datetime64(day) for day in ("2021-01-01", "2025-12-31", "2026-07-01"))
DAY, YEAR = np.timedelta64(1, "D"), 365.25
# By zone: the claims a year, and the median loss on the day that is priced.
ZONES = pd.DataFrame({"rate": [0.2, 0.3, 0.42], "median": [900, 1400, 2400]}, list("abc"))
PERIODS = {"path": "policies.csv", "id": "number", "start": "from", "end": "to"}
CLAIMS = {"path": "claims.csv", "policy_id": "number", "amount": "paid", "date": "lost"}


@dataclass(frozen=True)
class DatedBook:
    """New business drifts to the dearest zone, and a policy may move in mid-term."""

    customers: int = 8000
    inflation: float = 0.06
    frequency_trend: float = 0.0
    mean_delay: float = 150
    spread: float = 1.0
    # With snapshots at each year's end: the share of a claim's value in its first years.
    valued_at: tuple[float, ...] = ()
    deductible: float = 0.0
    limit: float = np.inf
    # The part of the claims that are of a second peril, which is reported at once.
    quick_share: float = 0.0

    def pure_premium(self, zones):
        steps = np.linspace(-6, 7, 20_001)
        losses = np.outer(ZONES["median"], np.exp(self.spread * steps))
        chance = np.exp(-(steps**2) / 2)
        paid = (losses - self.deductible).clip(0, self.limit) @ chance / chance.sum()
        return (ZONES.rate * paid)[zones].to_numpy()

    def policies(self, random):
        when = random.random(self.customers)
        start = BEGIN + (when * 5 * YEAR).astype(int) * DAY
        dear = random.random(when.size) < 0.05 + 0.8 * when
        zone = np.where(dear, "c", random.choice(["a", "b"], when.size))
        rows = pd.DataFrame({"number": np.arange(when.size), "from": start, "zone": zone})
        rows["proneness"], terms = random.gamma(3, 1 / 3, when.size), []
        while len(rows := rows[rows["from"] <= VALUED]):
            rows = rows.assign(to=rows["from"] + pd.DateOffset(years=1) - DAY)
            moves = random.random(len(rows)) < 0.15
            moved = rows[moves].assign(zone=random.choice(ZONES.index, moves.sum()))
            moved["from"] += random.integers(30, 330, len(moved)) * DAY
            terms += [rows[~moves], rows[moves].assign(to=moved["from"] - DAY), moved]
            rows = pd.concat([rows[~moves], moved]).assign(**{"from": lambda own: own.to + DAY})
            rows = rows[random.random(len(rows)) < 0.85]
        return pd.concat(terms).sort_values(["number", "from"], ignore_index=True)

    def claims(self, policies, random):
        days = (policies.to - policies["from"]).dt.days + 1
        years = (policies["from"] - PRICED).dt.days / YEAR + days / YEAR / 2
        rate = ZONES.rate[policies.zone].to_numpy() * (1 + self.frequency_trend) ** years
        own = np.repeat(policies.index, random.poisson(rate * policies.proneness * days / YEAR))
        rows = policies.loc[own, ["number", "zone"]].reset_index(drop=True)
        offsets = (random.random(own.size) * days[own]).astype(int).to_numpy()
        rows["lost"] = policies["from"][own].to_numpy() + offsets * DAY
        is_quick = random.random(own.size) < self.quick_share
        delay = random.exponential(self.mean_delay, own.size).astype(int) * ~is_quick
        rows["told"], rows["cause"] = rows.lost + delay * DAY, np.where(is_quick, "quick", "slow")
        growth = (1 + self.inflation) ** ((rows.lost - PRICED).dt.days / YEAR)
        loss = ZONES["median"][rows.pop("zone")].to_numpy() * random.lognormal(
            0, self.spread, own.size
        )
        rows["paid"] = (loss * growth - self.deductible).clip(0, self.limit).round(2)
        return rows[(rows.told <= VALUED) & (rows.paid > 0)].rename_axis("claim").reset_index()

    def snapshots(self, claims, random):
        parts = []
        for year in range(2021, 2026):
            known = claims[claims.told.dt.year <= year]
            age = (year - known.lost.dt.year).clip(upper=len(self.valued_at))
            share = np.array([*self.valued_at, 1])[age]
            noise = np.where(share < 1, random.lognormal(-0.045, 0.3, len(known)), 1)
            parts.append(known.assign(valued=f"{year}-12-31", paid=known.paid * share * noise))
        return pd.concat(parts).round({"paid": 2})

    def tables(self, seed=0):
        random = np.random.default_rng(seed)
        policies = self.policies(random)
        claims = self.claims(policies, random)
        claims = self.snapshots(claims, random) if self.valued_at else claims
        return policies.drop(columns="proneness"), claims

    def write(self, folder, seed=0, **settings):
        policies, claims = self.tables(seed)
        terms = {"deductible": self.deductible, "limit": self.limit} if self.deductible else {}
        columns = {"id": "claim", "report_date": "told"}
        columns |= {"as_at": "valued"} if self.valued_at else {}
        columns |= {"peril": "cause"} if self.quick_share else {}
        book = {
            "policies": PERIODS | terms,
            "claims": CLAIMS | columns,
            "factors": {"zone": "categorical"},
            "valuation_date": str(VALUED),
            "development": "chain_ladder",
            "inflation": {"rate": "estimate", "to": str(PRICED)},
        }
        return write_book(folder, book | settings, policies=policies, claims=claims)

    def errors(self, warehouse):
        """Of the pure premium: over the whole book, and the mean over its years on cover."""
        rows = warehouse.frame(
            "select zone, sum(exposure) as years, sum(exposure * pure_premium) as cost "
            "from marts.policies join marts.policy_expected_loss using (policy_id) group by zone"
        )
        right = rows.years * self.pure_premium(rows.zone)
        return rows.cost.sum() / right.sum() - 1, np.average(
            abs(rows.cost / right - 1), weights=rows.years
        )


def in_two(policies, random):
    """Each period cut on a day of its own."""
    days = (policies.to - policies["from"]).dt.days
    cut = policies["from"] + (random.random(len(policies)) * days).astype(int) * DAY
    return pd.concat([policies.assign(to=cut), policies.assign(**{"from": cut + DAY})])


class Features:
    """What the dbt models from staging to policy_exposures make of a book, as data frames."""

    def __init__(self, path):
        book, connection = load_book(path), duckdb.connect()
        engine = Engine(connection)

        def stored(expression):
            return engine.table(engine.fetch(expression))

        policies, claims = map(engine.table, staged(connection, book)[:2])
        self.valuation = valuation(engine, policies, claims, book)["valuation_date"][0].as_py()
        policies = stored(dated_policies(engine, policies, claims, book, self.valuation))
        claims = stored(dated_claims(engine, claims, policies, book, self.valuation))
        factors = development(engine, policies, claims, book, self.valuation)
        maturity = Maturity.applied(factors)
        tables = levelled(engine, policies, claims, maturity, book, self.valuation)
        losses, cleaned = (engine.table(tables[name]) for name in ("losses", "policy_exposures"))

        self.periods, self.claims, self.losses, self.policies = (
            engine.fetch(rows).to_pandas() for rows in (policies, claims, losses, cleaned)
        )
        self.development = factors.to_pandas()
        found, self.seasons, self.loads = (
            tables[name].to_pandas() for name in ("trend_estimates", "seasons", "event_loads")
        )
        self.trends = found[found.peril.isna()].set_index("measure")
        self.peril_trends = found.dropna(subset="peril").set_index(["measure", "peril"])
        self.observed = tables["observed_exposures"].to_pandas()
        rows = (connection.from_arrow(engine.fetch(each)) for each in (policies, losses))
        asked = (book.portfolio.in_force, book.portfolio.years)
        self._scope = partial(portfolio_scope, book, *asked, *rows, maturity)

    def scope(self):
        return self._scope().to_pylist()[0]

    def factors(self, measure, peril=None, segment=""):
        rows = self.development[self.development.peril.fillna("") == (peril or "")]
        rows = rows[rows.segment.fillna("") == segment]
        return rows[rows.measure == measure].set_index("age_months")
