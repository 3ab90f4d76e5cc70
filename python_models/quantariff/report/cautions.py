"""What to read before a tariff is signed: what happened, how much money it touches, what to do."""

from collections.abc import Iterator
from typing import Any

from duckdb import DuckDBPyConnection

from quantariff.common.aliases import keep_released_names
from quantariff.common.text import quote_text
from quantariff.evidence import verdicts
from quantariff.report.coming_year import about_the_portfolio
from quantariff.report.data_findings import about_data
from quantariff.report.event_cautions import about_events
from quantariff.report.model_cautions import about_models
from quantariff.report.scan_cautions import about_residuals
from quantariff.report.stakes import TOUCHED, Caution, Stakes
from quantariff.report.time_cautions import about_time
from quantariff.warehouse.reading import fetch_rows, has_perils, mart_names

# With curve.reconcile off, this gap between the means already moves a large book's confidence.
MOVES_CONFIDENCE_ABOVE = 1.03
NOTABLE_SHARE_UNLOADED, NOTABLE_SHARE_UNDERPRICED = 0.05, 0.001
MOST_BACK_TESTS_NAMED = 3


def cautions(connection: DuckDBPyConnection) -> list[str]:
    """Those with most money at stake come first."""
    stakes = Stakes(connection)
    sources = [_about_back_tests, about_the_portfolio, about_time, about_residuals, about_data]
    sources += [about_events, _about_loadings, _about_totals, about_models]
    found = [caution for about in sources for caution in about(stakes)]
    return [caution.text for caution in sorted(found, key=lambda caution: -caution.amount)]


def _about_back_tests(stakes: Stakes) -> Iterator[Caution]:
    connection = stakes.connection
    # A warehouse of format 1 has no back-tests.
    if "back_tests" not in mart_names(connection):
        return
    where, shown = "marts.back_tests", list[dict[str, Any]]()
    tests = connection.table(where)
    if has_perils(connection):
        tests = connection.sql(f"from {where} union all by name from marts.peril_back_tests")
        where += " and marts.peril_back_tests"
    misses = [*verdicts.with_status(tests, "fail"), *verdicts.with_status(tests, "caution")]
    for test in misses:
        if len(shown) < MOST_BACK_TESTS_NAMED and not any(_repeats(test, seen) for seen in shown):
            shown.append(test)
    yield from (_missed(test, stakes) for test in shown)
    if more := len(misses) - len(shown):
        others = "1 more back-test" if more == 1 else f"{more:,} more back-tests"
        text = f"{others} did not pass. Read the rows of {where} whose status is not pass."
        yield Caution(0, text)


def _repeats(test: dict[str, Any], earlier: dict[str, Any]) -> bool:
    """Whether a miss likely shares an earlier miss's cause: the same test, or the same rows."""
    rows = (earlier["segment"], earlier["level"])
    perils = {test.get("peril"), earlier.get("peril")}
    return len(perils - {None}) <= 1 and (
        test["check_name"] == earlier["check_name"]
        or rows in ((test["segment"], test["level"]), ("portfolio", "all"))
    )


def _missed(test: dict[str, Any], stakes: Stakes) -> Caution:
    failed = test["status"] == "fail"
    expected = stakes.expected_in(test["segment"], test["level"], test.get("peril"))
    # A column of terms has no rollup, so its share of the rows stands in.
    expected = expected or stakes.expected_in(peril=test.get("peril")) * _share_of_rows(
        test, stakes
    )
    gap = abs(test["actual"] - test["expected"]) / max(test["actual"], test["expected"])
    is_of_prices = test["check_name"].startswith(("claim_count", "loss", "limited_mean"))
    if failed or test["check_name"] == "claims_per_row":
        advice = verdicts.fix(test, stakes.book)
    elif test["sample"] == "holdout":
        advice = "Check whether the holdout differs from the rest, for example in its dates."
    else:
        advice = "Look for a cause, such as a wrong deductible or a missing factor."
        advice = " ".join([advice, *verdicts.other_models(test, stakes.book)[:1]])
    return Caution(
        # A failure puts every figure in doubt.
        failed * stakes.expected_loss + expected * gap * (1 if is_of_prices else TOUCHED),
        f"{'A back-test failed. ' * failed}{verdicts.describe(test)} "
        f"{verdicts.meaning(test)} This touches {stakes.of_expected(expected)}. {advice}",
    )


