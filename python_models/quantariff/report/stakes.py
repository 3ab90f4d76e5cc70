"""How much money a caution touches, in words."""

from functools import cached_property
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from quantariff.book import Book
from quantariff.common.text import quote_text
from quantariff.staging.settings import read_book
from quantariff.warehouse.reading import fetch_rows, is_format_3, mart_names

# Where a doubt only touches an amount, about this share of it is taken to be at stake.
TOUCHED = 0.1


class Caution(NamedTuple):
    """`amount` is about how much of the experience's expected loss could be wrong."""

    amount: float
    text: str


class Stakes:
    """A warehouse's amounts, each said with its currency and its share of the book."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.connection = connection

    @cached_property
    def book(self) -> Book:
        return read_book(self.connection.table("staging.book_settings"))

    def rows(self, mart: str, condition: str = "true") -> list[dict[str, Any]]:
        """None from a warehouse whose format lacks the mart."""
        query = f"from marts.{mart} where {condition} order by all"
        return fetch_rows(self.connection, query) if mart in mart_names(self.connection) else []

    def for_peril(self, peril: str | None) -> str:
        return f" for {peril}" if peril and self.book.has_perils else ""

    def as_expected(self, loss: float) -> float:
        """An amount of the file's losses, as the same share of the expected loss."""
        return abs(loss) * self.expected_loss / self._totals["losses"]

    def money(self, amount: float) -> str:
        return f"{self._totals['currency'] or ''} {as_money(amount)}".strip()

    def yearly(self, amount: float) -> str:
        """An amount on the whole experience, scaled to one year of the portfolio."""
        return self.money(amount * self._yearly_share)

    def of_losses(self, amount: float) -> str:
        share = _share(amount, self._totals["losses"])
        return f"{self.money(amount)} ({share} of the book's losses)"

    def of_expected(self, amount: float) -> str:
        share = _share(amount, self.expected_loss)
        return f"{self.yearly(amount)} of expected loss ({share} of the book's)"

    @property
    def expected_loss(self) -> float:
        return self._totals["expected_loss"]

    def expected_in(
        self, segment: str = "portfolio", level: str = "all", peril: str | None = None
    ) -> float:
        if segment == "portfolio" and peril is None:
            return self.expected_loss
        rows = f"one_ways where factor = {quote_text(segment)}"
        if peril is not None:
            rows = f"segment_peril_losses where segment = {quote_text(segment)}"
            rows += f" and peril = {quote_text(peril)}"
        total = f"select sum(expected_loss) from marts.{rows} and level = {quote_text(level)}"
        [(amount,)] = self.connection.sql(total).fetchall()
        # A factor that is no segment has no rollup by peril.
        return self.expected_in(segment, level) if peril and amount is None else amount or 0.0

    @cached_property
    def _yearly_share(self) -> float:
        if not is_format_3(self.connection):
            return 1.0
        [year] = fetch_rows(self.connection, "from marts.portfolio_basis")
        return year["expected_loss"] / self.expected_loss

    @cached_property
    def _totals(self) -> dict[str, Any]:
        [book] = fetch_rows(
            self.connection,
            """
            select
                currency,
                (select amount from marts.data_quality where check_name = 'losses_used') as losses,
                coalesce(
                    (select max(expected_loss) from marts.scenarios),
                    (select sum(expected_loss) from marts.one_ways where factor = 'portfolio')
                ) as expected_loss
            from marts.build_info
            """,
        )
        return book


def as_money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 or not amount else f"{amount:,.2f}"


def _share(part: float, whole: float) -> str:
    share = abs(part / whole)
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.0%}" if share > 0.1 else f"{share:.1%}"
