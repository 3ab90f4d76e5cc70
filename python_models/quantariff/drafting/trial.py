"""Runs a draft through the build's own first steps, so that its figures are the build's."""

from dataclasses import dataclass

import duckdb
import jinja2
import pyarrow as pa

from quantariff.book import Book
from quantariff.common.layout import project_folder
from quantariff.features import dates
from quantariff.features.cleaning import clean_losses, clean_policies
from quantariff.features.dated_claims import dated_claims
from quantariff.features.development import development
from quantariff.features.engine import Engine
from quantariff.features.periods import dated_policies
from quantariff.staging.matching import Match, match_of, matched_claims
from quantariff.staging.settings import layout_of
from quantariff.staging.sources import claim_source, policy_source
from quantariff.warehouse.reading import fetch_rows

NO_POLICY = ("no_policy", "outside_periods")


@dataclass(frozen=True)
class Figures:
    """A book's totals before development. `matched` is the share of paid claims with a policy."""

    policies: int
    years: float
    claims: int
    amount: float
    matched: float
    stated_claims: float | None
    premium: float | None
    by_id: Match

    @property
    def frequency(self) -> float:
        return self.claims / self.years if self.years else 0.0

    @property
    def mean_claim(self) -> float:
        return self.amount / self.claims if self.claims else 0.0

    def describe(self, book: Book) -> str:
        size = f"mean claim {self.mean_claim:,.{0 if self.mean_claim >= 100 else 2}f}"
        if book.is_claims_only:
            return f"{self.claims:,} claims and no policies, {size}"
        matched = f" ({self.matched:.1%} matched)" if book.has_claim_rows else ""
        return (
            f"{self.policies:,} policies, {self.years:,.0f} years of exposure, {self.claims:,} "
            f"claims{matched}, frequency {self.frequency:.4g}, {size}"
        )


def staged(connection: duckdb.DuckDBPyConnection, book: Book) -> tuple[pa.Table, pa.Table, Match]:
    """What the models stg_policies and stg_claims would hold, and how well their ids match."""
    layout, policies = layout_of(book), policy_source(book).read()
    claims = matched_claims(claim_source(book).read(), policies["policy_id"], book)
    macros = {"config": lambda **_: "", "ref": str, "book_layout": lambda: layout}

    def view(name: str, raw: pa.Table) -> pa.Table:
        connection.register(f"raw_{name}", raw)
        text = (project_folder() / "models" / "staging" / f"stg_{name}.sql").read_text()
        query = jinja2.Template(text).render(macros, book_factors=lambda: layout["factors"])
        return connection.sql(query).to_arrow_table()

    match = match_of(claims, policies["policy_id"], book)
    return view("policies", policies), view("claims", claims), match


def try_out(book: Book) -> tuple[Figures, pa.Table]:
    """The figures and the cleaned policies with exposure. Raises InputError where a build would."""
    with duckdb.connect() as connection:
        engine = Engine(connection)
        policy_rows, claim_rows, match = staged(connection, book)
        policies, claims = engine.table(policy_rows), engine.table(claim_rows)
        if book.has_dates:
            valued = dates.valuation(engine, policies, claims, book)["valuation_date"][0].as_py()
            policies = engine.stored(dated_policies(engine, policies, claims, book, valued))
            claims = engine.stored(dated_claims(engine, claims, policies, book, valued))
            development(engine, policies, claims, book, valued)
        losses = engine.fetch(clean_losses(policies, claims, book))
        cleaned = engine.fetch(clean_policies(policies, engine.table(losses), book))
        for name, rows in (("losses", losses), ("cleaned", cleaned)):
            connection.register(name, rows)
        connection.register("stated", engine.fetch(policies.select("claim_count")))
        totals = f"""
            select
                count(*) as policies, coalesce(sum(exposure), 0) as years,
                coalesce(sum(paid_claim_count), 0)::bigint as claims,
                coalesce(sum(claim_amount), 0) as amount,
                (select coalesce(avg((status not in {NO_POLICY})::int), 1) from losses
                    where recorded_amount > 0 and status <> 'other_snapshot') as matched,
                (select sum(claim_count)::double from stated) as stated_claims,
                sum(charged_premium) as premium
            from cleaned
        """
        [figures] = fetch_rows(connection, totals)
    return Figures(**figures, by_id=match), cleaned.filter(cleaned["is_modelled"])
