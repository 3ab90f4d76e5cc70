"""The column that holds the claims' amounts, or one for each peril."""

from dataclasses import replace

import numpy as np

from quantariff.drafting.counts import ask_if_a_mean, chosen_count, count_name, counts_for
from quantariff.drafting.keys import is_row_index
from quantariff.drafting.names import Name
from quantariff.drafting.profiles import FileProfile, Profile
from quantariff.drafting.reading import Candidate, Reading, best_first
from quantariff.drafting.totals import NO_OUTCOME, SMALLEST_AMOUNT, Outcome, Total, amounts_of

NO_AMOUNT = (*NO_OUTCOME, "id", "count", "expense", "reserve", "recovery", "flag", "index", "days")
OF_A_CLAIM = ("claim", "loss", "event", "incurred", "ultimate", "paid")
# An amount's name is an exact match if it holds only these ideas.
PLAIN = (*OF_A_CLAIM, "amount", "size", "total", "gross", "net", "year", "movement", "closed")


def find_outcome(
    file: FileProfile, reading: Reading, taken: frozenset[str], is_list: bool
) -> Outcome:
    """`is_list` says that each row is known to be one claim."""
    columns = [column for column in file.free(taken, "number") if _may_be_amount(column, file)]
    options = [_scored(column, file, taken, is_list) for column in columns]
    options = best_first(option for option in options if option.score > 0.1 * (not is_list))
    if not options:
        fix = "Name it in this file" if is_list else "Run init again with --claims, or name it here"
        question = f"No column of {file.file.path.name} looks like a claim's amount. {fix}."
        return reading.ask(question, {"the amount is named above": (Total(("the amount",)),)})
    best = options[0]
    name, [total] = file[best.label].says, best.value
    is_sure = name.has(*OF_A_CLAIM) or name.is_only("amount", "total")
    is_sure |= bool(total.count and count_name(file[total.count].says) >= 3)
    is_sure &= not _is_restated(name)
    if not is_list and (perils := _by_peril(options, file)):
        used = {name for peril in perils.value for name in peril.amount}
        is_sure = is_sure or len(perils.value) > 2
        options = [perils, *(option for option in options if option.label not in used)]
    elif reserved := _with_reserve(best, file):
        options = [reserved, *options[1:]]
    distinct = list[Candidate[Outcome]]()
    for option in sorted(options, key=lambda option: -option.score)[:8]:
        values = amounts_of(file, option.value)
        earlier = (amounts_of(file, kept.value) for kept in distinct)
        if not any(np.allclose(values, amounts, atol=0.02) for amounts in earlier):
            distinct.append(option)
    question = "Which column holds the claims' amounts?"
    if not (is_sure or is_list):
        question += " If they are in another file, run init again with --claims."
    chosen = reading.best(question, distinct, is_sure)
    if not is_list and len(chosen) == 1:
        chosen = (replace(chosen[0], count=chosen_count(chosen[0], file, reading, taken)),)
        ask_if_a_mean(chosen[0], file, reading)
    return chosen


def are_swapped(policies: FileProfile, claims: FileProfile) -> bool:
    """Whether the shorter file has the amounts, though it was given as the policies."""
    in_policies, in_claims = (
        any(
            _amount_name(column.says) >= 3 and _may_be_amount(column, file)
            for column in file.free((), "number")
        )
        for file in (policies, claims)
    )
    return in_policies and not in_claims and policies.row_count < claims.row_count


def _may_be_amount(column: Profile, file: FileProfile) -> bool:
    name, values = column.says, np.nan_to_num(file.numbers[column.name])
    positive = values[values > 0]
    if name.has(*NO_AMOUNT) or positive.size == 0 or is_row_index(column, file):
        return False
    if name.has("number", "year", "month") and not name.has("amount", "paid", "incurred", "loss"):
        return False
    is_whole = not (positive % 1).any()
    # A bare `claims` that starts from 1 counts them.
    is_count = positive.max() < SMALLEST_AMOUNT or (positive.min() == 1 and count_name(name) >= 3)
    is_year = positive.min() > 1900 and positive.max() < 2100 and name.has("year")
    return not (is_whole and (is_count or is_year))


def _is_restated(name: Name) -> bool:
    """A number in a name is mostly the year whose money it is in."""
    return name.has("restated", "mean") or any(word.isdigit() for word in name.label)


