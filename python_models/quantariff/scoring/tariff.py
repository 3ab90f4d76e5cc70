"""What it takes to price a risk, lifted out of a warehouse: rules, models, terms and SQL."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.files import DataFile
from quantariff.book.terms import term_columns
from quantariff.common.text import quote_text
from quantariff.errors import InputError
from quantariff.features.cleaning import risk_columns, risk_id
from quantariff.features.engine import Engine
from quantariff.features.perils import Peril, read_perils
from quantariff.features.rules import FLAGS, CategoricalRule, risk_features, rules_from_table
from quantariff.fits import predictions
from quantariff.fits.inputs import Risks
from quantariff.fits.paid import RiskIds
from quantariff.fits.store import STORED_COLUMNS, StoredModels
from quantariff.readers import Column, TableReader
from quantariff.readers.columns import Values, matching_positions
from quantariff.readers.table import Batch
from quantariff.readers.typed import ArrowTable
from quantariff.scoring import cover
from quantariff.scoring.given_quotes import Quotes, names_in, table_of
from quantariff.staging.raw_tables import joined_id
from quantariff.staging.settings import read_book
from quantariff.staging.terms import READ_AS
from quantariff.warehouse.reading import fetch_rows, open_warehouse

# The warehouse's own views, in the order in which they build on each other, and the tables that
# they read which do not depend on the risk. So an old warehouse scores by its own formulas.
VIEWS = ("pricing.risk_curves", "pricing.risk_premiums", "marts.policy_premiums")
PAIRINGS = "pricing.risk_pairings"
# Format 1 has no such view.
GRIDS = "fits.published_grids"
TABLES = {
    "features.factor_rules": "*",
    "fits.severity_grids": "*",
    "fits.fitted_frequency": "is_published, severity_basis",
    "pricing.solved_scenarios": "*",
}


@dataclass(frozen=True)
class Tariff:
    """Plain data, so that it can be sent to other processes."""

    build_id: str
    book: Book
    candidates: pa.Table
    tables: dict[str, pa.Table]
    views: dict[str, str]
    # The columns of marts.policy_premiums, then each peril's pure premium, then the flags.
    schema: pa.Schema

    @classmethod
    def load(cls, warehouse: Path | str = "warehouse") -> Self:
        with open_warehouse(Path(warehouse)) as connection:
            book = read_book(connection.table("staging.book_settings"))
            if book.is_claims_only:
                raise InputError(
                    f"{warehouse} was built from claims alone, so it has no premiums. Build it "
                    "with a policies file."
                )

            def fetch(query: str) -> pa.Table:
                return connection.sql(query).to_arrow_table()

            listing = "select schema_name || '.' || view_name, sql from duckdb_views()"
            views = dict(connection.sql(listing).fetchall())
            premiums = fetch("from marts.policy_premiums limit 0").schema
            stored, tables, names = [*STORED_COLUMNS], TABLES, [PAIRINGS, *VIEWS, GRIDS]
            perils: list[str] = []
            if book.has_cover:
                stored, names = [*stored, "peril"], [*names, *cover.VIEWS]
                tables = tables | dict.fromkeys(cover.TABLES, "*")
            if book.has_perils:
                perils = fetch("from marts.perils order by peril")["peril"].to_pylist()
            added = [(cover.peril_column(name), pa.float64()) for name in perils]
            added += [(flag, pa.bool_()) for flag in _flags(book)]
            return cls(
                fetch_rows(connection, "from marts.build_info")[0]["build_id"],
                book,
                fetch(f"select {', '.join(stored)} from fits.candidates"),
                {name: fetch(f"select {columns} from {name}") for name, columns in tables.items()},
                {name: _with_lambdas(views[name]) for name in names if name in views},
                pa.schema([*premiums, *added]),
            )

    @property
    def flags(self) -> tuple[str, ...]:
        """One for each way in which a price can go beyond the data."""
        return _flags(self.book)

    def price(self, quotes: Quotes, id: str | Sequence[str] | None = None) -> pa.Table:
        """From a dict, a list of dicts, a data frame or Arrow. One row a quote and scenario."""
        columns = self.columns(names_in(quotes), id)
        table = table_of(quotes, columns)
        if table.num_rows == 0:
            return self.schema.empty_table()
        file = DataFile(path=Path("The quotes"), decimal=".", missing=self.book.risk_file.missing)
        reader = TableReader(file, [ArrowTable(file.path, table)], columns)
        return pa.concat_tables(self.price_batch(one, one.rows[0]) for one in reader.batches())

    def columns(self, header: Sequence[str], id: str | Sequence[str] | None = None) -> list[Column]:
        """The factors, the terms, then the id: as given, or the book's, `policy_id` or none."""
        ids = [id] if isinstance(id, str) else id or self.book.risk_file.id or []
        if not id and not (ids and all(matching_positions(header, name) for name in ids)):
            is_there = len(matching_positions(header, "policy_id")) == 1
            ids = ["policy_id"] if is_there else []
        columns = []
        for factor, rule in zip(factor_columns(self.book), self._rules, strict=True):
            if rule.control is not None:
                continue
            # marts.policies publishes a factor under another name where its own is taken.
            is_renamed = matching_positions(header, factor.published_name)
            name = factor.published_name if is_renamed else factor.name
            if isinstance(rule, CategoricalRule):
                levels = frozenset(rule.own_levels + rule.rare_levels)
                columns.append(Column(name, "text", "the tariff", levels))
            else:
                columns.append(Column(name, "number", "the tariff"))
        columns += [Column(one.name, READ_AS[one.kind], one.key) for one in term_columns(self.book)]
        return columns + [Column(name, "id", "the id") for name in ids]

    def price_batch(self, batch: Batch, first_number: int) -> pa.Table:
        """`batch` holds `columns`. A quote without an id is numbered from `first_number`."""
        names, count = [rule.column for rule in self._quoted], batch.rows.size
        factors = dict(zip(names, batch.columns, strict=False)) | self.terms(batch)
        figures, joins = list(FLAGS), ""
        if self.book.has_cover:
            paid = "(select coalesce(max(cost), 0) from pricing.risk_peril_payments as own where"
            figures[:0] = [
                f"{paid} own.risk_id = quotes.risk_id and peril = {quote_text(peril.name)})"
                for peril in (self._perils if self.book.has_perils else ())
            ]
            figures += [f"coalesce({flag}, false)" for flag in cover.FLAGS]
            joins = "left join pricing.risk_cover_flags using (risk_id)"
        with duckdb.connect() as connection:
            # A quote's place stands in for its id, which need not be unique.
            self.load_quotes(connection, {"policy_id": np.arange(count)} | factors)
            priced = connection.sql(
                f"""
                select premiums.*, {", ".join(figures)}
                from marts.policy_premiums as premiums
                inner join features.policy_exposures as quotes using (policy_id)
                inner join features.risk_features using (risk_id)
                {joins}
                order by policy_id, scenario
                """
            ).to_arrow_table()
        parts = batch.columns[len(factors) :]
        ids = (
            joined_id(parts)
            if parts
            else pa.array(np.arange(count) + first_number).cast(pa.string())
        )
        return pa.table([ids.take(priced["policy_id"]), *priced.columns[1:]], schema=self.schema)

    def terms(self, batch: Batch) -> dict[str, Values]:
        """Raises InputError for a term that is faulty, or that the data cannot price."""
        given = batch.columns[len(self._quoted) :][: len(term_columns(self.book))]
        return cover.quoted_terms(
            self.book,
            self._perils,
            given,
            lambda index: f"{batch.part.path}, row {batch.rows[index]}",
        )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _rules(self) -> list[Any]:
        return rules_from_table(self.tables["features.factor_rules"])

    @cached_property
    def _quoted(self) -> list[Any]:
        """A quote need not give a control."""
        return [rule for rule in self._rules if rule.control is None]

    @cached_property
    def _models(self) -> StoredModels:
        return StoredModels(self.candidates, grids=self.tables["fits.severity_grids"])

    @cached_property
    def _perils(self) -> list[Peril]:
        return read_perils(self.tables["features.peril_rules"]) if self.book.has_cover else []

    @cached_property
    def _peril_models(self) -> dict[str, StoredModels]:
        grids, is_named = self.tables["fits.severity_grids"], pc.field("peril").isin
        own = {peril.name: is_named([peril.name]) for peril in self._perils}
        return {
            name: StoredModels(self.candidates.filter(rows), grids=grids.filter(rows))
            for name, rows in own.items()
        }

    def load_quotes(
        self, connection: duckdb.DuckDBPyConnection, columns: dict[str, Values]
    ) -> tuple[StoredModels, Risks]:
        """A small warehouse of just these quotes, made by the build's own steps.

        The columns are under our names. It returns the models of what is paid, and their inputs.
        """
        controls = (rule for rule in self._rules if rule.control is not None)
        count = len(columns["policy_id"])
        quotes = pa.table(columns | {one.column: pa.repeat(one.control, count) for one in controls})

        def store(name: str, rows: pa.Table | duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
            connection.register(alias := name.replace(".", "_"), rows)
            connection.execute(f"create table {name} as from {alias}")
            return connection.table(name)

        for schema in ("features", "fits", "pricing", "marts"):
            connection.execute(f"create schema {schema}")
        for name, table in self.tables.items():
            store(name, table)
        engine, factors = Engine(connection), risk_columns(self.book)
        numbered = engine.relation(engine.table(quotes).mutate(risk_id=risk_id(factors)))
        policies = engine.table(store("features.policy_exposures", numbered))
        features = store(
            "features.risk_features", engine.relation(risk_features(policies, self._rules))
        )
        models: StoredModels
        risks: Risks
        if self.book.has_cover:
            paid = cover.load_payments(connection, store, self.book, self._peril_models, self.views)
            models, risks = paid, RiskIds(features)
            curves = predictions.curves(models, risks, ["per_policy"]).read_all()
        else:
            models, risks = self._models, Risks(features, self.tables["features.factor_rules"])
            curves = self._load_claims(connection, store, risks)
        store("fits.predicted_severity", curves.filter(pc.field("basis") == "per_policy"))
        for name in filter(self.views.__contains__, (GRIDS, *VIEWS)):
            connection.execute(self.views[name])
        return models, risks

    def _load_claims(
        self,
        connection: duckdb.DuckDBPyConnection,
        store: cover.Store,
        risks: Risks,
    ) -> pa.Table:
        frequencies = predictions.frequencies(self._models, risks)
        curves = predictions.curves(self._models, risks, frequencies=frequencies).read_all()
        store("fits.predicted_frequency", frequencies)
        store("fits.predicted_mean_severity", curves.select(predictions.MEAN_SEVERITY.names))
        connection.execute(self.views[PAIRINGS])
        store("pricing.risk_expected_loss", connection.table(PAIRINGS))
        return curves


def _flags(book: Book) -> tuple[str, ...]:
    return (*FLAGS, *(cover.FLAGS if book.has_cover else ()))


def _with_lambdas(view: str) -> str:
    """DuckDB writes a list comprehension back out as `(x -> ...)`, which it no longer reads.

    These views hold none of the user's text, so an arrow in them is always a lambda's.
    """
    return re.sub(r"\((\w+) -> ", r"(lambda \1: ", view)
