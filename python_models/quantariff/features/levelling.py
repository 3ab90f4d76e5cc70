"""The features from development to policy_exposures in one call, for use outside a build."""

import datetime
from dataclasses import replace

import ibis.expr.types as ir
import pyarrow as pa

from quantariff.book import Book
from quantariff.features.cleaning import clean_policies
from quantariff.features.engine import Engine
from quantariff.features.events import event_loads
from quantariff.features.growth import developed_losses
from quantariff.features.maturity import Maturity
from quantariff.features.observing import OBSERVED, Observation, observed_exposures
from quantariff.features.seasons import seasons
from quantariff.features.trends import trended_losses, trends


def levelled(
    engine: Engine,
    policies: ir.Table,
    claims: ir.Table,
    maturity: Maturity,
    book: Book,
    valuation: datetime.date | None,
    **known: pa.Table,
) -> dict[str, pa.Table]:
    """The tables, by their models' names. `known` may give `seasons` and `event_loads`."""
    developed = engine.stored(developed_losses(engine, policies, claims, maturity, book, valuation))
    months = known.get("seasons") or seasons(engine, policies, developed, maturity, book)
    observation = Observation(book, maturity, months)
    found = trends(engine, policies, developed, observation)
    losses = engine.stored(trended_losses(engine, policies, developed, found, book))
    loads = (
        known["event_loads"]
        if "event_loads" in known
        else event_loads(engine, policies, losses, book)
    )
    observation, observed = replace(observation, trends=found, loads=loads), OBSERVED.empty_table()
    if book.weighs_exposure:
        observed = observed_exposures(engine, policies, losses, observation)
    cleaned = clean_policies(policies, losses, book, engine.table(observed) if observed else None)
    return {
        "seasons": months,
        "trend_estimates": found,
        "losses": engine.fetch(losses),
        "event_loads": loads,
        "observed_exposures": observed,
        "policy_exposures": engine.fetch(cleaned),
    }
