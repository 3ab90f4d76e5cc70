"""Tells a header from the titles above it, the units under it, and a first row of data."""

import re
from collections.abc import Sequence

Table = Sequence[list[str]]
NUMBER_OR_DATE = re.compile(r"[-+(]?[$£€]? ?\d[-\d.,'/: ]*[$£€%)]?")
UNIT = re.compile(
    r"[(\[].*[)\]]|(in |per )?(years?|yrs?|months?|days?|km|miles|kw|hp|kg|text|number|count|date"
    r"|[dmy/.-]{6,10}|[%#]|[kmt]?([$£€]|eur|usd|gbp|chf|aud|cad|sek|nok|dkk) ?('?000s?|[km])?)",
    re.IGNORECASE,
)
SCALE = (
    r"(?i)000|thousand|million|%|\b[kmt]([$£€]|eur|usd|gbp|chf|sek)|[$£€a-z]{3} [km]\b|[$£€] ?[km]"
)
TIME_UNITS = {"days": r"\bdays?\b", "months": r"\bmonths?\b", "years": r"\b(years?|yrs?)\b"}
NO_VALUE = re.compile(r"|[-.?]+|#?n/?a|nan|null|none|missing|unknown|\\n|\(\w+\)|#.*", re.I)
# Dashes under a header, and the frames and fences of a table that was copied as text.
RULER = " \t-=+_:|`~\u2500\u253c\u2550"
FEWEST_ROWS = 3


def is_blank(cells: list[str]) -> bool:
    text = "".join(cells)
    return not text.strip().strip(RULER) or text.startswith("```")


def is_data(header: list[str], below: Table) -> bool:
    """Whether the first row has a number wherever the others do."""
    # As pandas names columns that have no name.
    if [cell for cell in header if cell] == [str(i) for i in range(sum(map(bool, header)))]:
        return False
    cells = [header[place].strip() for place in _numeric_places(len(header), below)]
    return any(map(_is_number, cells)) and all(
        _is_number(cell) or NO_VALUE.fullmatch(cell) for cell in cells
    )


def is_units(row: list[str], below: Table) -> bool:
    """Whether the row gives the columns' units, with words where the rows below have numbers."""
    cells = [row[place].strip() for place in _numeric_places(len(row), below)]
    if any(_is_number(cell) and not re.fullmatch("[$£€] ?'?000", cell) for cell in cells):
        return False
    units = [
        cell for cell in cells if UNIT.fullmatch(cell) and not re.search("(?i)null|blank", cell)
    ]
    words = [cell for cell in cells if not NO_VALUE.fullmatch(cell)]
    return bool(units) or len(set(words)) == len(cells) > 1


def time_unit(text: str) -> str | None:
    return next((unit for unit, word in TIME_UNITS.items() if re.search(word, text.lower())), None)


def lacks_row_names(header: list[str], below: Table) -> bool:
    """Whether the header is one name short, as R leaves the column of row names unnamed."""
    return (
        len(below) >= FEWEST_ROWS
        and all(cell.strip() and not _is_number(cell) for cell in header)
        and len(header) > 1
        and all(len(cells) == len(header) + 1 for cells in below)
        and any(cells[-1].strip() for cells in below)
        and len({cells[0] for cells in below}) == len(below)
        and is_data(below[0], below[1:])
    )


def _numeric_places(width: int, rows: Table) -> list[int]:
    def is_numeric(place: int) -> bool:
        cells = (cells[place].strip() for cells in rows if place < len(cells))
        are_numbers = [_is_number(cell) for cell in cells if not NO_VALUE.fullmatch(cell)]
        return len(are_numbers) >= FEWEST_ROWS - 1 and sum(are_numbers) > 0.8 * len(are_numbers)

    return list(filter(is_numeric, range(width)))


def _is_number(cell: str) -> bool:
    return NUMBER_OR_DATE.fullmatch(cell) is not None
