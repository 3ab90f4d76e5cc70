"""The back-tests and holdout scores of a book with cover: each peril's, and the whole book's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import Model
from quantariff.evidence import scores
from quantariff.evidence.back_tests import back_tests
from quantariff.fits import direct, frequency, mean_severity
from quantariff.fits.inputs import Risks, Sample
from quantariff.fits.paid import PaidModels
from quantariff.fits.perils import PerilRisks, Perils, with_peril
from quantariff.fits.several_claims import as_any_claim, may_differ
from quantariff.fits.store import StoredModels
from quantariff.fits.task import Task
from quantariff.losses.payments import Payments

# The name of the model of all the perils together.
BY_PERIL = "by_peril"
Samples = dict[str, tuple[DuckDBPyRelation, DuckDBPyRelation]]


def all_back_tests(
    models: StoredModels,
    risks: Risks,
    perils: Perils,
    samples: Samples,
    covers: DuckDBPyRelation,
    expected: DuckDBPyRelation,
    members: DuckDBPyRelation,
    candidates: DuckDBPyRelation,
    balances: DuckDBPyRelation,
) -> pa.Table:
    """All are on what was paid. `samples` has the training and holdout policies and losses."""
    rates = expected.select("risk_id, frequency, pure_premium")
    if not isinstance(models, PaidModels):
        return with_peril(back_tests(models.distribution, risks, samples, rates, members), None)
    adjustments = dict(balances.select("peril, adjustment").fetchall())
    trained = risks.policies(samples["training"][0])
    cost = {
        name: trained["exposure"]
        @ _by_risk(own, risks)["pure_premium"].to_numpy()[trained["risk_id"]]
        for name, own in models.perils.items()
    }
    adjustment = sum(cost.values()) / sum(cost[name] / adjustments[name] for name in cost)
    whole = replace(models.distribution, adjustment=adjustment)
    fair = _unless_in_totals if perils.book.has_perils else None
    tests = with_peril(back_tests(whole, risks, samples, rates, members, True, fair), None)

    def tested(own: PerilRisks) -> pa.Table:
        name, counts = own.peril.name, own.models(candidates.filter("slot = 'frequency'")).frequency
        alone = models.of_peril(name, counts.count_law() if counts else CountLaw())
        covered = own.own(covers).filter("is_modelled")
        parts = {
            sample: (covered.filter(f"is_holdout = {sample == 'holdout'}"), own.own(losses))
            for sample, (_, losses) in samples.items()
        }
        distribution = replace(alone, adjustment=adjustments[name])
        paid = _by_risk(models.perils[name], risks)
        means = paid["pure_premium"].to_numpy() / paid["frequency"].to_numpy().clip(min=1e-300)

        def fair(rows: Sample) -> Sample:
            return as_any_claim(rows, means[rows["risk_id"]].clip(min=1e-100))

        return back_tests(
            distribution,
            risks,
            parts,
            paid,
            members,
            not own.peril.is_simple,
            None if own.book.cuts_losses else fair,
        )

    return pa.concat_tables([tests, perils.each(tested)]) if perils.book.has_perils else tests


def all_scores(
    perils: Perils,
    payments: dict[str, Payments],
    risks: Risks,
    candidates: DuckDBPyRelation,
    grids: DuckDBPyRelation,
    covers: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    losses: DuckDBPyRelation,
) -> pa.Table:
    """`covers`, `policies` and `losses` are the holdout's."""
    paid = {name: _by_risk(own, risks) for name, own in payments.items()}

    def scored(own: PerilRisks) -> pa.Table:
        models, most = own.models(candidates, grids=grids), own.book.cleaning.max_claim_count
        rows = (own.own(covers), own.own(losses))
        return scores.holdout_scores(models, own, *rows, most, paid.get(own.peril.name))

    table = perils.each(scored)
    if not perils.book.has_perils:
        return table
    rates, costs = (
        sum(own[key].to_numpy() for own in paid.values()) for key in ("frequency", "pure_premium")
    )
    rows: list[dict[str, Any]] = []

    def judge(task: Task[Any], slot: str, basis: str, sample: Sample, by_risk: Floats) -> None:
        if sample := sample.where(rates[sample["risk_id"]] > 0):
            entrant = scores.Entrant(slot, 1, BY_PERIL, True, Model(), by_risk[sample["risk_id"]])
            rows.extend(scores.judge(task, basis, sample, [entrant]))

    claims = risks.sample(losses.filter("basis = 'per_claim'"))
    judge(
        mean_severity.TASK, "mean_severity", "per_claim", claims, costs / np.maximum(rates, 1e-300)
    )
    if not perils.book.is_claims_only:
        held = risks.policies(policies)
        held = held.with_columns(claim_count=held["paid_claim_count"])
        judge(frequency.TASK, "frequency", frequency.BASIS, held, rates)
        judge(direct.TASK, scores.PAIRING, frequency.BASIS, held, costs)
    return pa.concat_tables([with_peril(pa.Table.from_pylist(rows, scores.SCHEMA), None), table])


def _unless_in_totals(claims: Sample) -> Sample:
    """Where totals hide many claims, the single ones are no fair mix of the perils."""
    return claims.where((claims["weight"] == 1) & (not may_differ(claims)))


def _by_risk(payments: Payments, risks: Risks) -> pa.Table:
    """With a row for every risk, and 0 where it is not covered."""
    figures = np.zeros((2, risks.X.num_rows))
    figures[:, payments.risk_id] = payments.frequency, payments.pure_premium
    names = ["risk_id", "frequency", "pure_premium"]
    return pa.table([np.arange(figures.shape[1]), *figures], names)
