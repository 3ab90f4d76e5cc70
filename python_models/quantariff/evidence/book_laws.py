"""Each peril's published curves and claims, as the laws that its intervals are drawn from."""

from dataclasses import dataclass, replace

import numpy as np
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray

from quantariff.book.perils import ONLY_PERIL
from quantariff.estimators.shared.base import Floats
from quantariff.features.perils import rows_of
from quantariff.fits.fitted.grids import tail_start
from quantariff.losses.doubt import Evidence, Laws
from quantariff.losses.loss_curves import LossCurves
from quantariff.losses.payments import Payments
from quantariff.losses.segments import with_unpriced_risks

SAMPLED_CURVES = 512


@dataclass(frozen=True)
class BookLaws:
    """`payments` is empty in a book with no cover, whose `curves` are then read.

    The curves were fitted on `losses`, and the frequencies on `covers`. `earned` and `in_force`
    have each risk's exposure in the experience and in the portfolio.
    """

    payments: dict[str, Payments]
    curves: DuckDBPyRelation
    earned: DuckDBPyRelation
    in_force: DuckDBPyRelation
    losses: DuckDBPyRelation
    covers: DuckDBPyRelation
    max_shape: float

    def of_experience(self, shock: float) -> dict[str, Laws]:
        samples = self._samples(self.earned, "experience_claims")
        return {
            name: Laws.of(sample, self._evidence(name, sample, shock), self.max_shape, stream)
            for stream, (name, sample) in enumerate(samples.items())
        }

    def of_portfolio(self, experience: dict[str, Laws]) -> list[Laws]:
        samples = self._samples(self.in_force, "expected_claims")
        return [experience[name].of_other_risks(sample) for name, sample in samples.items()]

    def of_risks(self, peril: str, risk_ids: NDArray[np.int_]) -> Payments:
        """The payments of those of these risks that have a curve. The ids are distinct and rise."""
        if self.payments:
            return self.payments[peril].among(risk_ids)[1]
        listed = ", ".join(map(str, risk_ids))
        rows = self.curves.filter(f"risk_id in (select unnest([{listed}]))").order("risk_id")
        [(levels,)] = rows.select("levels").limit(1).fetchall()
        table = rows.select("risk_id, knots, tail_scale, tail_shape, max_amount").to_arrow_table()
        knots = table["knots"].combine_chunks().flatten().to_numpy().reshape(len(table), -1)
        ids, scale, shape, cap = (part.to_numpy() for part in table.drop_columns("knots").columns)
        losses, ones = LossCurves(np.array(levels), knots, scale, shape, np.inf), np.ones(ids.size)
        return Payments(ids, ones, losses, 0 * ones, cap, ones < 0)

    def _samples(self, exposures: DuckDBPyRelation, count: str) -> dict[str, Payments]:
        """`count` is the column of `curves` that has the claims on those exposures."""
        if not self.payments:
            return {ONLY_PERIL: self._plain_sample(count)}
        years = exposures.order("risk_id").select("exposure").fetchnumpy()["exposure"]
        samples = {}
        for name, peril in self.payments.items():
            rate = peril.loss_rate * with_unpriced_risks(years)[peril.risk_id]
            if (cost := replace(peril, loss_rate=rate).pure_premium).any():
                order = np.argsort(peril.losses.shape, kind="stable")
                places, claims = _evenly(rate[order], cost[order])
                samples[name] = replace(peril[order[places]], loss_rate=claims)
        return samples

    def _plain_sample(self, count: str) -> Payments:
        risks = self.curves.filter(f"{count} > 0")
        risks = risks.select(f"risk_id, {count}, tail_shape, threshold, tail_scale")
        ids, claims, shape, threshold, scale = (
            risks.order("tail_shape, threshold, risk_id").fetchnumpy().values()
        )
        places, claims = _evenly(claims, claims * (threshold + scale / (1 - shape)))
        order = np.argsort(ids[places])
        return replace(self.of_risks(ONLY_PERIL, ids[places][order]), loss_rate=claims[order])

    def _evidence(self, peril: str, sample: Payments, shock: float) -> Evidence:
        losses = rows_of(peril, self.losses).filter("basis = 'per_claim'")
        cut = "censored_at"
        if cut not in losses.columns:
            cap = f"'{sample.limit.max()}'::double"
            cut = f"if(amount >= {cap}, amount, 'infinity'::double)"
        rows = losses.select(f"amount, {cut} as cut, claims_behind > 0 as is_real").order("all")
        amounts, censored_at, is_real = rows.fetchnumpy().values()
        sums = "sum(paid_claim_count), sum(paid_claim_count::hugeint * paid_claim_count)"
        [totals] = rows_of(peril, self.covers).aggregate(sums).fetchall()
        count, squares = (total or 1 for total in totals)
        # The error is no more than if each row's claims were a single event.
        count_error = min(np.sqrt(1 / count + shock**2), np.sqrt(squares) / count)
        real = int(is_real.sum())
        start = tail_start(amounts)
        return Evidence(amounts, censored_at, start, real, min(real / count, 1), count_error)


def _evenly(claims: Floats, cost: Floats) -> tuple[NDArray[np.intp], Floats]:
    """A sample of the risks, favouring the costly, and the claims that each stands for."""
    chance = (claims / claims.sum() + cost / cost.sum()) / 2
    points = (np.arange(SAMPLED_CURVES) + 0.5) / SAMPLED_CURVES
    places, times = np.unique(np.searchsorted(chance.cumsum(), points), return_counts=True)
    weight = times * claims[places] / chance[places]
    return places, weight * claims.sum() / weight.sum()
