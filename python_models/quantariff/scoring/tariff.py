"""What it takes to price a risk, lifted out of a warehouse: rules, models, terms and SQL."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pyarrow as pa

from quantariff.book import Book
from quantariff.book.factors import FactorColumn, factor_columns
from quantariff.book.files import DataFile
from quantariff.book.perils import ONLY_PERIL
from quantariff.book.terms import term_columns
from quantariff.common.aliases import keep_released_names
from quantariff.common.text import quote_text
from quantariff.errors import InputError
from quantariff.features.perils import Peril, only_peril, read_perils
from quantariff.features.rules import FLAGS, CategoricalRule, rules_from_table
from quantariff.fits.cover.perils import with_peril
from quantariff.fits.fitted.store import STORED_COLUMNS
from quantariff.readers import Column
from quantariff.readers.columns import Values, matching_positions
from quantariff.readers.table import Batch
from quantariff.scoring import cover
from quantariff.scoring.formulas import read_formulas
from quantariff.scoring.given_quotes import Quotes, batches_of, names_in, table_of
from quantariff.scoring.steps import Steps
from quantariff.staging.raw_tables import joined_id
from quantariff.staging.settings import read_book
from quantariff.staging.terms import READ_AS
from quantariff.warehouse.reading import fetch_rows, open_warehouse


@dataclass(frozen=True)
class Tariff:
    """The published models, ready to price quotes. Threads may share one, and it pickles."""

    build_id: str
    book: Book
    candidates: pa.Table
    tables: dict[str, pa.Table]
    views: dict[str, str]
    # The columns of marts.policy_premiums, then each peril's pure premium, then the flags.
    schema: pa.Schema

    @classmethod
    def load(cls, warehouse: Path | str = "warehouse") -> Self:
        """Read the warehouse's current release. Later builds do not change this one."""
        with open_warehouse(Path(warehouse)) as connection:
            book = read_book(connection.table("staging.book_settings"))
            if book.is_claims_only:
                raise InputError(
                    f"{warehouse} was built from claims alone, so it has no premiums. Build it "
                    "with a policies file."
                )

            def fetch(query: str) -> pa.Table:
                return connection.sql(query).to_arrow_table()

            views, tables = read_formulas(connection)
            names = ", ".join(map(quote_text, [*STORED_COLUMNS, "peril"]))
            candidates = fetch(
                f"select columns(lambda name: name in ({names})) from fits.candidates"
            )
            if "features.peril_rules" not in tables:
                candidates, tables = _as_one_peril(candidates, tables)
            perils = read_perils(tables["features.peril_rules"]) if book.has_perils else []
            added = [(cover.peril_column(peril.name), pa.float64()) for peril in perils]
            added += [(flag, pa.bool_()) for flag in _flags(book)]
            return cls(
                fetch_rows(connection, "from marts.build_info")[0]["build_id"],
                book,
                candidates,
                tables,
                views,
                pa.schema([*fetch("from marts.policy_premiums limit 0").schema, *added]),
            )

    @property
    def flags(self) -> tuple[str, ...]:
        """The flags' names: one for each way in which a price can go beyond the data."""
        return _flags(self.book)

    def price(self, quotes: Quotes, id: str | Sequence[str] | None = None) -> pa.Table:
        """Price a dict, a list of dicts, a data frame or Arrow: one row a quote and scenario."""
        columns = self.columns(names_in(quotes), id)
        table = table_of(quotes, columns)
        if table.num_rows == 0:
            return self.schema.empty_table()
        file = DataFile(path=Path("The quotes"), decimal=".", missing=self.book.risk_file.missing)
        batches = batches_of(table, file, columns)
        return pa.concat_tables(self.price_batch(batch, batch.rows[0]) for batch in batches)

    def columns(self, header: Sequence[str], id: str | Sequence[str] | None = None) -> list[Column]:
        """The factors, the terms, then the id: as given, or the book's, `policy_id` or none."""
        ids = [id] if isinstance(id, str) else id or self.book.risk_file.id or []
        if not id and not (ids and all(matching_positions(header, name) for name in ids)):
            is_there = len(matching_positions(header, "policy_id")) == 1
            ids = ["policy_id"] if is_there else []
        columns = []
        for factor, levels in self._factors:
            # marts.policies publishes a factor under another name where its own is taken.
            is_renamed = factor.published_name != factor.name and matching_positions(
                header, factor.published_name
            )
            name = factor.published_name if is_renamed else factor.name
            kind: Literal["number", "text"] = "number" if levels is None else "text"
            columns.append(Column(name, kind, "the tariff", levels))
        for term in term_columns(self.book):
            columns.append(Column(term.name, READ_AS[term.kind], term.key))
        return columns + [Column(name, "id", "the id") for name in ids]

    def price_batch(self, batch: Batch, first_number: int) -> pa.Table:
        """`batch` holds `columns`. A quote without an id is numbered from `first_number`."""
        names, count = [rule.column for rule in self._quoted], batch.rows.size
        factors = dict(zip(names, batch.columns, strict=False)) | self.terms(batch)
        priced = self.steps.priced(self.steps.risks(factors, count), self.schema.names)
        parts = batch.columns[len(factors) :]
        numbers = np.arange(count) + first_number
        ids = joined_id(parts) if parts else pa.array(numbers).cast(pa.string())
        return pa.table([ids.take(priced["policy_id"]), *priced.columns[1:]], schema=self.schema)

    def terms(self, batch: Batch) -> dict[str, Values]:
        """Raises InputError for a term that is faulty, or that the data cannot price."""
        quoted = batch.columns[len(self._quoted) :][: len(term_columns(self.book))]
        return cover.quoted_terms(
            self.book, self._perils, quoted, lambda at: f"{batch.part.path}, row {batch.rows[at]}"
        )

    @cached_property
    def steps(self) -> Steps:
        return Steps(self.book, self.candidates, self.tables, self.views)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _rules(self) -> list[Any]:
        return rules_from_table(self.tables["features.factor_rules"])

    @cached_property
    def _quoted(self) -> list[Any]:
        """The rules of the factors that a quote gives, which are all but the controls."""
        return [rule for rule in self._rules if rule.control is None]

    @cached_property
    def _perils(self) -> list[Peril]:
        return read_perils(self.tables["features.peril_rules"])

    @cached_property
    def _factors(self) -> list[tuple[FactorColumn, frozenset[str] | None]]:
        """The factors that a quote gives, each with its known levels."""
        return [
            (factor, frozenset(rule.seen_levels))
            if isinstance(rule, CategoricalRule)
            else (factor, None)
            for factor, rule in zip(factor_columns(self.book), self._rules, strict=True)
            if rule.control is None
        ]


def _flags(book: Book) -> tuple[str, ...]:
    return (*FLAGS, *(cover.FLAGS if book.has_cover else ()))


def _as_one_peril(
    candidates: pa.Table, tables: dict[str, pa.Table]
) -> tuple[pa.Table, dict[str, pa.Table]]:
    """Adds the only peril to the tables of format 1, which names none."""
    rules = rules_from_table(tables["features.factor_rules"])
    return with_peril(candidates, ONLY_PERIL), tables | {
        "features.peril_rules": only_peril(rules),
        "fits.severity_grids": with_peril(tables["fits.severity_grids"], ONLY_PERIL),
    }


keep_released_names(__name__)
