"""Turns one scenario's premiums into a base rate and tables, balanced to the same total."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.means.contracts import MeanEstimator, MeanModel
from quantariff.estimators.means.monotone import SIGNS
from quantariff.estimators.means.tabulating import Detail, tabulate
from quantariff.estimators.shared.base import Floats, single_threaded
from quantariff.estimators.shared.tables import Axis, Table, TableProduct, cells_of, sums_by
from quantariff.features.lookups import Lookups, as_given, factor_of
from quantariff.features.perils import rows_of
from quantariff.features.rules import rules_from_table
from quantariff.fits.fitted.blending import BlendedMean
from quantariff.fits.fitted.store import StoredModels
from quantariff.fits.tariff.published import PublishedTariff
from quantariff.fits.tariff.rating_inputs import RatingInputs

DETAIL = Detail(most_pairs=15, most_bands=50, most_bands_in_a_pair=25)
SIGNIFICANT_DIGITS = 5


@single_threaded
def fit(
    book: Book,
    rules: DuckDBPyRelation,
    features: DuckDBPyRelation,
    policies: DuckDBPyRelation,
    premiums: DuckDBPyRelation,
    candidates: DuckDBPyRelation,
    grids: DuckDBPyRelation,
    peril_costs: DuckDBPyRelation,
) -> pa.Table:
    """The relativities follow the training risks. The base rate balances the whole book."""
    inputs = RatingInputs.of(book, rules_from_table(rules.to_arrow_table()))
    X, rows = inputs.table(features, policies), policies.order("risk_id, policy_id")
    ids, years, is_training = (
        rows.select("risk_id, exposure, is_modelled and not is_holdout").fetchnumpy().values()
    )
    exposure, weight = (sums_by(ids, volume) for volume in (years, years * is_training))
    technical = premiums.order("risk_id").select("premium").fetchnumpy()["premium"][: X.num_rows]
    weight *= technical > 0
    if inputs.covers:
        # A mix of perils that no training policy bought must have a price too.
        mixes = X[inputs.cover_name].to_numpy()
        is_new = ~np.isin(mixes, np.unique(mixes[weight > 0])) & (technical > 0)
        weight[is_new] = weight[weight > 0].min()
    used = np.flatnonzero(weight)
    scales = _model_scales(candidates, grids, peril_costs)
    tables = _tables(book, inputs, X.take(used), technical[used], weight[used], scales)
    if inputs.covers:
        tables = _with_nothing_for_no_cover(tables, inputs.cover_name, X)
    relativities = np.exp(TableProduct(tables).log_mean(X))
    log_base = float(np.log((exposure @ technical) / (exposure @ relativities)))
    return PublishedTariff.of(TableProduct(tables, log_base), inputs).rows(X, exposure)


def _tables(
    book: Book,
    inputs: RatingInputs,
    X: pa.Table,
    premium: Floats,
    weight: Floats,
    scales: list[tuple[Table, float]],
) -> tuple[Table, ...]:
    lookups = Lookups.of(inputs.rules)
    fixed = tuple(replace(table, axes=_plain(table.axes)) for table in lookups.fixed)
    layouts = [*([lookups.location] if lookups.location else []), *lookups.levels]
    shrunk = [_from_the_models(axes, X, scales) for axes in layouts]
    apart = lookups.replaced | {table.names[0] for table in fixed}
    axes = [axis for axis in inputs.axes(X) if axis.name not in apart]
    names = {axis.name for axis in axes}
    # More cover never costs less.
    directions = {
        t.name: "increasing" if t.kind == "limit" else "decreasing" for t in inputs.amounts
    }
    directions |= book.directions
    product = tabulate(
        X,
        (np.log(premium / premium.mean()) - TableProduct(fixed).log_mean(X)).round(9),
        # Between an even weight for each year of cover and one for each unit of premium.
        weight * np.sqrt(premium),
        axes,
        replace(DETAIL, most_pairs=DETAIL.most_pairs - sum(len(sides) == 2 for sides in layouts)),
        {name: SIGNS[direction] for name, direction in directions.items()},
        [pair for pair in book.interactions if names.issuperset(pair)],
        shrunk,
    )
    base_risk = inputs.base_risk(X)
    tables = [
        _rounded(t, t.log_relativity(base_risk)[0] if names.issuperset(t.names) else 0.0)
        for t in product.tables
    ]
    order = {name: place for place, name in enumerate(X.column_names)}
    one_ways = sorted(
        (t for t in (*tables, *fixed) if len(t.axes) == 1), key=lambda t: order[t.names[0]]
    )
    return (*one_ways, *(table for table in tables if len(table.axes) == 2))


def _model_scales(
    candidates: DuckDBPyRelation, grids: DuckDBPyRelation, costs: DuckDBPyRelation
) -> list[tuple[Table, float]]:
    """The published means' own tables, each with its share in the premium."""
    totals = costs.order("peril").fetchall()
    scales = []
    for peril, cost in totals:
        models = StoredModels(rows_of(peril, candidates), grids=rows_of(peril, grids))
        for slot, basis in (("frequency", "annual"), ("mean_severity", "per_claim")):
            mean = models.of(slot, MeanModel)[basis].published
            parts = [(mean, 1.0)]
            if isinstance(mean, BlendedMean):
                parts = list(zip(mean.members, mean.blend.weights_, strict=True))
            for model, weight in parts:
                if isinstance(model, MeanEstimator):
                    share = weight * cost / sum(amount for _, amount in totals)
                    scales += [(table, share) for table in model.scales_.tables]
    return scales


def _from_the_models(axes: list[Axis], X: pa.Table, scales: list[tuple[Table, float]]) -> Table:
    """A table from the models' credibility, which says more than a level's few policies do."""
    plain = _plain(axes)
    table = Table.full(plain, np.zeros([axis.size for axis in axes]))
    if len(axes) == 2 and axes[0].levels:
        cells = np.unique(cells_of(plain, X))
        table = Table(plain, cells[cells >= 0].tolist(), [0.0] * int((cells >= 0).sum()))
    examples = table.examples().rename_columns([as_given(name) for name in table.names])
    matching = (pair for pair in scales if factor_of(pair[0].axes[-1]) == table.names[-1])
    weighted = (share * scale.log_relativity(examples) for scale, share in matching)
    logs = sum(weighted, np.array(table.logs))
    return replace(table, logs=logs.tolist())


def _with_nothing_for_no_cover(
    tables: tuple[Table, ...], name: str, X: pa.Table
) -> tuple[Table, ...]:
    """Gives a relativity of 0 to each mix of perils that had no premium to follow."""

    def completed(table: Table) -> Table:
        known = table.axes[0].levels or []
        added = sorted(set(X[name].unique().to_pylist()) - set(known))
        logs = np.array([*table.logs, *[-np.inf] * len(added)])
        return Table.full([Axis(name, [*known, *added])], logs)

    return tuple(completed(table) if table.names == (name,) else table for table in tables)


def _plain(axes: list[Axis]) -> list[Axis]:
    return [replace(axis, name=factor_of(axis)) for axis in axes]


def _rounded(table: Table, at_base: float) -> Table:
    relativities = np.exp(np.array(table.logs) - at_base)
    rounded = [float(f"{value:.{SIGNIFICANT_DIGITS}g}") for value in relativities]
    return replace(table, logs=np.log(rounded).tolist())
