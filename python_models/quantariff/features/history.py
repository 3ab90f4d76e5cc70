"""The training claims' valuations through time, as arrays."""

import datetime
from dataclasses import dataclass
from typing import Any, Self

import ibis.expr.types as ir
import numpy as np
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.cleaning import risk_columns
from quantariff.features.covers import with_terms
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.triangles import Days


@dataclass(frozen=True)
class History:
    """Each claim's valuations in order of time, with the dates and the risk of the latest.

    Losses are dated to periods of `months` months. `loss` is the amount with its deductible.
    """

    columns: dict[str, NDArray[Any]]
    months: int = 1

    @classmethod
    def of_training_claims(
        cls,
        engine: Engine,
        policies: ir.Table,
        claims: ir.Table,
        book: Book,
        valuation: datetime.date | None,
    ) -> Self:
        assert book.claims is not None
        is_snapshots, factors = bool(book.claims.as_at), factor_columns(book)
        rows = claims.mutate(key=claims.claim_id if is_snapshots else claims.source_row)
        counts = rows.set_aside_as.fill_null("absent") == "absent"
        current = rows.filter(counts, rows.claim_date.notnull())
        current = current if book.is_claims_only else current.filter(current.event.isnull())
        risks = splits.training_rows(policies, book).select("policy_id", *risk_columns(book))
        current = with_terms(current.inner_join(risks, "policy_id"), book)
        known = current.select(
            "key",
            "starts_late",
            "policy_limit",
            *(factor.column for factor in factors),
            claim=current.source_row,
            peril=current.peril.fill_null(""),
            deductible=current.deductible.fill_null(0.0),
            lost=day_number(current.claim_date),
            reported=day_number(current.report_date.coalesce(current.claim_date)),
            # A ledger lists a claim only once something is paid, whenever it was reported.
            has_report=current.report_date.notnull() & (not book.claims.increments),
        )
        values = rows.filter(rows.as_at <= valuation) if is_snapshots and valuation else rows
        values = values.select(
            "key",
            is_current=values.is_current & values.set_aside_as.isnull(),
            valued=day_number(values.as_at).fill_null(0),
            amount=values.amount.fill_null(0.0).clip(lower=0.0),
        )
        gone = rows.filter(rows.set_aside_as == "absent")
        nil = gone.select("key", is_current=True, valued=day_number(gone.absent_from), amount=0.0)
        joined = known.inner_join(values.union(nil.cast(values.schema())), "key")
        net_of = joined.deductible if book.amounts == "net" else 0.0
        joined = joined.mutate(loss=joined.amount + net_of)
        # By content before the file's order, so that sorting the file moves no last digit.
        table = engine.fetch(joined.order_by("lost", "key", "valued").drop("key"))
        columns = {name: table[name].to_numpy() for name in table.column_names}
        months = engine.value(claims.loss_months.max()), engine.value(claims.report_months.max())
        return cls(columns, max(count or 1 for count in months))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def where(self, mask: NDArray[np.bool_]) -> Self:
        return type(self)(
            {name: values[mask] for name, values in self.columns.items()}, self.months
        )

    @property
    def origin(self) -> Days:
        """The day from which a loss's age is counted."""
        return period_start(self["lost"], self.months) if self.months > 1 else self["lost"]

    @property
    def is_first(self) -> NDArray[np.bool_]:
        return np.diff(self["claim"], prepend=-1) != 0

    def changes(self, values: NDArray[Any]) -> Floats:
        return np.where(self.is_first, values, np.diff(values, prepend=0))


def period_start(days: Days, months: int, later_by: int = 0) -> Days:
    """The first day of each day's calendar period, or of one that many periods later."""
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    first = (month // months + later_by) * months
    return first.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
