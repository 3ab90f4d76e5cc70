"""Prices a file of quotes, a batch at a time."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book.files import DataFile
from quantariff.book.loading import data_file
from quantariff.errors import InputError
from quantariff.features.rules import FLAGS
from quantariff.outputs.files import require_known_suffix, write_table
from quantariff.readers import Column, TableReader
from quantariff.readers.columns import BATCH_ROWS
from quantariff.readers.formats import matching_files, open_part
from quantariff.readers.table import Batch
from quantariff.scoring import cover
from quantariff.scoring.tariff import Tariff


@dataclass
class Scored:
    """How many quotes were priced, how many have each flag, and how many rows were no quotes."""

    build_id: str
    quotes: int = 0
    flagged: Counter[str] = field(default_factory=Counter)
    totals_and_notes: int = 0

    def count(self, priced: pa.Table | pa.RecordBatch, scenarios: int) -> None:
        self.quotes += priced.num_rows // scenarios
        flags = [flag for flag in (*FLAGS, *cover.FLAGS) if flag in priced.column_names]
        self.flagged.update({flag: pc.sum(priced[flag]).as_py() // scenarios for flag in flags})


def score(
    file: Path | str,
    to: Path | str,
    warehouse: Path | str = "warehouse",
    id: str | Sequence[str] | None = None,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    **file_options: Any,
) -> Scored:
    """Price a file of quotes into `to`, which is Parquet, CSV or xlsx.

    `file_options`, such as `decimal`, say how the file is written, as they do in a book file.
    """
    require_known_suffix(Path(to))
    tariff = Tariff.load(warehouse)
    reader, _ = open_quotes(tariff, data_file(file, file_options), Path(to), id)
    scored = Scored(tariff.build_id)

    def priced_batches() -> Iterator[pa.Table]:
        scenarios = tariff.tables["pricing.solved_scenarios"].num_rows
        for priced in _priced(tariff, _enlarged(checked_batches(tariff, reader))):
            scored.count(priced, scenarios)
            on_progress(scored.quotes, reader.row_count)
            yield priced

    write_table(Path(to), tariff.schema, priced_batches())
    scored.totals_and_notes = reader.skipped_count
    return scored


def open_quotes(
    tariff: Tariff, file: DataFile, to: Path, id: str | Sequence[str] | None
) -> tuple[TableReader, list[Column]]:
    paths = matching_files(file.path)
    if to.exists() and any(to.samefile(path) for path in paths):
        raise InputError(f"{to} is the file being priced. Give another name to --to.")
    if file.missing is None:
        file = file.model_copy(update={"missing": tariff.book.risk_file.missing})
    parts = [open_part(path, file, list(tariff.book.factors)) for path in paths]
    columns = tariff.columns(parts[0].header, id)
    return TableReader(file, parts, columns), columns


def checked_batches(tariff: Tariff, reader: TableReader) -> Iterator[Batch]:
    """The reader's batches, with their terms checked while each still knows its file."""
    for batch in reader.batches():
        tariff.terms(batch)
        yield batch


def _priced(tariff: Tariff, batches: Iterable[Batch]) -> Iterator[pa.Table]:
    """Prices in order. The next batch is read, and the last written, while two are priced."""
    pending, first_number = deque[Future[pa.Table]](), 1
    with ThreadPoolExecutor(2) as pool:
        for batch in batches:
            pending.append(pool.submit(tariff.price_batch, batch, first_number))
            first_number += batch.rows.size
            if len(pending) > 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _enlarged(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Joins small batches, since each costs a fixed amount of SQL to set up."""
    waiting: list[Batch] = []
    for batch in batches:
        if waiting and sum(queued.rows.size for queued in [*waiting, batch]) > BATCH_ROWS:
            yield _joined(waiting)
            waiting = []
        waiting.append(batch)
    yield _joined(waiting)


def _joined(batches: list[Batch]) -> Batch:
    columns = map(pa.concat_arrays, zip(*(batch.columns for batch in batches), strict=True))
    return Batch(batches[0].part, np.concatenate([batch.rows for batch in batches]), list(columns))
