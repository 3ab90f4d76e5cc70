"""Refits the mean models under other caps, and scores each on the holdout under the same cap."""

from collections.abc import Iterator
from typing import Any

import ibis.expr.types as ir
import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from quantariff import registry
from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.estimators.shared.contracts import AnyModel
from quantariff.evidence import scores
from quantariff.features.cleaning import capped
from quantariff.features.engine import Engine
from quantariff.features.training import as_observed, losses_by_basis
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.fits.choosing.selection import Choice
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.slots import frequency, mean_severity

SCHEMA = pa.schema([("setting", TEXT), ("cap", NUMBER), *scores.SCHEMA])


def cap_sensitivity(
    connection: DuckDBPyConnection,
    book: Book,
    risks: Risks,
    policies: DuckDBPyRelation,
    losses: DuckDBPyRelation,
) -> pa.Table:
    engine, asked, rows = Engine(connection), book.sensitivity, list[dict[str, Any]]()
    modelled = as_observed(engine.table(policies.filter("is_modelled")))
    parts = [modelled.filter(modelled.is_holdout == is_held) for is_held in (False, True)]

    for most in [] if book.is_claims_only else dict.fromkeys(asked.max_claim_count):
        counted = (engine.relation(_counted(part, most)) for part in parts)
        training, holdout = map(risks.policies, counted)
        counts = frequency.choose_frequency(book, risks, training)
        rows += _judge("max_claim_count", most, counts, holdout)

    # The curve's mean would need a whole severity fit for each cap.
    refitted = [entry for entry in book.models.mean_severity if entry != registry.CURVE_MEAN]
    models = book.models.model_copy(update={"mean_severity": refitted or [registry.BLEND]})
    for cap in dict.fromkeys(asked.claim_cap):
        recorded = engine.table(losses)
        cut = recorded.mutate(amount=capped(recorded.uncapped_amount, recorded.claim_count, cap))
        claims = (engine.relation(losses_by_basis(part, cut, book)) for part in parts)
        training, holdout = (risks.sample(part.filter("basis = 'per_claim'")) for part in claims)
        variant = book.model_copy(update={"models": models})
        choice = mean_severity.choose_mean(variant, risks, training, "per_claim")
        rows += _judge("claim_cap", cap, choice, holdout)
    return pa.Table.from_pylist(rows, SCHEMA)


def _counted(policies: ir.Table, most: int | None) -> ir.Table:
    counts = policies.paid_claim_count
    return policies.mutate(claim_count=counts.clip(upper=most) if most else counts)


def _judge(
    setting: str, cap: float | None, choice: Choice[AnyModel], holdout: Sample
) -> Iterator[dict[str, Any]]:
    if not holdout:
        raise InputError("sensitivity needs claims in the holdout. Hold more out, or remove it.")
    task = choice.task
    entrants = [
        scores.Entrant(
            task.slot,
            index + 1,
            candidate.name,
            index == choice.index,
            candidate.estimator,
            task.predict(candidate.estimator, holdout),
        )
        for index, candidate in enumerate(choice.candidates)
    ]
    for row in scores.judge(task, choice.basis, holdout, entrants):
        yield {"setting": setting, "cap": cap} | row
