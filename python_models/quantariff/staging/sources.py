"""Maps a book's files to raw tables whose column names are ours and whose values are typed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.files import DataFile
from quantariff.book.terms import Kind as TermKind
from quantariff.book.terms import term_columns, total_columns
from quantariff.common.days import FIRST_REAL_DAY, LAST_REAL_DAY
from quantariff.common.limits import MOST_LEVELS
from quantariff.errors import InputError
from quantariff.readers import Column, Kind, TableReader
from quantariff.readers.table import TYPES
from quantariff.readers.totals import check_footer, rows_that_are_totals
from quantariff.staging.terms import READ_AS, Place, Values, checked_perils, checked_terms

POLICY_ROLES: dict[str, Kind] = {
    "exposure": "number",
    "claim_count": "count",
    "claim_amount": "number",
    "charged_premium": "number",
    "date": "date",
}
# The ends of the names of the roles that a row of totals adds up.
MEASURES = ("exposure", "charged_premium", "amount")
ID_SEPARATOR = "|"
REPEATS_ALLOWED = {
    "policies.id": " If they are periods of one policy, set policies.start and policies.end.",
    "claims.id": " If they are valuations of one claim, set claims.as_at.",
}


@dataclass(frozen=True)
class Role:
    """A raw column: the book-file key that sets it, and the file's columns (maybe none)."""

    key: str
    kind: Kind
    columns: list[str]
    # Refuses a value that cannot be used, and gives the values as they are to be stored.
    check: Callable[[Values, Place], Values] | None = None


@dataclass(frozen=True)
class Source:
    """The first role identifies a row. Where `needs_id`, no row may leave it empty.

    With `repeats_by`, it may repeat: freely if that is empty, or else once for each of that role.
    """

    file: DataFile | None
    roles: dict[str, Role]
    needs_id: bool = False
    repeats_by: str | None = None

    def check(self) -> None:
        """Raise InputError if the file or a column is missing. Reads only the header."""
        if self.file is not None:
            TableReader.open(self.file, [column for _, column in self._wanted()])

    def read(self) -> pa.Table:
        """`source_row` from 1, then every role: null throughout where the book sets none.

        Totals and notes keep a row, with nothing in it but `is_skipped`, so that they are counted.
        """
        schema = pa.schema(
            {name: TYPES.get(role.kind, pa.string()) for name, role in self.roles.items()}
        )
        table, skipped = self._read(self.file, schema) if self.file else (schema.empty_table(), 0)
        count = table.num_rows
        table = table.add_column(0, "source_row", [np.arange(1, count + 1)])
        table = table.append_column("is_skipped", [np.zeros(count, bool)])
        blanks = pa.Table.from_pylist([{"is_skipped": True}] * skipped, table.schema)
        return pa.concat_tables([table, blanks])

    def _read(self, file: DataFile, schema: pa.Schema) -> tuple[pa.Table, int]:
        wanted = self._wanted()
        reader = TableReader.open(file, [column for _, column in wanted])
        batches = list(reader.batches())
        values = [pa.chunked_array([one.columns[i] for one in batches]) for i in range(len(wanted))]

        def place(row: int, index: int) -> str:
            for batch in batches:
                if row < batch.rows.size:
                    break
                row -= batch.rows.size
            return reader.place(batch.part, batch.rows[row], index)

        measures = {i: values[i] for i, (role, _) in enumerate(wanted) if role.endswith(MEASURES)}
        labels = [
            values[i] for i, (_, column) in enumerate(wanted) if column.kind in ("id", "text")
        ]
        check_footer(reader, measures)
        is_total = rows_that_are_totals(measures, labels, reader.row_count, place)

        raw = {}
        for name in self.roles:
            parts = [values[i] for i, (role, _) in enumerate(wanted) if role == name]
            raw[name] = (
                joined_id(parts) if parts else pa.nulls(is_total.size, schema.field(name).type)
            )
        table, ids = pa.table(raw, schema), next(iter(self.roles))
        if self.needs_id and self.roles[ids].columns:
            for row in np.flatnonzero(table[ids].is_null().to_numpy() & ~is_total).tolist():
                raise InputError(
                    f"{place(row, 0)}: the id is empty. Fill it in, or remove the row."
                )
        table, kept = table.filter(~is_total), np.flatnonzero(~is_total)

        def kept_place(index: int, row: int) -> str:
            return place(int(kept[row]), index)

        for index, (name, _) in enumerate(wanted):
            if check := self.roles[name].check:
                checked = check(table[name], partial(kept_place, index))
                table = table.set_column(table.column_names.index(name), name, checked)
        if self.repeats_by is None:
            self._require_unique(file, table[ids], self.roles[ids])
        elif self.repeats_by:
            own, further = self.roles[ids], self.roles[self.repeats_by]
            pairs = joined_id([table[ids], table[self.repeats_by].cast(pa.string())])
            self._require_unique(file, pairs, replace(own, columns=own.columns + further.columns))
        self._require_few_levels(file, table)
        return table, int(is_total.sum()) + sum(len(part.footer) for part in reader.parts)

    def _wanted(self) -> list[tuple[str, Column]]:
        return [
            (name, Column(column, role.kind, role.key))
            for name, role in self.roles.items()
            for column in role.columns
        ]

    def _require_unique(self, file: DataFile, ids: pa.ChunkedArray, role: Role) -> None:
        counts, is_alone = ids.drop_null().value_counts(), self.repeats_by is None
        if repeated := counts.field("values").filter(pc.greater(counts.field("counts"), 1)):
            raise InputError(
                f"{file.path}: column {' with '.join(map(repr, role.columns))} must identify each "
                f"row, but {len(repeated):,} of its values repeat, such as "
                f"{', '.join(repeated.sort()[:3].to_pylist())}. Remove the repeats, or list more "
                f"columns under {role.key}.{REPEATS_ALLOWED.get(role.key, '') * is_alone}"
            )

    def _require_few_levels(self, file: DataFile, table: pa.Table) -> None:
        for name, role in self.roles.items():
            is_factor = role.key == "factors" and role.kind == "text"
            if is_factor and (levels := len(table[name].unique())) > MOST_LEVELS:
                raise InputError(
                    f"{file.path}: the factor {role.columns[0]!r} has {levels:,} levels, and the "
                    f"limit is {MOST_LEVELS:,}. Group them, make it numeric, or remove it."
                )


