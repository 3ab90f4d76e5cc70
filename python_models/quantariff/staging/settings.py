"""book_settings: the one-row table through which the book file reaches dbt.

dbt's own `config` and `var` would pass the user's text through Jinja; a table does not.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, get_type_hints

import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.book.factors import MOST_DETAILED_LEVELS, THIN_FIT_BUDGET, factor_columns
from quantariff.book.terms import published_terms, term_columns, total_columns
from quantariff.common.aliases import keep_released_names
from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.staging.column_types import column_type, typed_keys
from quantariff.staging.identity import NOT_SETTINGS, Identity, identify, stored_settings


@dataclass(frozen=True)
class Derived:
    """The columns that are neither a key of the book file nor a part of the build's identity."""

    is_claims_only: bool
    has_class_levels: bool
    tariff_scenario: str | None
    book_json: str
    layout_json: str


UNITS_IN_A_YEAR = {"years": 1, "months": 12, "days": DAYS_IN_A_YEAR}
AS_IN_THE_BOOK = typed_keys(Book).keys() - NOT_SETTINGS.keys()
SCHEMA = pa.schema(
    [(key, kind) for key, kind in typed_keys(Book).items() if key in AS_IN_THE_BOOK]
    + [
        (name, column_type(hint))
        for part in (Derived, Identity)
        for name, hint in get_type_hints(part).items()
    ]
)


class FitSettings(Book):
    """The book without its price settings. A model that does not ref one cannot read it."""

    def __getattr__(self, name: str) -> Any:
        if name in Book.model_fields:
            raise LookupError(f"fit_settings leaves out {name}. Ref a settings model that has it.")
        return super().__getattr__(name)  # type: ignore[misc]


def read_book(settings: DuckDBPyRelation) -> Book:
    """The whole book, from book_settings."""
    return Book.model_validate_json(settings.select("book_json").fetchall()[0][0])


def read_fit_settings(settings: DuckDBPyRelation) -> Book:
    keys = json.loads(settings.select("fit_json").fetchall()[0][0])
    book = FitSettings.model_validate({"name": "fit_settings"} | keys)
    for key in Book.model_fields.keys() - keys.keys():
        del vars(book)[key]
    return book


def layout_of(book: Book) -> dict[str, Any]:
    """What the SQL models need to know of the book as they are compiled."""
    return {
        "factors": [asdict(factor) for factor in factor_columns(book)],
        "lists_segments": book.segments is not None,
        "most_detailed_levels": MOST_DETAILED_LEVELS,
        "thin_fit_budget": THIN_FIT_BUDGET,
        "terms": [term.column for term in term_columns(book)],
        "published_terms": [asdict(term) for term in published_terms(book)],
        "chosen_terms": [
            asdict(term) for term in published_terms(book) if term.kind in ("deductible", "limit")
        ],
        "peril_totals": list(total_columns(book).values()),
        "max_claim_count": book.cleaning.max_claim_count,
        "has_cover": book.has_cover,
        "has_perils": book.has_perils,
        "cuts_losses": book.cuts_losses,
        "claim_cap": book.cleaning.claim_cap,
        "is_ground_up": book.amounts == "ground_up",
        "has_claim_rows": book.has_claim_rows,
        "has_exposure": book.risk_file.exposure is not None,
        "units_in_a_year": UNITS_IN_A_YEAR[book.risk_file.exposure_unit],
        "has_dates": book.has_dates,
        "has_periods": book.has_periods,
        "has_groups": book.has_groups,
        "reads_claim_rows": book.reads_claim_rows,
        "is_inflated": book.inflation is not None,
        "is_developed": book.development.is_on,
        "weighs_perils": book.weighs_perils,
        "has_increments": bool(book.claims and book.claims.increments),
        "is_held_out_by_column": book.holdout.column is not None,
        "id_parts": _id_parts(book),
        "has_charges": book.risk_file.charged_premium is not None,
        "has_controls": book.has_controls,
        "is_claims_only": book.is_claims_only,
        "is_compound": book.is_compound,
        "is_reconciled": book.is_reconciled,
    }


def settings_table(book: Book, identity: Mapping[str, Any] | None = None) -> pa.Table:
    derived = Derived(
        is_claims_only=book.is_claims_only,
        has_class_levels=book.has_class_levels,
        tariff_scenario=book.tariff_scenario,
        book_json=json.dumps(stored_settings(book)),
        layout_json=json.dumps(layout_of(book)),
    )
    row = book.model_dump(include=AS_IN_THE_BOOK) | asdict(derived)
    return pa.Table.from_pylist([{**row, **(identity or identify(book))}], SCHEMA)


def _id_parts(book: Book) -> list[tuple[int, str]]:
    """The places and names of those parts of a composite id that could name a policy."""
    policies = book.policies
    if policies is None or policies.group or len(policies.id or []) < 2:
        return []
    others = [*book.factors, policies.start, policies.end, policies.date]
    taken = {name.lower() for name in others if name}
    return [part for part in enumerate(policies.id or [], start=1) if part[1].lower() not in taken]


keep_released_names(__name__)
