"""A tariff as one query that DuckDB, SQLite and PostgreSQL all run."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from quantariff.common.text import quote_name, quote_text
from quantariff.estimators.shared.tables import ROUNDING, Axis, Table
from quantariff.features.rules import MISSING_LEVEL
from quantariff.fits.choosing.cells import places_on
from quantariff.fits.tariff.published import PublishedTariff, as_relativity
from quantariff.fits.tariff.rating_inputs import perils_in
from quantariff.readers.levels import KnownLevels
from quantariff.readers.missing import IN_A_NUMBER_OR_DATE, IN_ANY_COLUMN
from quantariff.staging.terms import NO

# A longer table is joined, which is quicker than a case.
MOST_BRANCHES = 100
# SQLite scans a list of values for every quote, but indexes the list if it is grouped.
MOST_ROWS_TO_SCAN = 1000
WHOLE_NUMBER = re.compile(r"-?\d{1,15}(\.0*)?")


@dataclass(frozen=True)
class TariffQuery:
    tariff: PublishedTariff
    # By categorical factor, every level that the training rows had.
    levels: Mapping[str, Sequence[str]]
    # The spellings of a missing value that the book file lists.
    missing: Sequence[str] | None

    def text(self) -> str:
        """The query. A user's text appears only inside quotes, and never in a comment."""
        tables, joins = [], []
        factors = [f"cast({_number(self.tariff.base_rate)} as double precision)"]
        for order, table in enumerate(self.tariff.product.tables, start=1):
            [first, *second], name = table.axes, f"tariff_table_{order}"
            relativities = [_number(as_relativity(log)) for log in table.logs]
            if not second and (first.levels is None or first.size <= MOST_BRANCHES):
                usual = "null" if self.tariff.is_cover(first.name) else "1"
                factors.append(self._case(first, relativities, usual))
                continue
            columns = [f"level_{side}" for side in range(1, len(table.axes) + 1)]
            header, rows = ", ".join([*columns, "relativity"]), [*self._rows(table, relativities)]
            tables.append(f"{name} ({header}) as (values\n    " + ",\n    ".join(rows) + "\n)")
            grouped = f"(select {header} from {name} group by {header}) as {name}"
            source = grouped if len(rows) > MOST_ROWS_TO_SCAN else name
            keys = zip(columns, map(self._key, table.axes), strict=True)
            matches = "\n    and ".join(f"{name}.{column} = {key}" for column, key in keys)
            joins.append(f"left join {source}\n    on {matches}\n")
            factors.append(f"coalesce({name}.relativity, 1)")
        product = "\n    * ".join(factors)
        select = f"select\n    quotes.*,\n    {product} as tariff_premium\nfrom quotes\n"
        return ("with " + ",\n\n".join(tables) + "\n\n" if tables else "") + select + "".join(joins)

    def _rows(self, table: Table, relativities: list[str]) -> Iterable[str]:
        """The table's rows as SQL values. A level matched as text has a row for each spelling."""
        names = [
            self._spellings(axis)
            if self._is_matched_as_text(axis)
            else [[name] for name in self._names(axis)]
            for axis in table.axes
        ]
        for *places, relativity in zip(*table.places(), relativities, strict=True):
            spellings = [side[place] for side, place in zip(names, places, strict=True)]
            yield from (f"({_listed(key)}, {relativity})" for key in itertools.product(*spellings))

    def _key(self, axis: Axis) -> str:
        if not self._is_matched_as_text(axis):
            return self._case(axis, list(map(quote_text, self._names(axis))), "null")
        text = _as_text(axis.name)
        return (
            f"case when {self._is_missing(axis)} then {quote_text(MISSING_LEVEL)} else {text} end"
        )

    def _case(self, axis: Axis, results: list[str], unlisted: str) -> str:
        """A case expression that gives the result for a quote's level or band on the axis."""
        other = results[axis.other] if axis.other >= 0 else unlisted
        if self.tariff.is_cover(axis.name):
            return self._by_cover(axis, results, unlisted)
        if axis.levels is None:
            value = f"cast(quotes.{quote_name(axis.name)} as double precision)"
            tests = [self._is_missing(axis), *(_is_under(value, cut) for cut in axis.cuts)]
            return _cases("", zip(tests, [other, *results], strict=False), results[axis.bands - 1])
        branches = [
            (f"{_as_text(axis.name)} in ({_listed(names)})", result)
            for names, result in zip(self._spellings(axis), results, strict=True)
        ]
        if MISSING_LEVEL in axis.levels:
            branches.insert(0, (self._is_missing(axis), results[axis.levels.index(MISSING_LEVEL)]))
        return _cases("", branches, other)

    def _by_cover(self, axis: Axis, results: list[str], unlisted: str) -> str:
        covers, nothing = self.tariff.covers, [*self._missing_words(False), *sorted(NO), "na"]
        values = {peril: 2**place for place, peril in enumerate(covers)}
        code = "\n        + ".join(
            f"case when {_as_word(column)} in ({_listed([*nothing, '0', '0.0', '0.00'])}) "
            f"then 0 else {values[peril]} end"
            for peril, column in covers.items()
        )
        codes = (sum(values[name] for name in perils_in(mix, covers)) for mix in axis.levels or ())
        return _cases(f" {code}", zip(map(str, codes), results, strict=True), unlisted)

    def _is_matched_as_text(self, axis: Axis) -> bool:
        return axis.levels is not None and axis.other < 0 and not self.tariff.is_cover(axis.name)

    def _names(self, axis: Axis) -> list[str]:
        return [place["level"] for place in places_on(axis, axis.name in self.tariff.whole_numbers)]

    def _spellings(self, axis: Axis) -> list[list[str]]:
        """Each level's spellings: itself, and its text in a database column of numbers or flags."""
        known, spellings = self.levels[axis.name], {level: [level] for level in axis.levels or ()}
        wholes = {int(float(level)) for level in known if WHOLE_NUMBER.fullmatch(level)} | {0, 1}
        typed = {"true", "false", *(f"{whole}{end}" for whole in wholes for end in ("", ".0"))}
        others = sorted(typed - set(known))
        meant = KnownLevels(frozenset(known)).as_known(pa.array(others, pa.string())).to_pylist()
        for spelling, level in zip(others, meant, strict=True):
            spellings.get(level, []).append(spelling)
        return list(spellings.values())

    def _is_missing(self, axis: Axis) -> str:
        words = self._missing_words(axis.levels is None)
        test = f"{_as_word(axis.name)} in ({_listed(words)})"
        if axis.levels is None or self.missing is not None or "NA" in self.levels[axis.name]:
            return test
        return f"({test} or {_as_text(axis.name)} = 'NA')"

    def _missing_words(self, is_number: bool) -> list[str]:
        listed = [word.lower() for word in self.missing or ()]
        listed += [f"{word}.0" for word in listed if word.lstrip("-").isdigit()]
        usual = IN_ANY_COLUMN if is_number or self.missing is None else ()
        return ["", *listed, *usual, *(IN_A_NUMBER_OR_DATE if is_number else ())]


def _cases(subject: str, branches: Iterable[tuple[str, str]], otherwise: str) -> str:
    lines = "".join(f"        when {test} then {result}\n" for test, result in branches)
    return f"case{subject}\n{lines}        else {otherwise}\n    end"


def _is_under(value: str, cut: float) -> str:
    return f"{value} * {_number(1 + math.copysign(ROUNDING, cut))} < {_number(cut)}"


def _as_text(name: str) -> str:
    return f"trim(cast(quotes.{quote_name(name)} as varchar))"


def _as_word(name: str) -> str:
    return f"coalesce(lower({_as_text(name)}), '')"


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(map(quote_text, texts))


def _number(value: float) -> str:
    """A float literal. Without an exponent it would be a decimal, and their product overflows."""
    return repr(value) if "e" in repr(value) else f"{value!r}e0"
