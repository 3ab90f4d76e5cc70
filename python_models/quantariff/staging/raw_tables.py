"""Reads a file into a raw table, whose column names are ours and whose values are typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book.files import DataFile
from quantariff.common.limits import MOST_LEVELS
from quantariff.errors import InputError
from quantariff.readers import Column, Kind, TableReader
from quantariff.readers.columns import NUMERIC, Values
from quantariff.readers.headers import SCALE, time_unit
from quantariff.readers.table import TYPES
from quantariff.readers.totals import total_rows
from quantariff.staging.repeats import added_up, set_aside
from quantariff.staging.terms import Place

# The ends of the names of the roles that a row of totals adds up.
MEASURES = ("exposure", "charged_premium", "amount")
ID_SEPARATOR = "|"
REPEATS_ALLOWED = {
    "policies.id": " If they are periods of one policy, set policies.start and policies.end.",
    "claims.id": " If they are valuations of one claim, set claims.as_at; if payments on one "
    "claim, set claims.repeated_ids to add_up.",
}
# Columns beside the roles: a row's number in its file, and whether and why it is skipped.
BOOKKEEPING = {"file_row": pa.int64(), "repeat": pa.string(), "is_skipped": pa.bool_()}


@dataclass(frozen=True)
class Role:
    """A raw column: the book-file key that sets it, and the file's columns (maybe none)."""

    key: str
    kind: Kind
    columns: list[str]
    # Refuses a value that cannot be used, and gives the values as they are to be stored.
    check: Callable[[Values, Place], Values] | None = None
    # The unit, where the role is a length of time.
    unit: str | None = None


@dataclass(frozen=True)
class Repeats:
    """`rule` is the file's `repeated_ids`. Rows that differ in an `apart_by` role do not repeat."""

    rule: str = "stop"
    apart_by: tuple[str, ...] = ()
    are_allowed: bool = False


