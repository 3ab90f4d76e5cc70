"""Columns that a dataset keeps in the names of its folders, as in `region=North/`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from quantariff.readers.columns import Cells, Kind, Part, matching_positions

FOLDER = re.compile(r"[^=._][^=]*=.*")
NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def partition_values(path: Path, named: Path) -> dict[str, str]:
    """The `key=value` pairs in the folders between the named path and a file under it."""
    above = {named.absolute(), *named.absolute().parents}
    between = (folder.name for folder in path.absolute().parents if folder not in above)
    names = filter(FOLDER.fullmatch, between)
    pairs = (name.partition("=") for name in reversed(list(names)))
    return {unquote(key): unquote(value).replace(NO_VALUE, "") for key, _, value in pairs}


def parquet_files(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.is_dir() and FOLDER.fullmatch(path.name):
            yield from parquet_files(path)
        elif path.suffix == ".parquet" and not path.name.startswith("."):
            yield path


def with_partitions(part: Part, named: Path) -> Part:
    pairs = partition_values(part.path, named).items()
    added = {key: value for key, value in pairs if not matching_positions(part.header, key)}
    return Partition(part, added) if added else part


class Partition:
    def __init__(self, part: Part, values: dict[str, str]) -> None:
        self._part, self._values = part, list(values.values())
        self.header = [*part.header, *values]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._part, name)

    def cells(self, positions: Sequence[int], kinds: Sequence[Kind]) -> Iterator[Cells]:
        width = len(self._part.header)
        stored = [index for index, position in enumerate(positions) if position < width]
        for cells in self._part.cells([positions[i] for i in stored], [kinds[i] for i in stored]):
            read, codes = iter(cells.columns), np.zeros(cells.rows.size, np.int32)
            columns = [
                next(read)
                if position < width
                else pa.DictionaryArray.from_arrays(codes, [self._values[position - width]])
                for position in positions
            ]
            yield Cells(columns, cells.rows)
