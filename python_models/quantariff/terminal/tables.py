"""Aligned plain-text tables."""

from collections.abc import Sequence

from rich.cells import cell_len

from quantariff.common.text import printable


def format_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], right_aligned: Sequence[bool]
) -> str:
    lines = [[printable(cell) for cell in line] for line in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def pad(cell: str, width: int, to_the_right: bool) -> str:
        padding = " " * (width - cell_len(cell))
        return padding + cell if to_the_right else cell + padding

    return "\n".join("  ".join(map(pad, line, widths, right_aligned)).rstrip() for line in lines)
