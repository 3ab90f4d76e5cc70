"""The rows that a fit or a prediction works on."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray

from quantariff.estimators.shared.base import beside_the_inputs
from quantariff.features.lookups import Lookups
from quantariff.features.rules import CategoricalRule, rules_from_table

PREDICTION_BATCH_ROWS = 25_000
NO_FACTOR = "constant"
ORDER = ("draw", "amount", "peril", "over_deductible", "censored_at")
# These keys tell apart the periods of one policy, which share a draw.
THEN_BY = ("exposure", "year", "claim_amount", "paid_claim_count", "policy_id")
ADDITIVE = ("exposure", "years", "years_at_risk", "claim_count", "paid_claim_count", "claim_amount")
Rows: TypeAlias = DuckDBPyRelation | pa.Table
# Distinct risk ids, in rising order.
Ids: TypeAlias = NDArray[np.int32]


def in_risk_order(rows: Rows, names: Sequence[str] | None = None) -> pa.Table:
    """The rows by risk_id, with all columns or these. An Arrow table is in that order already."""
    if isinstance(rows, pa.Table):
        return rows if names is None else rows.select(["risk_id", *names])
    selected = rows if names is None else rows.select("risk_id", *names)
    return selected.order("risk_id").to_arrow_table()


def as_arrow(rows: Rows) -> pa.Table:
    return rows if isinstance(rows, pa.Table) else rows.to_arrow_table()


@dataclass(frozen=True)
class Sample:
    """Rows to fit or score: the model inputs, and the outcome columns beside them."""

    X: pa.Table
    outcomes: pa.Table

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.outcomes[column].to_numpy()

    def __len__(self) -> int:
        return self.outcomes.num_rows

    def where(self, mask: NDArray[np.bool_]) -> Self:
        return self.take(np.flatnonzero(mask))

    def take(self, rows: NDArray[np.intp]) -> Self:
        return type(self)(self.X.take(rows), self.outcomes.take(rows))

    def with_columns(self, **columns: NDArray[Any]) -> Self:
        outcomes = self.outcomes.drop_columns(columns.keys() & self.outcomes.column_names)
        for name, values in columns.items():
            outcomes = outcomes.append_column(name, [values])
        return type(self)(self.X, outcomes)

    def with_periods_joined(self) -> Self:
        """Sums the rows that share a draw, since they are parts of one policy-year."""
        firsts = np.flatnonzero(np.diff(self["draw"], prepend=-1))
        if firsts.size == len(self):
            return self
        # Rounded, so that it is the same however the time was cut.
        sums = {name: np.add.reduceat(self[name], firsts).round(10) for name in ADDITIVE}
        return self.take(firsts).with_columns(**sums)

    def by_fold(self, predict: Callable[[NDArray[np.bool_]], NDArray[Any]]) -> NDArray[Any]:
        """Call `predict` with each fold's mask, and put its rows back in the sample's order."""
        masks = [self["fold"] == fold for fold in np.unique(self["fold"])]
        rows = np.concatenate([np.flatnonzero(held) for held in masks])
        return np.concatenate([predict(held) for held in masks])[np.argsort(rows)]


class Risks:
    """Every risk's model inputs, under the user's names for them. Row i is risk i."""

    def __init__(self, features: Rows, rules: Rows) -> None:
        self.rules = rules_from_table(as_arrow(rules))
        self.base_levels = {
            rule.name: rule.base for rule in self.rules if isinstance(rule, CategoricalRule)
        }
        self.features, self._lookups = features, Lookups.of(self.rules)

    def of(self, features: Rows) -> Self:
        """Other risks, under the same rules."""
        others = copy(self)
        vars(others).pop("X", None)
        others.features = features
        return others

    @cached_property
    def X(self) -> pa.Table:
        names = {old: new for rule in self.rules for old, new in rule.input_names().items()}
        table = self._inputs()
        columns = {new: _compact(table[old]) for old, new in names.items()}
        # A table needs a column to have rows, and every model ignores a constant.
        if columns.keys() <= self._lookups.replaced:
            columns = {NO_FACTOR: pa.array(np.zeros(table.num_rows))} | columns
        X = pa.table(columns)
        for name, column in self._lookups.columns.items():
            values = in_risk_order(self.features, [column])[column]
            X = beside_the_inputs(X, name, _compact(values))
        return X

    def sample(self, outcomes: Rows) -> Sample:
        # A fixed order, because row order changes a fit's last digits and a booster's trees.
        table = as_arrow(outcomes)
        keys = [key for key in (*ORDER, *THEN_BY) if key in table.column_names]
        ordered = table.sort_by([(key, "ascending") for key in keys])
        return Sample(self.X.take(ordered["risk_id"]), ordered)

    def policies(self, policies: DuckDBPyRelation, *further: str) -> Sample:
        """`years` is the time on cover, and `years_at_risk` that times the share of losses that
        pass the deductible. `exposure` is that too, until it is adjusted for counts that were cut.
        """
        lengths = "exposure, exposure as years, exposure as years_at_risk"
        outcomes = ["claim_count, paid_claim_count, claim_amount", *further]
        return self.sample(policies.select(", ".join(["draw, risk_id, fold", lengths, *outcomes])))

    def for_means(self, losses: DuckDBPyRelation) -> dict[str, Sample]:
        """By basis, the amounts that a model of their mean describes."""
        return self.samples_by_basis(losses)

    def for_curves(self, losses: DuckDBPyRelation) -> dict[str, Sample]:
        # An average of several claims is not a draw from the distribution of one.
        return self.samples_by_basis(losses.filter("weight = 1"))

    def samples_by_basis(self, losses: DuckDBPyRelation) -> dict[str, Sample]:
        table = losses.to_arrow_table()
        bases = sorted(table["basis"].unique().to_pylist())
        return {basis: self.sample(table.filter(pc.field("basis") == basis)) for basis in bases}

    def batches(self, risk_ids: Ids | None = None) -> Iterator[tuple[pa.Array, pa.Table]]:
        """These risks or all, with their inputs: a slice at a time, to bound the memory in use."""
        X = self.X
        ids = np.arange(X.num_rows, dtype=np.int32) if risk_ids is None else risk_ids
        X = X if ids.size == X.num_rows else X.take(ids)
        for start in range(0, ids.size, PREDICTION_BATCH_ROWS):
            batch = X.slice(start, PREDICTION_BATCH_ROWS)
            yield pa.array(ids[start : start + batch.num_rows]), batch

    def _inputs(self) -> pa.Table:
        names = [name for rule in self.rules for name in rule.input_names()]
        return in_risk_order(self.features, names)


def _compact(values: pa.ChunkedArray) -> pa.Array:
    return (values.dictionary_encode() if values.type == pa.string() else values).combine_chunks()
