"""The one way from a book's stored models to its prediction tables, for any risks.

    each peril's frequency -> each peril's losses -> what is paid: its frequency and its curves

A build takes these steps as dbt models. Scoring, monitoring and Spark take them through `predict`.
With one peril and no terms a loss is paid as it is, so the middle step has nothing to do.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Self

import pyarrow as pa

from quantariff.fits.cover import peril_losses
from quantariff.fits.cover.paid import PaidModels, RiskIds
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.fitted import predictions
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.rows.inputs import Risks, Rows, in_risk_order


@dataclass(frozen=True)
class Paid:
    """The models of what the whole book pays, and their inputs."""

    models: StoredModels
    risks: Risks

    def frequencies(self, by_peril: Rows) -> pa.Table:
        if isinstance(self.models, PaidModels):
            return predictions.frequencies(self.models, self.risks)
        return in_risk_order(by_peril).drop_columns("peril")

    def curves(self, frequencies: Rows) -> pa.RecordBatchReader:
        return predictions.curves(self.models, self.risks, frequencies=frequencies)


@dataclass(frozen=True)
class Predicted:
    """The rows of predicted_losses, predicted_frequency and predicted_severity."""

    paid: Paid
    losses: pa.Table
    frequencies: pa.Table
    curves: pa.Table


class Predictor:
    """Each peril's published models, and the risks to predict for."""

    def __init__(self, perils: Perils, candidates: Rows, grids: Rows | None = None) -> None:
        self.perils, self._grids = perils, grids
        self._models = {risks.peril.name: risks.models(candidates, grids=grids) for risks in perils}

    def of(self, features: Rows) -> Self:
        """The same predictor for other risks, so that the models are restored only once."""
        other = copy(self)
        other.perils = self.perils.of(features)
        return other

    def peril_frequencies(self, covers: Rows) -> pa.Table:
        def predicted(risks: PerilRisks) -> pa.Table:
            ids = in_risk_order(risks.rows_in(covers), [])["risk_id"].to_numpy()
            return predictions.frequencies(self._models[risks.peril.name], risks, ids)

        return self.perils.each(predicted)

    def peril_losses(self, covers: Rows, frequencies: Rows) -> pa.Table:
        book = self.perils.book

        def predicted(risks: PerilRisks) -> pa.Table:
            if not book.has_cover:
                return peril_losses.SCHEMA.empty_table()
            rows = risks.rows_in(covers), risks.rows_in(frequencies)
            models = self._models[risks.peril.name]
            return peril_losses.predict(models, risks, *rows, book.curve.max_shape)

        return self.perils.each(predicted)

    def paid(self, balanced_losses: Rows, payment_grids: Rows) -> Paid:
        first, book = next(iter(self.perils)), self.perils.book
        if not book.has_cover:
            return Paid(self._models[first.peril.name], first)
        payments = peril_losses.read_payments(balanced_losses, self._grids)
        return Paid(PaidModels(payments, payment_grids, book), RiskIds(first.features))

    def predict(
        self, covers: Rows, balance: Callable[[pa.Table], pa.Table], payment_grids: Rows
    ) -> Predicted:
        """Every step in turn. `balance` turns predicted_losses into balanced_losses."""
        by_peril = self.peril_frequencies(covers)
        losses = self.peril_losses(covers, by_peril)
        paid = self.paid(balance(losses) if len(losses) else losses, payment_grids)
        frequencies = paid.frequencies(by_peril)
        return Predicted(paid, losses, frequencies, paid.curves(frequencies).read_all())
