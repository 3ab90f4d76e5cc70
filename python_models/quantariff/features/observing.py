"""The observed exposure: the years of next year's cover that would give the claims in the file.

A day of cover counts for less if its claims are not all known, its season is quiet, the frequency
has risen since, or events took a part of its cost. It counts for nothing outside the experience.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.terms import terms_by_peril
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.cleaning import risk_columns
from quantariff.features.dates import as_day
from quantariff.features.engine import Engine
from quantariff.features.ladders import COUNTS
from quantariff.features.maturity import Maturity
from quantariff.features.spans import Spans, days_of, months_of
from quantariff.features.triangles import Days
from quantariff.features.windows import counts_on

OBSERVED = pa.schema({"policy_id": pa.string(), "peril": pa.string(), "observed": pa.float64()})


def cover_rows(engine: Engine, policies: ir.Table, book: Book) -> pa.Table:
    """The dated policies, with the columns that `Observation` reads and their split."""
    rows = splits.with_split(policies, book)
    rows = rows.mutate(exposure=rows.exposure.fill_null(0.0).clip(lower=0.0))
    is_long = (rows.exposure > 0) & (rows.exposure >= (book.cleaning.min_exposure or 0.0))
    columns = ("policy_id", "split_key", "exposure", "usual_loss_date", "spans")
    rows = rows.select(*columns, *risk_columns(book), is_training=is_long & ~rows.is_holdout)
    return engine.fetch(rows.order_by("split_key", "policy_id"))


def is_covered(rows: pa.Table, peril: str, book: Book) -> Floats:
    terms = terms_by_peril(book).get(peril)
    column = terms and terms.covered
    return rows[column.column].fill_null(False).to_numpy() * 1.0 if column else np.ones(len(rows))


@dataclass(frozen=True)
class Observation:
    """The tables are those of features.seasons, trend_estimates and event_loads, if known yet."""

    book: Book
    maturity: Maturity
    seasons: pa.Table = field(default_factory=lambda: pa.table({}))
    trends: pa.Table = field(default_factory=lambda: pa.table({}))
    loads: pa.Table = field(default_factory=lambda: pa.table({}))

    @classmethod
    def read(cls, book: Book, development: DuckDBPyRelation, *others: DuckDBPyRelation) -> Self:
        maturity = Maturity.applied(development.to_arrow_table())
        return cls(book, maturity, *(rows.order("all").to_arrow_table() for rows in others))

    def spans(self, rows: pa.Table) -> Spans:
        if self.book.has_periods:
            return Spans.of(rows["spans"])
        return Spans.of_days(rows["usual_loss_date"])

    def weights(self, peril: str, rows: pa.Table, days: Days) -> Iterator[tuple[Floats, Floats]]:
        """For each segment: 1 for each of its rows that counts, and three weights for each day.

        The weights are for the season and the experience; for the claims still to come as well;
        and for everything.
        """
        book, window, counts = self.book, self.book.experience_of(peril), np.ones(len(rows), bool)
        season, seen = self._own(self.seasons, peril), np.ones(days.size)
        if book.is_by_loss_date:
            by_month = np.array([row["relativity"] for row in season] or [1.0] * 12)
            seen = counts_on(window, days) * by_month[months_of(days) % 12]
        elif window.left_out:
            dates = rows["usual_loss_date"]
            counts = counts_on(window, days_of(dates.fill_null(0))) | dates.is_null().to_numpy()
        level = np.full(days.size, 1 / (1 + self.load(peril)))
        for trend in self._own(self.trends, peril):
            if trend["measure"] == "frequency" and trend["trended_to"]:
                years = (days - as_day(trend["trended_to"])) / DAYS_IN_A_YEAR
                level *= (1 + trend["applied_rate"]) ** years
        for is_in, maturity in self.maturity.by_segment(COUNTS[0], peril, rows, book):
            known = seen * maturity.share_known(days, peril)
            yield (is_in & counts).astype(float), np.array([seen, known, known * level])

    def load(self, peril: str) -> float:
        return sum(row["applied_load"] for row in self._own(self.loads, peril))

    def shares(self, peril: str, rows: pa.Table) -> Floats:
        """Each row's means of the three weights. The last is its observed share."""
        spans, undated = self.spans(rows), (1, 1, 1 / (1 + self.load(peril)))
        parts = self.weights(peril, rows, spans.days)
        return np.sum(
            [own * [*map(spans.mean_by_row, days, undated)] for own, days in parts], axis=0
        )

    def by_day(self, peril: str, rows: pa.Table, amounts: Floats) -> pd.Series:
        """The observed part of each row's amount, on the days that its claims count against."""
        if not self.book.is_by_loss_date:
            spans = Spans.of_days(rows["usual_loss_date"])
            return pd.Series(spans.by_day(amounts * self.shares(peril, rows)[-1]), spans.days)
        spans = self.spans(rows)
        parts = self.weights(peril, rows, spans.days)
        return pd.Series(
            sum(spans.by_day(own * amounts) * days[-1] for own, days in parts), spans.days
        )

    @staticmethod
    def _own(table: pa.Table, peril: str) -> list[dict[str, Any]]:
        return [row for row in table.to_pylist() if row["peril"] == peril]


def observed_exposures(
    engine: Engine, policies: ir.Table, losses: ir.Table, observation: Observation
) -> pa.Table:
    """A row for each policy and peril, and under a null peril their mean by the perils' claims."""
    book = observation.book
    rows, used = cover_rows(engine, policies, book), losses.filter(losses.status == "used")
    used = used.semi_join(splits.training_rows(policies, book), "policy_id")
    counted = engine.fetch(used.group_by("peril").aggregate(claims=used.claim_count.sum()))
    claims = {row["peril"]: float(row["claims"]) for row in counted.to_pylist()}
    exposure, is_training = rows["exposure"].to_numpy(), rows["is_training"].to_numpy()
    by_peril: dict[str | None, Floats] = {}
    weights = []
    for peril in sorted({*book.perils, *claims}):
        by_peril[peril] = observed = exposure * observation.shares(peril, rows)[-1]
        covered = is_covered(rows, peril, book)
        rate = claims.get(peril, 0.5) / max((observed * covered) @ is_training, 1e-9)
        # A policy with no cover still gets an exposure.
        weights.append(rate * covered + 1e-300)
    shares = np.array(weights) / np.sum(weights, axis=0)
    whole = (shares * [*by_peril.values()]).sum(axis=0) if weights else exposure
    by_peril = (by_peril if book.has_perils else {}) | {None: whole}
    return pa.concat_tables(
        pa.table(
            [rows["policy_id"], pa.repeat(pa.scalar(peril, pa.string()), len(rows)), observed],
            schema=OBSERVED,
        )
        for peril, observed in by_peril.items()
    )