def policy_source(book: Book) -> Source:
    named, section = book.risk_file, "claims" if book.is_claims_only else "policies"
    roles = {"policy_id": Role(f"{section}.id", "id", named.id or [])}
    for name, kind in POLICY_ROLES.items():
        key = "amount" if book.is_claims_only and name == "claim_amount" else name
        roles[name] = _optional(f"{section}.{key}", kind, getattr(named, name))
    last: Kind = "first_day" if named.end_is_exclusive else "last_day"
    roles["start_date"] = _optional("policies.start", "first_day", named.start)
    roles["end_date"] = _optional("policies.end", last, named.end)
    roles["group_id"] = Role("policies.group", "id", named.group or [])
    roles["holdout_label"] = _optional("holdout.column", "id", book.holdout.column)
    for factor in factor_columns(book):
        roles[factor.column] = Role("factors", factor_kind(factor.kind), [factor.name])
    for term in term_columns(book):
        roles[term.column] = _term(book, term.key, term.kind, term.name)
    for name, (count, amount) in total_columns(book).items():
        peril = book.perils[name]
        roles[count] = _optional(f"perils.{name}.claim_count", "count", peril.claim_count)
        roles[amount] = _optional(f"perils.{name}.claim_amount", "number", peril.claim_amount)
    has_snapshots = book.is_claims_only and book.claims and book.claims.as_at
    repeats_by = "" if book.has_periods or has_snapshots else None
    return Source(book.policies or book.claims, roles, needs_id=True, repeats_by=repeats_by)


def claim_source(book: Book) -> Source:
    """The claims file, where the rows of risks do not hold all that is needed of the claims."""
    claims = book.claims if book.reads_claim_rows else None
    as_at = [claims.as_at] if claims and claims.as_at else []
    roles = {
        "claim_id": Role("claims.id", "id", (claims and claims.id) or []),
        "policy_id": Role("claims.policy_id", "id", (claims and claims.policy_id) or []),
        "amount": _optional("claims.amount", "number", claims.amount if claims else None),
        "date": _optional("claims.date", "date", claims.date if claims else None),
        "peril": _term(book, "claims.peril", "peril", claims.peril if claims else None),
        "report_date": _optional(
            "claims.report_date", "date", claims.report_date if claims else None
        ),
        "as_at": Role("claims.as_at", "last_day", as_at, _checked_valuations),
    }
    return Source(claims, roles, needs_id=bool(as_at), repeats_by="as_at" if as_at else None)


def factor_kind(kind: str) -> Kind:
    return "number" if kind == "numeric" else "text"


def joined_id(parts: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len(parts) == 1:
        return parts[0]
    # Escaped, so that ("a|b", "c") and ("a", "b|c") stay two ids.
    escaped = [pc.replace_substring_regex(part, r"([\\|])", r"\\\1") for part in parts]
    return pc.binary_join_element_wise(*escaped, ID_SEPARATOR)


def _term(book: Book, key: str, kind: TermKind, column: str | None) -> Role:
    def check(values: Values, place: Place) -> Values:
        if kind != "peril":
            return checked_terms(kind, values, place)
        return checked_perils(values, list(book.perils), place)

    return Role(key, READ_AS[kind], [column] if column else [], check)


def _checked_valuations(dates: Values, place: Place) -> Values:
    days = dates.to_numpy()
    is_real = (days >= np.datetime64(FIRST_REAL_DAY)) & (days <= np.datetime64(LAST_REAL_DAY))
    for row in np.flatnonzero(~is_real).tolist():
        raise InputError(
            f"{place(row)}: the date is empty or a placeholder. Give the day on which the claim "
            "had that value."
        )
    return dates


def _optional(key: str, kind: Kind, column: str | None) -> Role:
    return Role(key, kind, [column] if column else [])
