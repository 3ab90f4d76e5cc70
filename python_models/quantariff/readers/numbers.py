"""Numbers as people write them. A column has one decimal mark, and its own values must show it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers.columns import BadCell, UnclearFormat

# Finds the first row with a flagged value. Returns its place for a message, and the value's index.
Places = Callable[[NDArray[np.bool_]], tuple[str, int]]

SYMBOLS = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"}
SYMBOLS |= dict.fromkeys(("USD", "AUD", "CAD", "NZD", "HKD", "SGD"), "$")
OTHER_CURRENCIES = r"CHF|SEK|NOK|DKK|PLN|CZK|HUF|ZAR|BRL|MXN|kr\.?|Fr\.|zł|Kč|Ft"
CURRENCY = rf"[A-Z]{{0,2}}\p{{Sc}}|{'|'.join(SYMBOLS)}|{OTHER_CURRENCIES}"
PLAIN = r"^-?\d+(\.\d+)?(e[-+]?\d+)?$"
WITH_EXPONENT = r"^-?\d+(\.\d+)?e[-+]?\d+$"
SCIENTIFIC = r"^[-+]?(\d+[.,]?\d*|[.,]\d+)[eE][-+]?\d+$"
REWRITES = (
    (r"[\x{a0}\x{202f}\x{2009}]", " "),
    ("[\u2212\u2013]", "-"),
    ("\u2019", "'"),
    (rf"^([-+( ]*)(?:{CURRENCY}) *", r"\1"),
    (rf" *(?:{CURRENCY})([-) ]*)$", r"\1"),
    (r"^\( *(.*?) *\)$", r"-\1"),
    (r"^(.*\d) *-$", r"-\1"),
    (r"^([-+]) +", r"\1"),
    (r"(\d) ?%$", r"\1e-2"),
    ("(?i)^true$", "1"),
    ("(?i)^false$", "0"),
)
MARKS = {".": "decimal point", ",": "decimal comma"}
LARGEST = 1e18
POINT_CURRENCIES = ("$", "£", "¥", "₹", "USD", "GBP")
# So many values with three digits after a mark, and none with one or two, are no accident.
MANY_DOUBTS = 20


class NumberReader:
    def __init__(self, file: DataFile, is_count: bool) -> None:
        self._file, self._is_count = file, is_count
        self.mark: str | None = file.decimal
        # By decimal mark, the first value that can be read only with it.
        self._proofs: dict[str, str] = {}
        # By the mark that it holds, the first value such as 1,234, which both marks can read.
        self._doubts: dict[str, str] = {}
        self._groups_with_commas = False
        # Counts of distinct values: the ambiguous, and each other form that hints at the mark.
        self._seen = Counter[str]()
        self._currency: tuple[str, str] | None = None

    def observe(self, text: pa.Array, places: Places) -> None:
        # These values, such as a typed file's, say nothing about the decimal mark.
        if _all_match(text, PLAIN if self.mark else WITH_EXPONENT):
            return
        self._observe_currency(text, places)
        bare = _bare(text)
        fits = {mark: _matches(bare, _pattern(mark)) for mark in MARKS}
        # An exponent shows its own mark, and is how a typed file's numbers arrive.
        is_telling = ~_matches(bare, "[eE]")

        def first(flags: NDArray[np.bool_]) -> str:
            place, index = places(flags)
            return f"{place}: {text[index].as_py()!r}"

        for mark, other in ((".", ","), (",", ".")):
            has_mark = _matches(bare, f"[{mark}]") & is_telling
            if (proves := fits[mark] & ~fits[other] & is_telling).any():
                self._proofs.setdefault(mark, first(proves))
                self._groups_with_commas |= mark == "." and bool(_matches(bare, ",")[proves].any())
            if (doubts := fits[mark] & fits[other] & has_mark).any():
                self._doubts.setdefault(mark, first(doubts))
                self._seen["doubts"] += int(doubts.sum())
                self._seen["ending in 0"] += int((doubts & _matches(bare, "0$")).sum())
        if not self._proofs:
            self._seen["short"] += int(_matches(bare, r"^-?[1-9]\d{0,2}$").sum())
            self._seen["ungrouped"] += int(_matches(bare, r"^-?\d{4,}$").sum())

    def settle(self, columns: Sequence["NumberReader"], uses_semicolons: bool) -> None:
        """Choose the mark, from this column if it can, and otherwise from the whole file."""
        if self.mark:
            return
        fix = self._file.how_to_set("decimal", "point or comma")
        if len(self._proofs) == 2:
            raise InputError(
                f"{self._proofs[',']} has a decimal comma, but {self._proofs['.']} has a decimal "
                "point. Write the column one way."
            )
        shown = {mark for column in columns for mark in column._proofs}
        if self._proofs:
            [self.mark] = self._proofs
        elif grouping := self._mark_of_whole_amounts():
            self.mark = _other(grouping)
        elif shown == {","}:
            self.mark = ","
        # A point is every program's default, so a point elsewhere does not explain a comma here.
        elif "," in self._doubts and not (
            shown == {"."} and any(column._groups_with_commas for column in columns)
        ):
            raise UnclearFormat(f"{self._doubts[',']} could be thousands or a decimal. {fix}")
        elif "." in self._doubts and shown != {"."} and (uses_semicolons or shown):
            raise UnclearFormat(f"{self._doubts['.']} could be a decimal or thousands. {fix}")
        else:
            self.mark = "."

    def convert(self, text: pa.Array) -> pa.Array:
        mark, bare, digits = self.mark or ".", text, text
        if mark != "." or not _is_plain(text):
            bare = _bare(text)
            is_scientific = _matches(bare, SCIENTIFIC)
            fits = is_scientific | _matches(bare, _pattern(mark))
            ungrouped = pc.replace_substring_regex(bare, f"[ '{_other(mark)}]", "")
            digits = pc.replace_substring(pc.if_else(is_scientific, bare, ungrouped), ",", ".")
            digits = pc.if_else(fits, digits, None)
        numbers = pc.add(digits.cast(pa.float64()), 0.0)
        values = numbers.to_numpy(zero_copy_only=False)
        is_good, expected = np.abs(values) < LARGEST, f"a number with a {MARKS[mark]}"
        if self._is_count:
            is_good &= (values >= 0) & (values < 1e9) & (values == np.floor(values))
            expected = "a count: a whole number, 0 or more"
        for index in np.flatnonzero(~is_good & np.asarray(bare.is_valid())):
            fix = self._file.how_to_set("missing", "that text")
            raise BadCell(
                int(index), f"is not {expected}. Correct it, or if it means no value: {fix}"
            )
        return numbers

    def _mark_of_whole_amounts(self) -> str | None:
        """The mark between thousands, where a column such as 812 and 2,810 shows it."""
        seen = self._seen
        if len(self._doubts) != 1 or seen["ungrouped"]:
            return None
        [mark], are_many = self._doubts, seen["doubts"] >= MANY_DOUBTS
        # A format that writes 2,810 for 2.81 would also write 812,000 for 812.
        if are_many and seen["ending in 0"] and seen["short"]:
            return mark
        # Money does not have three decimals.
        if self._currency is None:
            return None
        is_usual = self._currency[0].endswith(POINT_CURRENCIES) == (mark == ",")
        return mark if is_usual and (are_many or seen["short"]) else None

    def _observe_currency(self, text: pa.Array, places: Places) -> None:
        if _is_plain(text):
            return
        signs = pc.extract_regex(text, f"(?P<sign>{CURRENCY})").flatten()[0]
        for sign in signs.drop_null().unique().to_pylist():
            place, _ = places(np.asarray(pc.equal(signs, sign).fill_null(False)))
            self._currency = self._currency or (sign, place)
            known, known_place = self._currency
            if sign != known and SYMBOLS.get(sign) != known and SYMBOLS.get(known) != sign:
                raise InputError(
                    f"{place} is in {sign}, but {known_place} is in {known}. Convert the column "
                    "to one currency."
                )


def looks_numeric(text: pa.Array) -> NDArray[np.bool_]:
    """Whether each text is a number under either decimal mark."""
    return _matches(_bare(text), "|".join([*map(_pattern, MARKS), SCIENTIFIC]))


def possible_values(text: pa.Array) -> list[set[Decimal]]:
    """The numbers that each text could be, under either decimal mark."""
    values = list[set[Decimal]]()
    for bare in _bare(text).to_pylist():
        values.append(set())
        # A percentage has gained an exponent.
        digits, power, _ = (bare or "").partition("e-2")
        for mark in MARKS:
            if re.fullmatch(f"{_pattern(mark)[:-1]}(e-2)?", bare or "", re.ASCII):
                plain = re.sub(f"[ '{_other(mark)}]", "", digits).replace(",", ".")
                values[-1].add(Decimal(plain + power))
    return values


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _pattern(mark: str) -> str:
    grouped = [rf"[1-9]\d{{0,2}}([{gap}]\d{{3}})+" for gap in (_other(mark), " ", "'")]
    lakhs = [r"[1-9]\d?(,\d\d)+,\d{3}"] if mark == "." else []
    whole = "|".join([r"\d+", *grouped, *lakhs])
    return rf"^[-+]?(({whole})([{mark}]\d*)?|[{mark}]\d+)$"


def _bare(text: pa.Array) -> pa.Array:
    """The text without its currency, and with a leading minus for any way of writing a negative."""
    if _is_plain(text):
        return text
    for pattern, replacement in REWRITES:
        text = pc.replace_substring_regex(text, pattern, replacement, max_replacements=20)
    # Accountants write a nil amount as a currency sign and a dash.
    return pc.if_else(pc.equal(text, "-"), None, text)


def _is_plain(text: pa.Array) -> bool:
    return _all_match(text, PLAIN)


def _all_match(text: pa.Array, pattern: str) -> bool:
    return pc.all(pc.match_substring_regex(text, pattern), min_count=0).as_py()


def _matches(text: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(text, pattern).fill_null(False))
