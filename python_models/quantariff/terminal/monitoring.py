"""What `quantariff monitor` prints: the figures by segment, and then what has moved."""

import math
from collections import defaultdict
from typing import Any

from quantariff.common.text import printable
from quantariff.monitoring import Monitored
from quantariff.monitoring.experience import CLAIMS, LOSS
from quantariff.monitoring.judging import BOOK, MIX, SEVERITY
from quantariff.terminal.summary import FLAG_MEANINGS
from quantariff.terminal.tables import format_table

MOST_LEVELS_SHOWN, MOST_FINDINGS_SHOWN = 25, 15
Row = dict[str, Any]


def describe_monitoring(result: Monitored) -> str:
    rows = result.checks.to_pylist()
    lines = [
        f"{result.policies:,} policies, priced with build {result.build_id}. Nothing was published."
    ]
    lines += [
        f"  - {count:,} {'policy' if count == 1 else 'policies'} with {FLAG_MEANINGS[flag]}."
        for flag, count in result.flagged.items()
        if count
    ]
    lines += [
        printable(f"  - {name} is held at {at}, as in every price.")
        for name, at in result.controls.items()
    ]
    lines += [f"  - {result.development}."] if result.development else []
    parts = ", ".join(f"{name} {ratio - 1:+.1%}" for name, ratio in result.change.items())
    whole = math.prod(result.change.values()) - 1
    lines.append(f"The loss for a year of exposure is {whole:+.1%} on the portfolio's: {parts}.")
    lines.append("A figure is followed by its standard error, and by * where it has moved.")
    sections = [
        "\n".join(lines),
        _segments(rows),
        _coverage(rows),
        _findings(result.findings.to_pylist()),
    ]
    return "\n\n".join(filter(None, sections))


def _segments(rows: list[Row]) -> str:
    checks = {(row["check_name"], row["segment"], row["level"]): row for row in rows}
    by_segment = defaultdict(list)
    for row in (row for row in rows if row["check_name"] == CLAIMS):
        by_segment[row["segment"]].append(row)
    table = []
    for levels in by_segment.values():
        largest = sorted(levels, key=lambda row: -row["expected"])[:MOST_LEVELS_SHOWN]
        for row in filter(largest.__contains__, levels):
            key = (row["segment"], row["level"])
            size, loss, mix = (checks.get((name, *key)) for name in (SEVERITY, LOSS, MIX))
            shares = _shares(mix) if mix else ["", ""]
            table.append([*key, f"{row['actual']:,.0f}", *map(_ratio, (row, size, loss)), *shares])
    header = (
        "segment",
        "level",
        "claims",
        "claims / expected",
        "mean claim / expected",
        "loss / expected",
        "share then",
        "share now",
    )
    return format_table(header, table, [False] * 2 + [True] * 6)


def _coverage(rows: list[Row]) -> str:
    table = [
        [row["check_name"].replace("_", " "), *_shares(row)]
        for row in rows
        if row["segment"] == BOOK[0] and row["check_name"] not in (CLAIMS, SEVERITY, LOSS)
    ]
    header = ("quantile", "expected share", "actual share")
    return format_table(header, table, [False, True, True]) if table else ""


def _findings(rows: list[Row]) -> str:
    if not rows:
        return "Nothing has moved by more than its sampling error."
    lines = ["Moved by more than chance, the surest first:"]
    for row in rows[:MOST_FINDINGS_SHOWN]:
        where = (
            "the whole book" if row["segment"] == BOOK[0] else f"{row['segment']} {row['level']}"
        )
        ratio = row["actual_over_expected"]
        move = "is new" if ratio is None else f"is {ratio - 1:+.0%} on what was expected"
        what = row["check_name"].replace("_", " ")
        if row["over_book"] is not None:
            move += f", and {row['over_book'] - 1:+.0%} on the rest of the book"
        errors = abs(row["z_beyond_book"] or row["z"])
        lines.append(printable(f"  - {where}: {what} {move} ({errors:.1f} standard errors)."))
    if (more := len(rows) - MOST_FINDINGS_SHOWN) > 0:
        lines.append(f"  - And {more:,} more. Write them all with --to.")
    return "\n".join(lines)


def _shares(row: Row) -> list[str]:
    """The expected share, and the actual one with its standard error."""
    error = (row["std_error"] or 0) * row["expected"]
    return [f"{row['expected']:.1%}", _marked(f"{row['actual']:.1%} ({error:.1%})", row)]


def _ratio(row: Row | None) -> str:
    return (
        _marked(f"{row['actual_over_expected']:.2f} ({row['std_error']:.2f})", row) if row else ""
    )


def _marked(text: str, row: Row) -> str:
    return f"{text}{'*' if row['has_moved'] else ' '}"