@dataclass(frozen=True)
class Source:
    """A file and its roles. The first role is the id, which every row must fill if `needs_id`."""

    file: DataFile | None
    roles: dict[str, Role]
    needs_id: bool = False
    repeats: Repeats = Repeats()

    def check(self) -> None:
        """Raise InputError if the file or a column is missing. Reads only the header."""
        if self.file is not None:
            TableReader.open(self.file, [column for _, column in self._wanted()])

    def read(self) -> pa.Table:
        """The raw table: `source_row` from 1, then every role, null where the book sets no column.

        Totals and notes keep a row, with nothing in it but `is_skipped`, so that they are counted.
        """
        types = {name: TYPES.get(role.kind, pa.string()) for name, role in self.roles.items()}
        table, skipped = pa.schema(types | BOOKKEEPING).empty_table(), 0
        if self.file:
            table, skipped = self._read(self.file, pa.schema(types))
        table = table.add_column(0, "source_row", [np.arange(1, table.num_rows + 1)])
        blanks = pa.Table.from_pylist([{"is_skipped": True}] * skipped, table.schema)
        return pa.concat_tables([table, blanks])

    def _read(self, file: DataFile, schema: pa.Schema) -> tuple[pa.Table, int]:
        wanted = self._wanted()
        reader = TableReader.open(file, [column for _, column in wanted])
        self._require_plain_measures(reader)
        batches = list(reader.batches())
        values = [
            pa.chunked_array([batch.columns[i] for batch in batches]) for i in range(len(wanted))
        ]
        place = partial(reader.place_among, batches)
        measures = {i: values[i] for i, (role, _) in enumerate(wanted) if role.endswith(MEASURES)}
        labels = [
            values[i] for i, (_, column) in enumerate(wanted) if column.kind in ("id", "text")
        ]
        is_total = total_rows(reader, measures, labels, place)

        raw = {}
        for name, role in self.roles.items():
            parts = [values[i] for i, (role_name, _) in enumerate(wanted) if role_name == name]
            join = _summed if role.kind in NUMERIC else joined_id
            raw[name] = join(parts) if parts else pa.nulls(is_total.size, schema.field(name).type)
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
        table, repeat = self._with_repeats_marked(file, table)
        self._require_few_levels(file, table)
        file_rows = np.concatenate([batch.rows for batch in batches])[kept]
        for name, column in zip(BOOKKEEPING, (file_rows, repeat, repeat.is_valid()), strict=True):
            table = table.append_column(name, [column])
        return table, int(is_total.sum()) + reader.skipped_count

    def _wanted(self) -> list[tuple[str, Column]]:
        return [
            (name, Column(column, role.kind, role.key))
            for name, role in self.roles.items()
            for column in role.columns
        ]

    def _require_plain_measures(self, reader: TableReader) -> None:
        """Refuses a measure in a merged cell, or in other units than the book takes."""
        for index, (name, column) in enumerate(self._wanted()):
            if not name.endswith((*MEASURES, "count", "deductible", "limit")):
                continue
            for part, rows in reader.merged(index) if name.endswith((*MEASURES, "count")) else ():
                raise InputError(
                    f"{reader.place(part, rows[0], index)}: the cell is merged down to row "
                    f"{rows[-1]}, so it may be each row's value or their total. Unmerge it."
                )
            for part, unit in reader.units(index):
                said, taken = f"{part.path} gives {column.name!r} in {unit!r}.", time_unit(unit)
                if self.roles[name].unit and taken not in (None, self.roles[name].unit):
                    raise InputError(f"{said} Set policies.exposure_unit to {taken}.")
                if re.search(SCALE, unit):
                    raise InputError(f"{said} Multiply it out, or remove the line of units.")

    def _with_repeats_marked(self, file: DataFile, table: pa.Table) -> tuple[pa.Table, pa.Array]:
        id_role, repeats = next(iter(self.roles)), self.repeats
        key, repeat = [id_role, *repeats.apart_by], pa.nulls(table.num_rows, pa.string())
        if repeats.rule == "set_aside":
            repeat = set_aside(table, key, keeps_conflicts=repeats.are_allowed)
        elif repeats.rule == "add_up":
            amount = next(name for name in self.roles if name.endswith("amount"))
            # Rows of one id on several policies or perils stay apart, and so are refused below.
            owners = [name for name in ("policy_id", "peril") if name in self.roles]
            table, repeat = added_up(table, [*key, *owners], amount)
        if not repeats.are_allowed:
            self._require_unique(file, table.select(key).filter(repeat.is_null()))
        return table, repeat

    def _require_unique(self, file: DataFile, keys: pa.Table) -> None:
        roles = [self.roles[name] for name in keys.column_names]
        ids = joined_id([part.cast(pa.string()) for part in keys.columns])
        counts = ids.drop_null().value_counts()
        if repeated := counts.field("values").filter(pc.greater(counts.field("counts"), 1)):
            names, key = [name for role in roles for name in role.columns], roles[0].key
            fix = f"Remove the repeats, or list more columns under {key}."
            if self.repeats.rule == "stop":
                fix += REPEATS_ALLOWED.get(key, "") * (len(roles) == 1)
                fix += (
                    f" {file.how_to_set('repeated_ids', 'set_aside')[:-1]}, to go on without them."
                )
            raise InputError(
                f"{file.path}: column {' with '.join(map(repr, names))} must identify each row, "
                f"but {len(repeated):,} of its values repeat, such as "
                f"{', '.join(repeated.sort()[:3].to_pylist())}. {fix}"
            )

    def _require_few_levels(self, file: DataFile, table: pa.Table) -> None:
        for name, role in self.roles.items():
            is_factor = role.key == "factors" and role.kind == "text"
            if is_factor and (levels := len(table[name].unique())) > MOST_LEVELS:
                raise InputError(
                    f"{file.path}: the factor {role.columns[0]!r} has {levels:,} levels, and the "
                    f"limit is {MOST_LEVELS:,}. Group them, make it numeric, or remove it."
                )


def joined_id(parts: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len(parts) == 1:
        return parts[0]
    # Escaped, so that ("a|b", "c") and ("a", "b|c") stay two ids.
    escaped = [pc.replace_substring_regex(part, r"([\\|])", r"\\\1") for part in parts]
    return pc.binary_join_element_wise(*escaped, ID_SEPARATOR)


def _summed(parts: list[pa.ChunkedArray]) -> Values:
    """The sum of the columns. An empty cell adds nothing, and a row of empty cells stays empty."""
    if len(parts) == 1:
        return parts[0]
    values = np.array([part.to_numpy() for part in parts])
    return pa.array(np.nansum(values, axis=0).round(8), mask=np.isnan(values).all(axis=0))
