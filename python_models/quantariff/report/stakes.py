"""How much money a caution touches, in words."""

from functools import cached_property
from typing import Any

from duckdb import DuckDBPyConnection

from quantariff.common.text import quote_text
from quantariff.warehouse.reading import fetch_rows, is_format_3


class Stakes:
    """A warehouse's amounts, each said with its currency and its share of the book."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self.connection = connection

    def money(self, amount: float) -> str:
        return f"{self._book['currency'] or ''} {as_money(amount)}".strip()

    def yearly(self, amount: float) -> str:
        """An amount on the whole experience, scaled to one year of the portfolio."""
        return self.money(amount * self._yearly_share)

    def of_losses(self, amount: float) -> str:
        share = _share(amount, self._book["losses"])
        return f"{self.money(amount)} ({share} of the book's losses)"

    def of_expected(self, amount: float) -> str:
        share = _share(amount, self.expected_loss)
        return f"{self.yearly(amount)} of expected loss ({share} of the book's)"

    @property
    def expected_loss(self) -> float:
        return self._book["expected_loss"]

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
    def _book(self) -> dict[str, Any]:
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
