"""Names a book's events, and says what stands for them in the prices."""

from collections.abc import Iterator

from quantariff.report.stakes import Caution, Stakes

MOST_NAMED = 3
LARGEST_FIRST = """
    select event, sum(claim_count), sum(trended_loss order by peril) as cost
    from marts.events group by event order by cost desc, event
"""


def about_events(stakes: Stakes) -> Iterator[Caution]:
    if not stakes.rows("events"):
        return
    events = stakes.connection.sql(LARGEST_FIRST).fetchall()
    named = [f"{name} ({count:,} claims, {stakes.money(cost)})" for name, count, cost in events]
    more = len(named) - MOST_NAMED
    found = ", ".join(named[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)
    parts, amount = [f"Found {'an event' if len(named) == 1 else 'events'}: {found}."], 0.0
    if loads := stakes.rows("event_load"):
        shares = {row["peril"]: row["applied_load"] for row in loads}
        amount = sum(stakes.expected_in(peril=name) * x / (1 + x) for name, x in shares.items())
        listed = " and ".join(f"{x:.1%}{stakes.for_peril(name)}" for name, x in shares.items())
        parts.append(
            f"Those claims are kept out of the fits and trends, and every price has a load of "
            f"{listed} in their place. That is {stakes.of_expected(amount)}."
        )
    if any(row["std_error"] for row in loads):
        parts.append("It takes events to come as often as they did here: if not, set events.load.")
    if fitted := sum(row["trended_loss"] for row in stakes.rows("events", "not is_loaded")):
        parts.append(
            f"Claims of {stakes.money(fitted)} have no ordinary ones to be a load on, so they are "
            "fitted as they are, and only kept out of the trends."
        )
    parts.append("Capital and confidence do not cover a catastrophe. See marts.events.")
    yield Caution(amount + stakes.as_expected(fitted), " ".join(parts))
