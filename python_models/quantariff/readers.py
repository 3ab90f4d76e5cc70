"""Reads columns of a Parquet or CSV file as text. Staging validates and casts them.

Nothing is inferred from a sample of rows, so a late decimal or a leading zero is never lost.
"""

import csv
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as parquet

from quantariff.errors import InputError, suggest

PLAIN_CSV = "Save it as Parquet, or as comma-separated UTF-8 with the header on the first line."
OTHER_DELIMITERS = {";": "semicolons", "\t": "tabs", "|": "vertical bars"}
CSV_BLOCK_BYTES = 16 << 20


def locate_columns(path: Path, wanted: Mapping[str, str]) -> dict[str, int]:
    """Each wanted column's position in the file. `wanted` maps a column to the key that asks."""
    with _reading(path):
        header = _header(path)
    positions = {}
    for name, key in wanted.items():
        matches = [index for index, found in enumerate(header) if found.strip() == name] or [
            index for index, found in enumerate(header) if found.strip().lower() == name.lower()
        ]
        if not matches:
            raise InputError(
                f"{path} has no column {name!r}, which {key} names. {suggest(name, header)}"
            )
        if len(matches) > 1:
            raise InputError(f"{path} has {len(matches)} columns named {name!r}. Rename one.")
        positions[name] = matches[0]
    return positions


def read_text_columns(path: Path, wanted: Mapping[str, str]) -> pa.Table:
    """The wanted columns in file order, trimmed, with empty cells as null."""
    positions = locate_columns(path, wanted)
    with _reading(path):
        read = _read_parquet if _is_parquet(path) else _read_csv
        columns = read(path, sorted(set(positions.values())))
    table = pa.table({name: _as_text(columns[at], path, name) for name, at in positions.items()})
    if table.num_rows == 0:
        raise InputError(f"{path} has a header and no rows. Export it again with its data.")
    return table


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Correct its path in the book file; paths are relative to "
            "that file."
        ) from None
    except UnicodeError:
        raise InputError(f"{path} is neither Parquet nor UTF-8 text. {PLAIN_CSV}") from None
    except (OSError, csv.Error, pa.ArrowException) as cause:
        reason = " ".join(str(getattr(cause, "strerror", None) or cause).split()).rstrip(".")
        raise InputError(f"Cannot read {path}: {reason}. {PLAIN_CSV}") from None


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _header(path: Path) -> list[str]:
    if _is_parquet(path):
        return parquet.read_schema(path).names
    with path.open(encoding="utf-8-sig", newline="") as file:
        header = next(csv.reader(file), [])
    if not header:
        raise InputError(f"{path} has nothing on its first line. {PLAIN_CSV}")
    if "\0" in header[0]:
        raise UnicodeError
    for delimiter, word in OTHER_DELIMITERS.items():
        if len(header) == 1 and delimiter in header[0]:
            raise InputError(f"{path} is separated by {word}. {PLAIN_CSV}")
    return header


def _read_parquet(path: Path, positions: list[int]) -> dict[int, pa.ChunkedArray]:
    header = _header(path)
    with parquet.ParquetFile(path) as file:
        table = file.read(columns=[header[position] for position in positions])
    return {position: table[header[position]] for position in positions}


def _read_csv(path: Path, positions: list[int]) -> dict[int, pa.ChunkedArray]:
    has_content = _check_csv(path)
    names = [str(position) for position in range(len(_header(path)))]
    table = arrow_csv.read_csv(
        path,
        arrow_csv.ReadOptions(column_names=names, block_size=CSV_BLOCK_BYTES, use_threads=False),
        # Only blank lines are left with the wrong number of cells.
        arrow_csv.ParseOptions(newlines_in_values=True, invalid_row_handler=lambda row: "skip"),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            include_columns=[names[position] for position in positions],
        ),
    )
    rows = table[1:].filter(pa.array(has_content, pa.bool_()))
    return {position: rows[names[position]] for position in positions}


def _check_csv(path: Path) -> list[bool]:
    """Whether each data row has anything in it.

    Refuses what Arrow would misread in silence: an open quote swallows the rows after it.
    """
    has_content = []
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file, strict=True)
        line = 1
        try:
            header = next(rows)
            for row in rows:
                line, is_filled = rows.line_num, any(map(str.strip, row))
                if len(row) == len(header):
                    has_content.append(is_filled)
                elif is_filled:
                    raise InputError(
                        f"{path}, line {line}: {len(row)} cells, where the header has "
                        f"{len(header)}. Put quotes around cells with commas, and remove notes."
                    )
        except csv.Error:
            raise InputError(
                f"{path}, after line {line}: a quote is not closed. Close or remove it."
            ) from None
    return has_content


def _as_text(values: pa.ChunkedArray, path: Path, name: str) -> pa.ChunkedArray:
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_nan(values), None, values)
        # An id or a code that passed through floats must still read "12", not "1.2e+1".
        is_whole = pc.and_(pc.equal(values, pc.floor(values)), pc.less(pc.abs(values), 2.0**53))
        whole = pc.if_else(is_whole, values, None).cast(pa.int64()).cast(pa.string())
        return pc.coalesce(whole, values.cast(pa.string()))
    try:
        text = pc.utf8_trim_whitespace(pc.utf8_rtrim(values.cast(pa.string()), "\0"))
    except pa.ArrowException:
        raise InputError(
            f"{path}: column {name!r} has type {values.type}. Export it as text or numbers."
        ) from None
    return pc.if_else(pc.equal(text, ""), None, text)
