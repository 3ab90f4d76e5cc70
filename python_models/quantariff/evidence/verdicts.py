"""A missed back-test in words: what was expected, what happened, and what to do."""

from typing import Any, NamedTuple

from duckdb import DuckDBPyRelation

from quantariff.errors import InputError

COUNT_CLAIMS = (
    "Use a frequency model that counts claims, such as auto, with curve.annual: compound, which "
    "derives the year from its claims."
)
CHECK_FREQUENCY = "Check that the exposure is in years, and try frequency: auto."
CHECK_SEVERITY = (
    "Check the amounts, and try auto for severity and mean_severity. A linear model needs "
    "transform: log on a skewed number, and a freak claim may need cleaning.claim_cap."
)


class Wording(NamedTuple):
    title: str
    bears_on: str
    finding: str
    fix: str


# Keyed by the check's name, without its quantile level.
WORDING = {
    "claims_per_row": Wording(
        "Claims in a row that claims, against a year's",
        "a year's VaR",
        "a row that claims holds {actual:.2f} claims on average, and a year that claims "
        "{expected:.2f}, so the rows' totals do not describe a year",
        COUNT_CLAIMS,
    ),
    "claim_count": Wording(
        "Number of claims",
        "prices",
        "there were {actual:,.0f} claims, against {expected:,.0f} expected",
        CHECK_FREQUENCY,
    ),
    "no_claim_share": Wording(
        "Share of rows with no claim",
        "the chance of a claim",
        "{actual:.1%} of rows had no claim, against {expected:.1%} expected",
        "Check that the exposure is in years, and try frequency: auto, which allows for claims "
        "that cluster.",
    ),
    "loss": Wording(
        "Total loss, before balancing",
        "prices",
        "the loss was {actual:,.0f}, against {expected:,.0f} expected before balancing",
        "Check the exposure and the amounts, and try auto for frequency and mean_severity. A GLM "
        "needs transform: log for a skewed number.",
    ),
    "limited_mean": Wording(
        "Mean claim, limited at the {level} quantile",
        "the cost of a usual claim",
        "claims limited to the book's {level} quantile average {actual:,.2f}, against "
        "{expected:,.2f} expected",
        CHECK_SEVERITY,
    ),
    "claims_above": Wording(
        "Share of claims above their {level} quantile",
        "one claim's VaR",
        "{actual:.1%} of claims passed their {level} quantile, against {expected:.0%} expected",
        CHECK_SEVERITY,
    ),
    "totals_above": Wording(
        "Share of totals above their {level} quantile",
        "the risk loading",
        "{actual:.1%} of the rows that claimed passed the {level} quantile of their total, against "
        "{expected:.0%} expected",
        f"Try frequency: auto. {CHECK_SEVERITY}",
    ),
}
ERRORS_OFF = "abs(actual - expected) / greatest(std_error, 1e-9 * expected)"
# The whole book's misses first, and the row lengths before the misses that they cause.
WORST_FIRST = (
    "check_name <> 'claims_per_row', segment <> 'portfolio', sample desc, "
    f"{ERRORS_OFF} desc, check_name, segment, level"
)


def describe(test: dict[str, Any], with_fix: bool = True) -> str:
    """What a row of marts.back_tests found, as a sentence."""
    name, level = _name_and_level(test["check_name"])
    where = "" if test["segment"] == "portfolio" else f" where {test['segment']} is {test['level']}"
    where += f", for {test['peril']}" if test.get("peril") else ""
    finding = WORDING[name].finding.format(
        actual=test["actual"], expected=test["expected"], level=level
    )
    return f"In the {test['sample']} rows{where}, {finding}.{f' {fix(test)}' if with_fix else ''}"


def fix(test: dict[str, Any]) -> str:
    return WORDING[_name_and_level(test["check_name"])[0]].fix


def meaning(test: dict[str, Any]) -> str:
    """What the miss means for the price, as a sentence."""
    name, _ = _name_and_level(test["check_name"])
    is_worse = (test["actual"] > test["expected"]) != (name == "no_claim_share")
    # Totals that hold more claims than a year's make the year look dearer than it is.
    is_low = is_worse != (name == "claims_per_row")
    return f"So {WORDING[name].bears_on} may be too {'low' if is_low else 'high'}."


def title(check_name: str) -> str:
    name, level = _name_and_level(check_name)
    return WORDING[name].title.format(level=level)


def _name_and_level(check_name: str) -> tuple[str, str]:
    name, _, level = check_name.rpartition("_")
    return (check_name, "") if check_name in WORDING else (name, level)


def with_status(tests: DuckDBPyRelation, status: str) -> list[dict[str, Any]]:
    """The back-tests that have this status, the worst first."""
    matching = tests.filter(f"status = '{status}'").order(WORST_FIRST)
    return [dict(zip(matching.columns, row, strict=True)) for row in matching.fetchall()]


def require_no_failure(tests: DuckDBPyRelation) -> None:
    if failures := with_status(tests, "fail"):
        count = "A back-test" if len(failures) == 1 else f"{len(failures)} back-tests"
        mart = "peril_back_tests" if "peril" in tests.columns else "back_tests"
        raise InputError(
            f"{count} failed, so nothing was published. {' '.join(describe(failures[0]).split())} "
            f"To publish anyway and read marts.{mart}, set checks: warn."
        )
