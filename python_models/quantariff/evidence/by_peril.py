"""The back-tests and holdout scores of a book with cover: each peril's, and the whole book's."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.estimators.means.count_law import CountLaw
from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.contracts import Model
from quantariff.evidence import scores
from quantariff.evidence.back_tests import SCHEMA, back_tests
from quantariff.features.perils import rows_of
from quantariff.features.rules import OBSERVED_RISK
from quantariff.fits.choosing.task import Task
from quantariff.fits.cover.paid import PaidModels
from quantariff.fits.cover.perils import PerilRisks, Perils, with_peril
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.rows.several_claims import as_any_claim, may_differ
from quantariff.fits.slots import direct, frequency, mean_severity
from quantariff.losses.payments import Payments

# The name of the model of all the perils together.
BY_PERIL = "by_peril"
IS_SEEN = "is_modelled and observed_exposure > 0"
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
    """Tests what was paid. `samples` has the training and holdout policies and losses."""
    if not isinstance(models, PaidModels):
        rates = expected.select("risk_id, frequency, pure_premium")
        return with_peril(back_tests(models.distribution, risks, samples, rates, members), None)
    adjustments = dict(balances.select("peril, adjustment").fetchall())
    tops = {name: payments.top for name, payments in models.perils.items()}
    unbalanced = {
        name: payments.within_horizon().scaled(1 / adjustments[name])
        for name, payments in models.perils.items()
    }

    def rates_of(*names: str) -> pa.Table:
        """The published frequency, beside the pure premium before it was balanced."""
        costs = _by_risk([unbalanced[name] for name in names], risks)["pure_premium"]
        published = _by_risk([models.perils[name] for name in names], risks)
        return published.set_column(2, "pure_premium", costs)

    def of_peril(peril_risks: PerilRisks) -> pa.Table:
        if not peril_risks.peril.claims:
            return SCHEMA.empty_table()
        name = peril_risks.peril.name
        counts = peril_risks.models(candidates.filter("slot = 'frequency'")).frequency
        alone = models.of_peril(name, counts.count_law() if counts else CountLaw())
        covered, rates = peril_risks.rows_in(covers).filter(IS_SEEN), rates_of(name)
        risk = OBSERVED_RISK if perils.book.has_controls else "risk_id"
        covered = covered.select(f"* replace (observed_exposure as exposure, {risk} as risk_id)")
        by_sample = {
            sample: (covered.filter(f"is_holdout = {sample == 'holdout'}"), rows_of(name, losses))
            for sample, (_, losses) in samples.items()
        }

        def fair(rows: Sample) -> Sample:
            cost, number = (
                rates[key].to_numpy()[rows["risk_id"]] for key in ("pure_premium", "frequency")
            )
            return as_any_claim(rows, (cost + 1e-100) / (number + 1e-100))

        can_fail = not peril_risks.peril.is_simple
        fair_claims = None if peril_risks.book.cuts_losses else fair
        return back_tests(alone, risks, by_sample, rates, members, can_fail, fair_claims, tops)

    has_perils, rates = perils.book.has_perils, rates_of(*models.perils)
    fair_mix = _unless_in_totals if has_perils else None
    weighed = None
    if perils.book.weighs_perils:
        weighed = partial(_weighed, covers, {name: rates_of(name) for name in models.perils})
    whole = back_tests(
        models.distribution, risks, samples, rates, members, True, fair_mix, tops, weighed
    )
    return pa.concat_tables(
        [with_peril(whole, None), *([perils.each(of_peril)] if has_perils else [])]
    )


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
    """Scores each peril, and their sum, on the holdout's `covers`, `policies` and `losses`."""
    paid = {name: _by_risk([peril], risks) for name, peril in payments.items()}

    def scored(peril: PerilRisks) -> pa.Table:
        models, most = peril.models(candidates, grids=grids), peril.book.cleaning.max_claim_count
        rows = (peril.rows_in(covers), peril.rows_in(losses))
        return scores.holdout_scores(models, peril, *rows, most, paid.get(peril.peril.name))

    table = perils.each(scored)
    if not perils.book.has_perils:
        return table
    rates = sum(peril["frequency"].to_numpy() for peril in paid.values())
    costs = sum(peril["pure_premium"].to_numpy() for peril in paid.values())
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
        held = risks.policies(policies, "policy_id", "exposure as loss_exposure")
        held = _weighed(covers, paid, held) if perils.book.weighs_perils else held
        held = held.with_columns(claim_count=held["paid_claim_count"])
        judge(frequency.TASK, "frequency", frequency.BASIS, held, rates)
        held = held.with_columns(exposure=held["loss_exposure"])
        judge(direct.TASK, scores.PAIRING, frequency.BASIS, held, costs)
    return pa.concat_tables([with_peril(pa.Table.from_pylist(rows, scores.SCHEMA), None), table])


def _weighed(covers: DuckDBPyRelation, rates: dict[str, pa.Table], rows: Sample) -> Sample:
    """Averages a policy's observed exposure over its perils: by their claims, and by their cost."""
    years, totals = np.zeros((2, 2, len(rows)))
    for name, by_risk in rates.items():
        exposures = rows_of(name, covers).select("policy_id, observed_exposure").to_arrow_table()
        place = pc.index_in(rows.outcomes["policy_id"], exposures["policy_id"])
        figures = np.array([by_risk["frequency"], by_risk["pure_premium"]])[:, rows["risk_id"]]
        years += figures * exposures["observed_exposure"].take(place).fill_null(0).to_numpy()
        totals += figures
    by_claims, by_cost = np.where(totals > 0, years / totals.clip(min=1e-300), rows["exposure"])
    return rows.with_columns(exposure=by_claims, loss_exposure=by_cost)


def _unless_in_totals(claims: Sample) -> Sample:
    """Where totals hide many claims, the single ones are no fair mix of the perils."""
    return claims.where((claims["weight"] == 1) & (not may_differ(claims)))


def _by_risk(perils: list[Payments], risks: Risks) -> pa.Table:
    """Each risk's frequency and pure premium, summed over these perils."""
    figures = np.zeros((2, risks.X.num_rows))
    for payments in perils:
        figures[:, payments.risk_id] += payments.frequency, payments.pure_premium
    names = ["risk_id", "frequency", "pure_premium"]
    return pa.table([np.arange(figures.shape[1]), *figures], names)
