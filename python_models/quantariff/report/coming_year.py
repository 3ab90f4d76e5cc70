"""The coming year in words: which book it is, how its rate change was reached, and the cautions."""

from collections.abc import Iterator
from typing import Any

from duckdb import DuckDBPyConnection

from quantariff.report.stakes import TOUCHED, Caution, Stakes, as_money
from quantariff.staging.settings import read_book
from quantariff.warehouse.reading import fetch_rows, is_format_3

# A portfolio under this share of the experience's average year may have the wrong day.
SMALL_SHARE = 1 / 3
# The least part of a rate change that is worth a word.
NOTABLE_EFFECT, NOTABLE_UNLISTED_CHANGE = 0.005, 0.02
# A change that is already approved takes effect within this many days of the last row written.
LONGEST_NOTICE = 2 * 366
Row = dict[str, Any]


def what_the_portfolio_is(connection: DuckDBPyConnection) -> str | None:
    if not is_format_3(connection):
        return None
    [row] = fetch_rows(connection, "from marts.portfolio_basis")
    book = read_book(connection.table("staging.book_settings"))
    years = f"{row['years']:.3g} year{'s' * (round(row['years'], 2) != 1)}"
    size = f"{row['exposure']:,.0f} years of exposure"
    size = f"{as_money(row['exposure'])} claims" if book.is_claims_only else size
    what = {
        "in_force": f"the {row['row_count']:,} policies in force on {row['in_force_date']}, each "
        "for a full year",
        "years": f"an average year of the file's {years}, with {size}",
        "claim_dates": f"an average year of the {years} that the claims' dates span, with {size}",
        "all": f"every row of the file, taken as one year, with {size}",
    }[row["basis"]]
    cap = book.cleaning.claim_cap
    return f"Next year's book: {what}" + (f". Claims are capped at {as_money(cap)}" if cap else "")


def how_the_methods_differ(connection: DuckDBPyConnection) -> str | None:
    """The loss-ratio method's rate change, and the steps from it to the models'."""
    if not is_format_3(connection):
        return None
    steps = fetch_rows(
        connection,
        "from marts.rate_reconciliation where step <> 'cap on change' order by step_order",
    )
    if not steps:
        return None
    causes = [
        f"{100 * step['effect']:+.1f} for {step['step']}"
        for step in sorted(steps[1:], key=lambda step: -abs(step["effect"]))
        if abs(step["effect"]) >= NOTABLE_EFFECT
    ]
    gap = f" The models differ, in points, by {', '.join(causes)}." if causes else ""
    return f"The loss-ratio method indicates {steps[0]['rate_change']:+.1%}.{gap}"


def about_the_portfolio(stakes: Stakes) -> Iterator[Caution]:
    if is_format_3(stakes.connection):
        [basis] = fetch_rows(stakes.connection, "from marts.portfolio_basis")
        yield from _about_its_size(stakes, basis)
        yield from _about_its_rates(stakes, basis)


def _about_its_size(stakes: Stakes, basis: Row) -> Iterator[Caution]:
    years, expected = basis["suggested_years"], stakes.money(basis["expected_loss"])
    if basis["suggested_by"] and basis["basis"] == "claim_dates":
        yield Caution(
            TOUCHED * stakes.expected_loss,
            f"The claims' dates are taken to cover {basis['years']:.3g} years, though a few lie "
            f"far outside those. The expected loss of {expected}, the capital and the layers rest "
            "on that length. Check the first and last dates, and set portfolio.years.",
        )
    elif years:
        yield Caution(
            stakes.expected_loss * (1 - 1 / years),
            f"The {basis['suggested_by']} suggest that the file holds about {years} years of "
            f"business, but it is taken as one. Then the expected loss of {expected}, the capital, "
            "the layers and the confidence are all too high. Set portfolio.years, to 1 if it is "
            "one year.",
        )
    usual = basis["experience_exposure"] / max(basis["years"], 1)
    if basis["basis"] == "in_force" and basis["exposure"] < SMALL_SHARE * usual:
        yield Caution(
            stakes.expected_loss * (1 - basis["exposure"] / usual),
            f"Only {basis['exposure']:,.0f} years of exposure are in force on "
            f"{basis['in_force_date']}, against {usual:,.0f} in an average year. Capital, layers "
            f"and the rate change are for that small book, and its {expected} of expected loss. If "
            "it is not next year's, set portfolio.in_force to another day.",
        )


def _about_its_rates(stakes: Stakes, basis: Row) -> Iterator[Caution]:
    unlisted = "select unlisted_change from marts.rate_indication where year is null"
    for (change,) in stakes.connection.sql(unlisted).fetchall():
        if basis["basis"] != "in_force" and abs(change) > NOTABLE_UNLISTED_CHANGE:
            yield Caution(
                abs(change) * stakes.expected_loss,
                f"Like risks were charged {change:+.0%} in the last year against the whole file. "
                "The rate change is measured from the whole file's rates, and so is out by about "
                "as much. List the past changes under rate_changes.",
            )
    [(last,)] = stakes.connection.sql("select max(written_date) from pricing.portfolio").fetchall()
    for listed in stakes.book.rate_changes:
        if last and (listed.date - last).days > LONGEST_NOTICE:
            yield Caution(
                abs(listed.change) * stakes.expected_loss,
                f"The rate change of {listed.change:+.1%} on {listed.date} is long after the last "
                f"row was written, on {last}. It is in every current premium, and so moves the "
                "indicated rate change by about as much. Check its date under rate_changes.",
            )
