"""Lifts out of a warehouse the views that price a quote, with the tables that they read.

They are the warehouse's own, so an old one, or one with edited models, scores by its own formulas.
"""

import re

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.errors import InputError
from quantariff.scoring.statements import RELATION

PAIRINGS = "pricing.risk_pairings"
# Scoring runs these views, and follows them to all that they read. Format 1 lacks the last three.
VIEWS = (
    *("marts.policy_premiums", PAIRINGS),
    *("fits.balanced_losses", "pricing.peril_pairings", "pricing.risk_cover_flags"),
)
# The tables that the predictions need, and the columns to take from each.
TABLES = {
    "features.factor_rules": "*",
    "features.peril_rules": "*",
    "fits.severity_grids": "*",
    "fits.payment_grids": "*",
    "fits.fitted_frequency": "is_published, severity_basis",
}
# Scoring makes the rows of these tables for the quotes.
OF_THE_QUOTES = {
    *("features.policy_exposures", "features.risk_covers", "pricing.risk_expected_loss"),
    *(f"fits.predicted_{name}" for name in ("frequency", "losses", "mean_severity", "severity")),
}


def read_formulas(connection: DuckDBPyConnection) -> tuple[dict[str, str], dict[str, pa.Table]]:
    """The views' SQL, and the tables' rows."""
    listing = """
        select schema_name || '.' || view_name, sql from duckdb_views() where not internal
        union all select schema_name || '.' || table_name, null from duckdb_tables()
    """
    stored = dict(connection.sql(listing).fetchall())
    views, tables, waiting = dict[str, str](), dict[str, pa.Table](), [*VIEWS, *TABLES]
    while waiting:
        name = waiting.pop()
        if name not in stored or name in {*views, *tables, *OF_THE_QUOTES}:
            continue
        if stored[name]:
            views[name] = _with_lambdas(stored[name])
            waiting += RELATION.findall(views[name])
            continue
        rows = connection.sql(f"select {TABLES.get(name, '*')} from {name}")
        # Format 2 has an empty table in the place of a view that its book had no use for.
        if {"risk_id", "policy_id"} & set(rows.columns) and len(rows):
            raise InputError(
                f"The premiums read {name}, whose rows are the book's own risks, so a new quote "
                "cannot be priced. Work its figures out in a view of the predictions, and build."
            )
        tables[name] = rows.to_arrow_table()
    return views, tables


def _with_lambdas(view: str) -> str:
    """DuckDB writes a list comprehension back out as `(x -> ...)`, which it no longer reads.

    These views hold none of the user's text, so an arrow in them is always a lambda's.
    """
    return re.sub(r"\((\w+) -> ", r"(lambda \1: ", view)
