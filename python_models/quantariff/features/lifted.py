"""Gives each claim that inflation lifts over a deductible to a policy that might have had it.

It is found as the mirror of a real claim. Left on that claim's policy, it would make claims come in
pairs, which the count law would read as dispersion.
"""

import ibis.expr.types as ir
import numpy as np
import pandas as pd
import pyarrow as pa

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.terms import term_columns
from quantariff.estimators.shared.base import Floats
from quantariff.features import splits
from quantariff.features.engine import Engine
from quantariff.features.triangles import Days

# Like rows are taken in blocks of about this many.
BLOCK_ROWS = 200


def with_lifted_claims_spread(
    engine: Engine, losses: ir.Table, policies: ir.Table, book: Book
) -> ir.Table:
    """Each goes to a row of like factors, and the same terms, quarter and side of the holdout."""
    if not (book.inflation and book.has_deductibles):
        return losses
    losses = engine.stored(losses)
    real = losses.filter(losses.status == "used", ~losses.is_added)
    counts = real.group_by("policy_id").aggregate(claims=real.claim_count.sum().cast("float64"))
    rows = splits.with_split(policies, book).left_join(counts, "policy_id")
    rows = rows.filter(rows.exposure > 0, rows.exposure >= (book.cleaning.min_exposure or 0))
    rows = rows.filter(rows.usual_loss_date.notnull())
    alike = ["is_holdout", *(term.column for term in term_columns(book)), "quarter"]
    order = [*alike, *(factor.column for factor in factor_columns(book)), "split_key", "policy_id"]
    rows = rows.mutate(quarter=rows.usual_loss_date.truncate("Q"), claims=rows.claims.fill_null(0))
    rows = rows.select(*order, "exposure", "claims")
    hosts = engine.fetch(rows.order_by(order)).to_pandas()
    added = engine.fetch(losses.filter(losses.is_added).order_by("policy_id", "peril", "amount"))
    owner = pd.Index(hosts.policy_id).get_indexer(added["policy_id"].to_numpy())
    ids = added["policy_id"].to_numpy().copy()
    for _, side in hosts.groupby("is_holdout"):
        moved = np.flatnonzero(np.isin(owner, side.index))
        block = _blocks(side, alike)
        chosen = side.iloc[
            _drawn(block, _weights(side, block), owner[moved] - side.index[0], book.seed)
        ]
        ids[moved] = chosen.policy_id
    added = added.set_column(
        added.column_names.index("policy_id"), "policy_id", pa.array(ids, pa.string())
    )
    return losses.filter(~losses.is_added).union(engine.table(added).cast(losses.schema()))


def _blocks(rows: pd.DataFrame, alike: list[str]) -> Days:
    groups = rows.groupby(alike, dropna=False, sort=False)
    size = groups.exposure.transform("size")
    part = groups.cumcount() * np.maximum(size // BLOCK_ROWS, 1) // size
    return ((groups.ngroup().diff() != 0) | (part.diff() != 0)).cumsum().to_numpy() - 1


def _weights(rows: pd.DataFrame, block: Days) -> Floats:
    """Each row's expected claims, given those that it had. So real dispersion is kept."""
    claims, exposure = rows.claims.to_numpy(), rows.exposure.to_numpy()
    means = exposure * (np.bincount(block, claims) / np.bincount(block, exposure))[block]
    dispersion = max(((claims - means) ** 2 - claims).sum() / max(means @ means, 1e-9), 0)
    return exposure * (1 + dispersion * claims) / (1 + dispersion * means)


def _drawn(block: Days, weights: Floats, owners: Days, seed: int) -> Days:
    """For each owner, a row of its block, with chances in proportion to the weights."""
    edges = np.r_[0, weights.cumsum()]
    first, after = np.searchsorted(block, [block[owners], block[owners] + 1])
    points = np.random.default_rng(seed).uniform(edges[first], edges[after])
    return (np.searchsorted(edges, points, side="right") - 1).clip(first, after - 1)
