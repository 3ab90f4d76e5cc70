"""The spellings of a missing value, and of one that a spreadsheet failed to work out."""

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.readers.columns import VERBATIM, Column
from quantariff.readers.levels import known_levels

IN_ANY_COLUMN = ("n/a", "#n/a", "#na", "<na>", "n.a.", "nan", "null", "(null)", "\\n", "(blank)")
# Each of these could be a category's real name.
IN_A_NUMBER_OR_DATE = (
    "na",
    "nat",
    "none",
    "missing",
    "unknown",
    ".",
    "?",
    "-",
    "--",
    "\u2013",
    "\u2014",
)
A_CODE = "^[A-Z]{2,4}$"
NEVER_CALCULATED = "#NEVER CALCULATED"
# Excel's errors in any language, such as #REF!, #DIV/0! and #¿NOMBRE?, and LibreOffice's.
ERROR_VALUE = rf"^(#[¡¿]?[\p{{Lu}}/0]{{3,}}[!?]|#{{4,}}|Err:5\d\d|{NEVER_CALCULATED})$"


def without_missing(text: pa.Array, column: Column, listed: list[str] | None) -> pa.Array:
    """The text trimmed, with null for a missing value. `listed` is the user's spellings of that."""
    text = pc.utf8_trim_whitespace(pc.utf8_trim(text, "\0\ufeff"))
    spellings = ["", *(word.lower() for word in listed or ())]
    if column.kind in VERBATIM:
        spellings = [""]
    elif column.kind == "text" and listed is None:
        spellings += IN_ANY_COLUMN
    elif column.kind != "text":
        spellings += [*IN_ANY_COLUMN, *IN_A_NUMBER_OR_DATE]
    return pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(spellings)), None, text)


class TextReader:
    """`NA` is missing, unless the column holds other such codes: it is also North America."""

    def __init__(self, column: Column, listed: list[str] | None) -> None:
        self._levels = None if column.levels is None else known_levels(column.levels)
        is_verbatim = column.kind in VERBATIM
        self._keeps_na = is_verbatim or listed is not None or "NA" in (column.levels or ())

    def observe(self, text: pa.Array, places: object) -> None:
        if not self._keeps_na and self._levels is None:
            is_code = pc.and_(pc.match_substring_regex(text, A_CODE), pc.not_equal(text, "NA"))
            self._keeps_na = bool(pc.any(is_code).as_py())

    def convert(self, text: pa.Array) -> pa.Array:
        if self._levels is not None:
            text = self._levels.as_known(text)
        return text if self._keeps_na else pc.if_else(pc.equal(text, "NA"), None, text)
