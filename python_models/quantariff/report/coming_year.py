"""The coming year in words: which book it is, how its rate change was reached, and the cautions."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from quantariff.report.stakes import Stakes, as_money
from quantariff.staging.settings import read_book
from quantariff.warehouse.reading import fetch_rows, is_format_3

# A portfolio under this share of the experience's average year may have the wrong day.
SMALL_SHARE = 1 / 3
# The least part of a rate change that is worth a word.
NOTABLE_EFFECT, NOTABLE_UNLISTED_CHANGE = 0.005, 0.02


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


def about_the_portfolio(stakes: Stakes) -> Iterator[str]:
    if not is_format_3(stakes.connection):
        return
    [row] = fetch_rows(stakes.connection, "from marts.portfolio_basis")
    if years := row["suggested_years"]:
        yield (
            f"The {row['suggested_by']} suggest that the file holds about {years} years of "
            "business, but it is taken as one. Then the expected loss of "
            f"{stakes.money(row['expected_loss'])}, the capital, the layers and the confidence are "
            "all too high. Set portfolio.years, to 1 if it is one year."
        )
    usual = row["experience_exposure"] / max(row["years"], 1)
    if row["basis"] == "in_force" and row["exposure"] < SMALL_SHARE * usual:
        yield (
            f"Only {row['exposure']:,.0f} years of exposure are in force on "
            f"{row['in_force_date']}, against {usual:,.0f} in an average year. Capital, layers and "
            f"the rate change are for that small book, and its {stakes.money(row['expected_loss'])}"
            " of expected loss. If it is not next year's, set portfolio.in_force to another day."
        )
    unlisted = "select unlisted_change from marts.rate_indication where year is null"
    for (change,) in stakes.connection.sql(unlisted).fetchall():
        if row["basis"] != "in_force" and abs(change) > NOTABLE_UNLISTED_CHANGE:
            yield (
                f"Like risks were charged {change:+.0%} in the last year against the whole file. "
                "The rate change is measured from the whole file's rates, and so is out by about "
                "as much. List the past changes under rate_changes."
            )
