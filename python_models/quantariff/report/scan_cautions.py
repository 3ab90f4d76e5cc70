"""What the scan of the residuals found, with its likely cause and the key that answers it."""

from collections.abc import Iterator
from typing import Any

from quantariff.report.stakes import Caution, Stakes

MOST_NAMED = 3
# A fall that has lasted this many days is no mere delay in the claims.
LONG_AGO = 500
WHAT = {"frequency": "the number of claims", "severity": "the size of claims"}
FINDINGS = {
    "step": "Around {since}, {what} steps by {change:+.0%}, so its trend is no straight line.",
    "period": "In {level}, {what} is {gap} that of the times around it.",
    "term": "Where {segment} is {level}, {what} is {gap} what the prices expect.",
    "pair": "Where {segment} is {level}, {what} is {gap} what the prices expect.",
}
FIXES = {
    "step": "If it will last, set {owner}experience.start: {since}. Or the file may lack claims.",
    "period": (
        "If the file is at fault there, add that time to {owner}experience.exclude. If it was an "
        "event, mark its claims in claims.event."
    ),
    "term": "Check whether the amounts are net or ground-up, and look for a missing factor.",
    "pair": "List the two factors under interactions.",
}
FIX_OF_A_STEP_IN_SIZE = (
    "If it was a one-off, such as a new law, add {{date: {since}, change: {change:.2f}}} to "
    "{owner}inflation.steps, with the true figures if you know them."
)
Row = dict[str, Any]


def about_residuals(stakes: Stakes) -> Iterator[Caution]:
    is_immature = bool(stakes.rows("experience_by_period", "is_immature"))
    found = sorted(stakes.rows("residual_scan", "is_found"), key=lambda miss: -miss["amount"])
    for miss in found[:MOST_NAMED]:
        is_a_fall = miss["segment"] == "time" and miss["ratio"] < 1
        if not (is_immature and is_a_fall) or is_a_real_change(stakes, miss):
            yield Caution(miss["amount"], _text(stakes, miss))


def is_a_real_change(stakes: Stakes, miss: Row) -> bool:
    periods = stakes.rows("experience_by_period", "period is not null")
    return bool(periods) and (periods[-1]["period"] - miss["since"]).days > LONG_AGO


def _text(stakes: Stakes, miss: Row) -> str:
    kind, change = miss["kind"], miss["ratio"] - 1
    fix = FIX_OF_A_STEP_IN_SIZE if (kind, miss["measure"]) == ("step", "severity") else FIXES[kind]
    return f"{FINDINGS[kind]} About {{stake}} is at stake. {fix}".format(
        **miss,
        what=WHAT[miss["measure"]] + stakes.for_peril(miss["peril"]),
        change=change,
        gap=f"{abs(change):.0%} {'above' if change > 0 else 'below'}",
        stake=stakes.of_expected(miss["amount"]),
        owner=f"perils.{miss['peril']}." if stakes.book.has_perils else "",
    )