def _amount_name(name: Name) -> float:
    if name.has("incurred"):
        score = 4.0
    elif name.has("ultimate") or (
        name.has("claim", "loss") and name.has("amount", "size", "total")
    ):
        score = 3.5
    elif name.has("paid", "loss", "amount"):
        score = 3.0
    elif name.is_only("claim") or "severity" in name.words:
        score = 2.5
    else:
        return 1.0 * name.is_only("total", "gross", "net") - name.has("mean", "restated")
    score -= 1.5 * _is_restated(name) + (not name.is_only(*PLAIN, "restated", "mean"))
    # The amount of something else, such as a loan.
    return score - 0.5 * bool(name.label and not name.has(*OF_A_CLAIM))


def _scored(
    column: Profile, file: FileProfile, taken: frozenset[str], is_list: bool
) -> Candidate[Outcome]:
    values, score = np.nan_to_num(file.numbers[column.name]), _amount_name(column.says)
    positive = values[values > 0]
    is_varied = np.unique(positive).size >= min(20, positive.size / 2) and positive.size > 1
    is_skewed = is_varied and positive.mean() > 1.1 * np.median(positive)
    counts = [] if is_list else counts_for(column, values, file, taken)
    if score or is_varied:
        score += 0.25 * is_skewed + 0.01
        score += 0.75 * (not is_list and positive.size < 0.7 * values.size)
        score += 0.75 + counts[0].score / 3 if counts else 0
    total = Total((column.name,), counts[0].value if counts else None)
    return Candidate(column.name, (total,), score)


def _with_reserve(best: Candidate[Outcome], file: FileProfile) -> Candidate[Outcome] | None:
    """The paid amount plus its reserve, since what is paid so far is not what a claim costs."""
    name = file[best.label].says
    reserves = [
        column.name
        for column in file.free((), "number")
        if column.says.has("reserve") and column.says.label == name.label
        if not column.says.has("expense", "restated", "history", "flag")
    ]
    if len(reserves) != 1 or not name.has("paid") or name.has("incurred"):
        return None
    total = replace(best.value[0], amount=(best.label, *reserves))
    return Candidate(" plus ".join(total.amount), (total,), best.score + 1)


def _by_peril(options: list[Candidate[Outcome]], file: FileProfile) -> Candidate[Outcome] | None:
    """An amount per peril: columns named alike but for a label, that fall on different rows."""
    labelled = [option for option in options if _label(option, file) and option.score > 1]
    if len(labelled) < 2:
        return None
    lead = file[labelled[0].label].says
    peers = list[Candidate[Outcome]]()
    for option in labelled:
        name, is_paid = file[option.label].says, amounts_of(file, option.value) > 0
        is_alike = name.ideas & {*PLAIN} == lead.ideas & {*PLAIN}
        is_alike |= all(said.has(*OF_A_CLAIM) for said in (name, lead))
        is_new = all(
            _label(option, file) != _label(peer, file)
            and (is_paid != (amounts_of(file, peer.value) > 0)).any()
            for peer in peers
        )
        if is_alike and is_new and (name.ideas or option.value[0].count):
            peers.append(option)
    if len(peers) < 2:
        return None
    counts = [peer.value[0].count for peer in peers]
    totals = tuple(
        replace(
            peer.value[0],
            peril=_label(peer, file),
            count=count if counts.count(count) == 1 else None,
        )
        for peer, count in zip(peers, counts, strict=True)
    )
    names = ", ".join(sorted(total.peril for total in totals))
    totals = tuple(sorted(totals, key=lambda total: total.peril))
    score, [whole] = peers[0].score + 1, options[0].value
    if options[0].label not in (peer.label for peer in peers):
        parts, overall = amounts_of(file, totals), amounts_of(file, (whole,))
        is_sum = np.allclose(parts, overall, rtol=1e-3, atol=len(totals))
        # A count of all claims serves better than perils with none.
        is_counted = all(total.count for total in totals) or not whole.count
        if (is_sum and not is_counted) or (not is_sum and (parts <= overall + 1).mean() > 0.99):
            return None
        score = options[0].score + (1 if is_sum else -0.5 if lead.has(*OF_A_CLAIM) else -2)
    elif not any(total.count for total in totals):
        summed = tuple(name for total in totals for name in total.amount)
        counted = counts_for(file[summed[0]], amounts_of(file, totals), file, frozenset())
        if any(count_name(file[count.value].says) >= 3 for count in counted):
            return Candidate(f"the sum of {names}", (Total(summed),), score)
    return Candidate(f"one for each of the perils {names}", totals, score)


def _label(candidate: Candidate[Outcome], file: FileProfile) -> str:
    """What is left of the name without the words for an amount."""
    name = file[candidate.label].says
    words = name.without(*(idea for idea in PLAIN if idea != "event"), "")
    return "" if _is_restated(name) else "_".join(words)
