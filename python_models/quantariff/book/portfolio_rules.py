"""Checks the keys that say what the coming year's book is, and what it is charged."""

from collections.abc import Iterator

from quantariff.book.keys import BookKeys
from quantariff.book.portfolio import ALL_ROWS


def check_portfolio(book: BookKeys) -> None:
    """Raises ValueError for the first fault."""
    for fault in _faults(book):
        raise ValueError(fault)


def _faults(book: BookKeys) -> Iterator[str]:
    in_force, years = book.portfolio.in_force, book.portfolio.years
    if in_force not in (None, ALL_ROWS) and not book.has_periods:
        yield (
            "portfolio.in_force needs to know when each row was on cover. Set policies.start and "
            "policies.end, or give portfolio.years in its place."
        )
    if years and book.has_periods and in_force != ALL_ROWS:
        yield (
            "with periods, the portfolio is the rows in force. Remove portfolio.years, or add "
            "portfolio.in_force: all for the average year."
        )
    if book.rate_changes and not book.risk_file.charged_premium:
        yield "rate_changes has no premium to act on. Set policies.charged_premium, or remove it."
    if book.rate_changes and not book.has_policy_dates:
        yield (
            "rate_changes needs to know when each row was written. Set policies.date, or "
            "policies.start and policies.end."
        )
    if book.tariff and book.tariff.large_loss_load == "auto" and not book.cleaning.claim_cap:
        yield (
            "tariff.large_loss_load: auto puts back what a cap removed, but there is no cap. Set "
            "cleaning.claim_cap, or remove the load."
        )
