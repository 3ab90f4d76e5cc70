"""What `quantariff diff` prints."""

import textwrap

from quantariff.common.text import printable
from quantariff.terminal.tables import format_table
from quantariff.warehouse.history import Difference

MOST_MOVES_SHOWN = 40


def describe_difference(difference: Difference, shows_all: bool) -> str:
    changes = [f"  - {printable(change)}" for change in difference.changes]
    heading = f"From build {difference.old_build_id} to {difference.new_build_id}:"
    parts = [
        "\n".join([heading, *(changes or ["  The inputs, settings and versions are the same."])])
    ]

    def size(index: int) -> tuple[bool, float]:
        segment, _, _, old, new = difference.moves[index]
        return segment == "portfolio", abs(new / old - 1) if old and new else 0

    largest = sorted(range(len(difference.moves)), key=size, reverse=True)
    shown = sorted(largest if shows_all else largest[:MOST_MOVES_SHOWN])
    rows = [
        (*labels, _amount(old), _amount(new), f"{new / old - 1:+.2%}" if old and new else "")
        for *labels, old, new in (difference.moves[index] for index in shown)
    ]
    header = ("segment", "level", "measure", "old", "new", "change")
    parts.append(
        format_table(header, rows, [False] * 3 + [True] * 3) if rows else "No premium moved."
    )
    if len(shown) < len(largest):
        parts.append(f"These are the largest of {len(largest):,} moves. For all, add --all.")
    if difference.differing_marts:
        parts.append(
            textwrap.fill(f"Rollups that differ: {', '.join(difference.differing_marts)}.", 100)
        )
    return "\n\n".join(parts)


def _amount(value: float | None) -> str:
    return "absent" if value is None else f"{value:,.2f}"
