"""The training claims' valuations through time, as arrays."""

import datetime
from dataclasses import dataclass, replace
from typing import Any, Self

import ibis.expr.types as ir
import numpy as np
from numpy.typing import NDArray

from quantariff.book import Book
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.cleaning import risk_columns
from quantariff.features.covers import with_terms
from quantariff.features.dates import day_number
from quantariff.features.engine import Engine
from quantariff.features.restating import ROUNDING
from quantariff.features.triangles import HALF_A_MONTH, Days, valuation_days

# The share of the claims that a file may list later than it could have.
MOST_LATE = 0.02


@dataclass(frozen=True)
class History:
    """Each claim's valuations in order of time, with the dates and the risk of the latest.

    Losses are dated to periods of `months` months. `loss` is the amount with its deductible, and
    NaN if it is nil or cut by its limit.
    """

    columns: dict[str, NDArray[Any]]
    months: int = 1
    has_terms: bool = False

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
        is_snapshots = bool(book.claims.as_at)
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
            *risk_columns(book),
            claim=current.source_row,
            peril=current.peril.fill_null(""),
            deductible=current.deductible.fill_null(0.0),
            lost=day_number(current.claim_date),
            reported=day_number(current.report_date.coalesce(current.claim_date)),
            has_report=current.report_date.notnull(),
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
        is_cut = (joined.amount >= joined.policy_limit - ROUNDING) & (book.amounts == "net")
        is_whole = (joined.amount > 0) & ~is_cut.fill_null(False)
        joined = joined.mutate(loss=is_whole.ifelse(joined.amount + net_of, None))
        # By content before the file's order, so that sorting the file moves no last digit.
        table = engine.fetch(joined.order_by("lost", "key", "valued").drop("key"))
        columns = {name: table[name].to_numpy() for name in table.column_names}
        if is_snapshots and (book.claims.increments or _lists_claims_late(cls(columns))):
            columns["has_report"] = np.zeros(table.num_rows, bool)
        months = engine.value(claims.loss_months.max()), engine.value(claims.report_months.max())
        return cls(columns, max(count or 1 for count in months), book.has_terms)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def where(self, mask: NDArray[np.bool_]) -> Self:
        return replace(self, columns={name: x[mask] for name, x in self.columns.items()})

    @property
    def origin(self) -> Days:
        """The day from which a loss's age is counted."""
        return period_start(self["lost"], self.months) if self.months > 1 else self["lost"]

    @property
    def is_first(self) -> NDArray[np.bool_]:
        return np.diff(self["claim"], prepend=-1) != 0

    def changes(self, values: NDArray[Any]) -> Floats:
        return np.where(self.is_first, values, np.diff(values, prepend=0))


def _lists_claims_late(history: History) -> bool:
    """Whether claims are listed only once they cost something, as in a ledger.

    The latest reports are then not all in the file, and only the first rows can be counted.
    """
    claims = history.where(history.is_first & history["has_report"] & ~history["starts_late"])
    days = valuation_days(history["valued"], history["valued"][history.is_first])
    told, first = claims["reported"], claims["valued"]
    due = (
        np.r_[days, np.inf][np.searchsorted(days, told + HALF_A_MONTH)] if days.size else told + 30
    )
    is_judged = told > first.min(initial=np.iinfo(first.dtype).max)
    return bool((first > due + HALF_A_MONTH)[is_judged].sum() > MOST_LATE * is_judged.sum())


def period_start(days: Days, months: int, later_by: int = 0) -> Days:
    """The first day of each day's calendar period, or of one that many periods later."""
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    first = (month // months + later_by) * months
    return first.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