def _share_of_rows(test: dict[str, Any], stakes: Stakes) -> float:
    mart = "peril_back_tests" if test.get("peril") else "back_tests"
    same = ("peril", "check_name", "sample")
    wholes = stakes.rows(mart, "segment = 'portfolio'")
    rows = [
        row["row_count"] for row in wholes if all(row.get(key) == test.get(key) for key in same)
    ]
    return test["row_count"] / max([test["row_count"], *rows])


def _about_loadings(stakes: Stakes) -> Iterator[Caution]:
    nil = "from marts.data_quality where check_name = 'no_peril_covered'"
    uncovered = sum(check["row_count"] for check in fetch_rows(stakes.connection, nil))
    for scenario in fetch_rows(stakes.connection, "from marts.scenarios order by tau, scenario"):
        name, below = scenario["scenario"], scenario["below_pure_premium_count"]
        share = (scenario["fallback_count"] - uncovered) / scenario["policy_count"]
        if share > NOTABLE_SHARE_UNLOADED:
            expected = _total(stakes, name, "pure_premium", "is_fallback")
            yield Caution(
                TOUCHED * expected,
                f"In the scenario {name}, {share:.0%} of policies get no risk loading, since they "
                f"go a year without a claim more often than its tau of {scenario['tau']:g}. They "
                f"have {stakes.of_expected(expected)}. Raise tau.",
            )
        is_common = below / scenario["policy_count"] >= NOTABLE_SHARE_UNDERPRICED
        if is_common and not scenario["floor_at_pure_premium"]:
            short = _total(stakes, name, "pure_premium - premium", "is_below_pure_premium")
            yield Caution(
                short,
                f"In the scenario {name}, {below:,} {'policy is' if below == 1 else 'policies are'}"
                f" priced below the expected loss, by {stakes.yearly(short)} in all. Give it "
                "floor_at_pure_premium: true, or raise tau.",
            )


def _total(stakes: Stakes, scenario: str, amount: str, condition: str) -> float:
    total = f"""
        select coalesce(sum((exposure * ({amount}))::decimal(38, 6)), 0)::double
        from marts.policy_premiums
        inner join (select policy_id, exposure from marts.policies) using (policy_id)
        where scenario = {quote_text(scenario)} and {condition}
    """
    return stakes.connection.sql(total).fetchall()[0][0]


def _about_totals(stakes: Stakes) -> Iterator[Caution]:
    total = "from marts.portfolio_risk where segment = 'portfolio' and is_risk_adjustment_level"
    for book in fetch_rows(stakes.connection, total):
        if book["margin"] < 0:
            yield Caution(
                -book["margin"] / book["expected_loss"] * stakes.expected_loss,
                f"The risk adjustment at {book['alpha']:g} is negative, at "
                f"{stakes.money(book['margin'])}: rare, very large claims put the mean loss above "
                "that quantile. Raise portfolio.risk_adjustment_level.",
            )
        curves, tariff = book["expected_loss"], book["tariff_expected_loss"]
        if max(curves / tariff, tariff / curves) > MOVES_CONFIDENCE_ABOVE:
            yield Caution(
                abs(curves / tariff - 1) * stakes.expected_loss,
                f"Capital and confidence are measured on a mean loss of {stakes.money(curves)}, "
                f"but the premiums expect {stakes.money(tariff)}. Set curve.reconcile: true to "
                "make the two agree.",
            )


keep_released_names(__name__)
