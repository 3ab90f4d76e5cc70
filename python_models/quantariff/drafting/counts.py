"""Finds the column of claim counts, by how well it agrees with the claim amounts."""

import numpy as np

from quantariff.drafting.names import Name
from quantariff.drafting.profiles import FileProfile, Numbers, Profile
from quantariff.drafting.reading import Candidate, Reading, best_first
from quantariff.drafting.totals import NO_OUTCOME, SMALLEST_AMOUNT, Total, amounts_of

COUNTING = ("claim", "loss", "event", "count", "number", "total", "year", "report", "paid")
FEWEST_AMOUNTS = 5


def stated_count(file: FileProfile, taken: frozenset[str], counted: Numbers | None) -> str | None:
    """The policy file's claim count column, which a build only reconciles with the claims file."""
    for column in sorted(file.free(taken, "number"), key=lambda column: -column.distinct):
        values = np.nan_to_num(file.numbers[column.name])
        if count_name(column.says) >= 3 and _is_count(values):
            agrees = counted is None or counted @ (values > 0) >= 0.9 * counted.sum()
            if agrees and not column.says.has("flag"):
                return column.name
    return None


def count_name(name: Name) -> float:
    if name.has(*NO_OUTCOME, "id", "amount", "size", "incurred", "index", "restated"):
        return -1
    if name.is_only(*COUNTING) and name.has("claim", "loss", "event", "count"):
        return 3.5 if name.has("claim", "loss", "event") else 3
    return name.has("claim", "loss", "event") + name.has("count", "number")


def _is_count(values: Numbers) -> bool:
    return bool(values.min() >= 0 and values.max() > 0 and not (values % 1).any())


def counts_for(
    amount: Profile, amounts: Numbers, file: FileProfile, taken: frozenset[str]
) -> list[Candidate[str]]:
    """Possible count columns, best first. Amounts are 0 where a count is, else mostly positive."""
    candidates, is_paid = [], amounts > 0
    for column in file.free({*taken, amount.name}, "number"):
        counts, named = np.nan_to_num(file.numbers[column.name]), count_name(column.says)
        if named < 0 or not _is_count(counts) or (column.is_unique and named < 3):
            continue
        has_claims = counts > 0
        if has_claims[is_paid].mean() < 0.95 or counts[has_claims].min() > (
            100 if named >= 3 else 1
        ):
            continue
        if np.median(counts[is_paid]) > SMALLEST_AMOUNT and not column.says.has("claim", "count"):
            continue
        share, is_exact = is_paid[has_claims].mean(), named >= 3
        neither = np.sum(~has_claims & ~is_paid)
        zeros_agree = neither > max(10, (~is_paid).sum() / 2) and share > 0.5
        # Where every row has a claim, a claim number or a count of people also fits.
        is_plain = is_exact and counts.max() > 1 and counts.min() < 30 and share > 0.2
        if zeros_agree or (
            is_plain and (column.distinct < file.row_count / 2 or file.row_count < 200)
        ):
            is_flag = counts.max() == 1
            same_label = bool(column.says.label) and column.says.label == amount.says.label
            score = named + 1.5 * same_label + share - 2.5 * is_flag
            candidates.append(Candidate(column.name, column.name, score))
    return best_first(candidates)


def chosen_count(
    total: Total, file: FileProfile, reading: Reading, taken: frozenset[str]
) -> str | None:
    if total.amount[0] not in file.numbers:
        return None
    candidates = counts_for(file[total.amount[0]], amounts_of(file, (total,)), file, taken)
    counts = [count for count in candidates if np.nanmax(file.numbers[count.value]) > 1]
    if not counts:
        names = (count.value for count in candidates)
        return next((name for name in names if count_name(file[name].says) >= 3), None)
    first = np.nan_to_num(file.numbers[counts[0].value])
    others = [rest for rest in counts if (np.nan_to_num(file.numbers[rest.value]) != first).any()]
    options: list[Candidate[str | None]] = [*counts[:1], *others]
    # If its name is no help, amounts must grow with it. With a count of the injured they need not.
    is_sure = count_name(file[counts[0].value].says) >= 1 or _growth(total, first, file) > 0.6
    if not is_sure:
        options.append(Candidate("none: a positive amount is one claim", None, counts[0].score - 1))
    return reading.best("Which column counts the claims?", options, is_sure)


def _growth(total: Total, counts: Numbers, file: FileProfile) -> float:
    """A lower bound on p, where amounts grow as count ** p. For a total of claims, p is about 1."""
    slope, error = _slope(total, counts, file)
    return slope - 2 * error


def _slope(total: Total, counts: Numbers, file: FileProfile) -> tuple[float, float]:
    amounts = amounts_of(file, (total,))
    rows = (amounts > 0) & (counts > 0)
    x, y = np.log(counts[rows]), np.log(amounts[rows])
    if rows.sum() < FEWEST_AMOUNTS or x.var() < 1e-12:
        return 0.0, np.inf
    slope = float(np.cov(x, y, ddof=0)[0, 1] / x.var())
    return slope, float((y - slope * x).std() / np.sqrt(x.size * x.var()))


def ask_if_a_mean(total: Total, file: FileProfile, reading: Reading) -> None:
    if total.count is None or np.nanmax(file.numbers[total.count]) < 2:
        return
    name = file[total.amount[0]].says
    slope, error = _slope(total, np.nan_to_num(file.numbers[total.count]), file)
    is_named = name.has("mean") or "severity" in name.words
    if slope + 2 * error < 0.7 or (is_named and slope - 2 * error < 0.7):
        reading.ask(
            f"{total.amount[0]} does not grow with {total.count}, so it may be the mean claim. If "
            "it is, add a column with their product, and run init again.",
            {"it is the row's total": None},
        )
