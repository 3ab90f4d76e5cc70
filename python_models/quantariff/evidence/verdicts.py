"""A missed back-test in words: what was expected, what happened, and what to do."""

from typing import Any, NamedTuple

from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.errors import InputError

COUNT_CLAIMS = (
    "Use a frequency model that counts claims, such as auto, with curve.annual: compound, which "
    "derives the year from its claims."
)
CHECK_EXPOSURE = "Check that the exposure is in years."
CHECK_AMOUNTS = (
    "Check the amounts for a wrong unit, and for a deductible or limit that is not named."
)
SEVERITY = ("severity", "tail", "mean_severity")


class Wording(NamedTuple):
    title: str
    bears_on: str
    finding: str
    fix: str
    # The slots whose models could be the cause.
    slots: tuple[str, ...] = ()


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
        CHECK_EXPOSURE,
        ("frequency",),
    ),
    "no_claim_share": Wording(
        "Share of rows with no claim",
        "the chance of a claim",
        "{actual:.1%} of rows had no claim, against {expected:.1%} expected",
        CHECK_EXPOSURE,
        ("frequency",),
    ),
    "loss": Wording(
        "Total loss, before balancing",
        "prices",
        "the loss was {actual:,.0f}, against {expected:,.0f} expected before balancing",
        "Check the exposure and the amounts.",
        ("frequency", "mean_severity"),
    ),
    "limited_mean": Wording(
        "Mean claim, limited at the {level} quantile",
        "the cost of a usual claim",
        "claims limited to the book's {level} quantile average {actual:,.2f}, against "
        "{expected:,.2f} expected",
        CHECK_AMOUNTS,
        SEVERITY,
    ),
    "claims_above": Wording(
        "Share of claims above their {level} quantile",
        "one claim's VaR",
        "{actual:.1%} of claims passed their {level} quantile, against {expected:.0%} expected",
        CHECK_AMOUNTS,
        SEVERITY,
    ),
    "totals_above": Wording(
        "Share of totals above their {level} quantile",
        "the risk loading",
        "{actual:.1%} of the rows that claimed passed the {level} quantile of their total, against "
        "{expected:.0%} expected",
        CHECK_AMOUNTS,
        ("frequency", *SEVERITY),
    ),
    "layer": Wording(
        "Cost in the layer from the {level} quantile",
        "layers, ILFs and capital",
        "the layer from the book's {level} quantile to the next cost {actual:,.0f}, against "
        "{expected:,.0f} expected",
        CHECK_AMOUNTS,
        SEVERITY,
    ),
    "largest_claims": Wording(
        "Claims the size of the ten largest",
        "high layers and capital",
        "{actual:,.0f} claims were the size of the ten largest in training, against "
        "{expected:,.1f} expected",
        CHECK_AMOUNTS,
        SEVERITY,
    ),
    "past_the_largest": Wording(
        "Claims well past the largest",
        "high layers and capital",
        "{actual:,.0f} claims passed the largest in training by a quarter, against "
        "{expected:,.1f} expected",
        CHECK_AMOUNTS,
        SEVERITY,
    ),
}
ERRORS_OFF = "abs(actual - expected) / greatest(std_error, 1e-9 * expected)"
# The whole book's misses first, and the row lengths before the misses that they cause.
WORST_FIRST = (
    "check_name <> 'claims_per_row', segment <> 'portfolio', sample desc, "
    f"{ERRORS_OFF} desc, check_name, segment, level"
)


def describe(test: dict[str, Any]) -> str:
    """What a row of marts.back_tests found, as a sentence."""
    name, level = _name_and_level(test["check_name"])
    where = "" if test["segment"] == "portfolio" else f" where {test['segment']} is {test['level']}"
    where += f", for {test['peril']}" if test.get("peril") else ""
    finding = WORDING[name].finding.format(
        actual=test["actual"], expected=test["expected"], level=level
    )
    return f"In the {test['sample']} rows{where}, {finding}."


def other_models(test: dict[str, Any], book: Book) -> list[str]:
    """What to try where the book file names a model that could be the cause."""
    models, slots = book.for_peril(test.get("peril") or "").models, _wording(test).slots
    named = [slot for slot in slots if not models.is_auto(slot)]
    steps = [f"Try {', '.join(f'{slot}: auto' for slot in named)}."] * bool(named)
    if set(named) - {"tail"}:
        steps.append("A linear model needs transform: log on a skewed number.")
    return steps


def fix(test: dict[str, Any], book: Book) -> str:
    """What to try, leaving out whatever the book file already has."""
    wording = _wording(test)
    steps = [wording.fix, *other_models(test, book)]
    if "frequency" in wording.slots and not (
        book.claims or book.has_perils or book.risk_file.claim_count
    ):
        steps.append("Name policies.claim_count, or each row with a loss counts as one claim.")
    if "mean_severity" in wording.slots:
        if not book.is_reconciled and not book.follows_the_papers:
            steps.append("Leave out curve.reconcile: false.")
        if not book.has_perils:
            steps.append("If the claims are of several kinds, name them with claims.peril.")
        if book.cleaning.claim_cap is None:
            steps.append("A freak claim may need cleaning.claim_cap.")
    return " ".join(steps)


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


def _wording(test: dict[str, Any]) -> Wording:
    return WORDING[_name_and_level(test["check_name"])[0]]


def _name_and_level(check_name: str) -> tuple[str, str]:
    name, _, level = check_name.rpartition("_")
    return (check_name, "") if check_name in WORDING else (name, level)


def with_status(tests: DuckDBPyRelation, status: str) -> list[dict[str, Any]]:
    """The back-tests that have this status, the worst first."""
    matching = tests.filter(f"status = '{status}'").order(WORST_FIRST)
    return [dict(zip(matching.columns, row, strict=True)) for row in matching.fetchall()]


def require_no_failure(tests: DuckDBPyRelation, book: Book) -> None:
    if failures := with_status(tests, "fail"):
        count = "A back-test" if len(failures) == 1 else f"{len(failures)} back-tests"
        mart = "peril_back_tests" if "peril" in tests.columns else "back_tests"
        raise InputError(
            f"{count} failed, so nothing was published. {' '.join(describe(failures[0]).split())} "
            f"{fix(failures[0], book)} To publish anyway and read marts.{mart}, set checks: warn."
        )
