"""The one-row table through which the book file reaches every dbt model.

dbt's own `config` and `var` would pass the user's text through Jinja; a table does not.
"""

import json
import os
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book, load_book
from quantariff.book.factors import factor_columns
from quantariff.demo import write_demo_book
from quantariff.identity import identify, stored_settings
from quantariff.warehouse.layout import BOOK_VARIABLE

TEXT, NUMBER = pa.string(), pa.float64()
SCENARIO = pa.struct(
    {
        "name": TEXT,
        "tau": NUMBER,
        "gamma": NUMBER,
        "target_loading": NUMBER,
        "floor_at_pure_premium": pa.bool_(),
    }
)
THIN_SEGMENTS = pa.struct(
    {
        "min_claims": pa.int32(),
        "max_claims": pa.int32(),
        "alphas": pa.list_(NUMBER),
        "combine": TEXT,
        "credibility_claims": NUMBER,
    }
)
AS_IN_THE_BOOK = {
    "currency",
    "scenarios",
    "alphas",
    "layers",
    "deductibles",
    "portfolio",
    "inflation",
    "thin_segments",
    "expectiles",
    "seed",
}
SCHEMA = pa.schema(
    {
        "book_name": TEXT,
        "currency": TEXT,
        "is_claims_only": pa.bool_(),
        "max_shape": NUMBER,
        "scenarios": pa.list_(SCENARIO),
        "alphas": pa.list_(NUMBER),
        "basic_limit": NUMBER,
        "increased_limits": pa.list_(NUMBER),
        "layers": pa.list_(pa.struct({"name": TEXT, "attachment": NUMBER, "limit": NUMBER})),
        "deductibles": pa.list_(NUMBER),
        "portfolio": pa.struct({"frequency_shock": NUMBER, "risk_adjustment_level": NUMBER}),
        "inflation": pa.struct({"rate": NUMBER, "to": pa.date32()}),
        "thin_segments": THIN_SEGMENTS,
        "expectiles": pa.struct({"alphas": pa.list_(NUMBER)}),
        "seed": pa.int32(),
        "build_id": TEXT,
        "format_version": pa.int32(),
        "policies_hash": TEXT,
        "claims_hash": TEXT,
        "settings_hash": TEXT,
        "code_hash": TEXT,
        "versions": TEXT,
        "book_json": TEXT,
        "layout_json": TEXT,
    }
)


def book_to_build() -> Book:
    """The book that the environment names, or else the demo book, written under dbt's target."""
    return load_book(os.environ.get(BOOK_VARIABLE) or write_demo_book(Path("target", "demo")))


def read_book(settings: DuckDBPyRelation) -> Book:
    return Book.model_validate_json(settings.select("book_json").fetchall()[0][0])


def settings_table(book: Book) -> pa.Table:
    layout = {
        "factors": [asdict(factor) for factor in factor_columns(book)],
        "has_claim_rows": book.has_claim_rows,
        "has_exposure": book.risk_file.exposure is not None,
        "has_charges": book.risk_file.charged_premium is not None,
        "has_expectiles": book.expectiles is not None,
        "is_claims_only": book.is_claims_only,
        "is_compound": book.is_compound,
        "is_reconciled": book.is_reconciled,
    }
    row = book.model_dump(include=AS_IN_THE_BOOK) | {
        "book_name": book.name,
        "is_claims_only": book.is_claims_only,
        "max_shape": book.curve.max_shape,
        "basic_limit": book.limits.basic,
        "increased_limits": book.limits.increased,
        "book_json": json.dumps(stored_settings(book)),
        "layout_json": json.dumps(layout),
    }
    return pa.Table.from_pylist([row | identify(book)], SCHEMA)
