"""Prices quotes on Spark. Each executor runs the same `Tariff` on its own Arrow batches."""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as parquet

from quantariff.book.loading import data_file
from quantariff.book.terms import term_columns
from quantariff.errors import BuildError, InputError, missing_extra
from quantariff.outputs.files import replacing, require_known_suffix, write_table
from quantariff.readers import Column, TableReader
from quantariff.readers.columns import BATCH_ROWS, locate
from quantariff.readers.table import Batch
from quantariff.readers.typed import ArrowTable, ParquetFile
from quantariff.scoring.quotes import Scored, checked_batches, open_quotes
from quantariff.scoring.tariff import Tariff
from quantariff.staging.raw_tables import joined_id

DataFrame = Any  # pyspark's, which is an optional extra.
ROW_NUMBER = "(row number)"
SPARK_CODECS = ("UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD")


def price_on_spark(
    quotes: DataFrame,
    warehouse: Tariff | Path | str = "warehouse",
    id: str | Sequence[str] | None = None,
) -> DataFrame:
    """A lazy data frame with one row a quote and scenario. Executors need Quantariff installed.

    Without an id column, a quote's id is unique but is not its row number.
    """
    from pyspark.sql import functions
    from pyspark.sql.pandas.types import from_arrow_schema

    tariff = warehouse if isinstance(warehouse, Tariff) else Tariff.load(warehouse)
    columns = tariff.columns(quotes.columns, id)
    header = ArrowTable(Path("The quotes"), pa.table(dict.fromkeys(quotes.columns, ())))
    names = dict.fromkeys(header.header[locate(header, column)] for column in columns)
    selected = [functions.col(f"`{name.replace('`', '``')}`") for name in names]
    ids = [column.name for column in columns if column.kind == "id"]
    if not ids:
        ids = [ROW_NUMBER]
        selected.append((functions.monotonically_increasing_id() + 1).alias(ROW_NUMBER))

    def price(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        waiting: list[pa.RecordBatch] = []
        for batch in batches:
            waiting.append(batch)
            if sum(map(len, waiting)) >= BATCH_ROWS:
                yield from tariff.price(pa.Table.from_batches(waiting), ids).to_batches()
                waiting = []
        if waiting:
            yield from tariff.price(pa.Table.from_batches(waiting), ids).to_batches()

    return quotes.select(*selected).mapInArrow(price, from_arrow_schema(tariff.schema))


def score_on_spark(
    file: Path | str,
    to: Path | str,
    warehouse: Path | str = "warehouse",
    id: str | Sequence[str] | None = None,
    master: str = "local[*]",
    **file_options: Any,
) -> Scored:
    """`to` is a new folder for Spark's Parquet parts, or one file, into which they are streamed.

    The executors must see `file` and the folder of `to` under the same paths. A running
    SparkSession is used as it is, and `master` is then ignored.
    """
    if message := missing_extra("spark", "pyspark"):
        raise InputError(message)
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    to = Path(to).absolute()
    if to.suffix:
        require_known_suffix(to)
    elif to.exists():
        raise InputError(f"{to} exists. Give a new folder, or a file name, to --to.")
    tariff = Tariff.load(warehouse)
    reader, columns = open_quotes(tariff, data_file(file, file_options), to, id)
    to.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".spark-", dir=to.parent) as folder:
        parts = Path(folder, "priced")
        ids = [column.name for column in columns if column.kind == "id"]
        paths = [part.path.absolute() for part in reader.parts]
        # Terms are checked on the driver, where a message can still name the faulty row.
        if term_columns(tariff.book) or not (ids and _spark_reads_it_alike(reader, columns)):
            paths = _as_parquet(checked_batches(tariff, reader), columns, Path(folder))
            ids = [ROW_NUMBER]
        try:
            with _session(master) as spark:
                scored = _run(spark, tariff, paths, ids, parts)
        except (PySparkException, Py4JError) as cause:
            lines = [line.strip() for line in str(cause).splitlines() if line.strip()]
            raise BuildError(
                f"Spark failed: {lines[0]} {lines[-1] if len(lines) > 1 else ''} Check the master "
                "URL, that Java 17 or newer is installed, and that the executors have Quantariff."
            ) from None
        scored.totals_and_notes = reader.skipped_count
        if to.suffix:
            files = (parquet.ParquetFile(part) for part in sorted(parts.glob("*.parquet")))
            batches = (rows.cast(tariff.schema) for file in files for rows in file.iter_batches())
            write_table(to, tariff.schema, batches)
        else:
            with replacing(to) as partial:
                parts.replace(partial)
    return scored


@contextmanager
def _session(master: str) -> Iterator[Any]:
    """The caller's SparkSession, unchanged. If there is none, a new one that is stopped after."""
    from pyspark import SparkContext
    from pyspark.errors import PySparkRuntimeError
    from pyspark.sql import SparkSession

    try:
        is_running = bool(SparkContext._active_spark_context or SparkSession.active())
    except PySparkRuntimeError:
        is_running = False
    if is_running:
        yield SparkSession.builder.getOrCreate()
        return
    builder = SparkSession.builder.appName("quantariff").master(master)
    if master.startswith("local"):
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.ui.enabled", False)
    if master.startswith("local-cluster"):
        # Its workers start executors through Spark's launcher, which cannot find these by itself.
        from pyspark.find_spark_home import _find_spark_home

        os.environ.setdefault("SPARK_HOME", _find_spark_home())
        os.environ.setdefault("SPARK_SCALA_VERSION", "2.13")
    # Small splits, because a row takes far longer to price than to read.
    builder = builder.config("spark.sql.files.maxPartitionBytes", "16m")
    with builder.getOrCreate() as spark:
        spark.sparkContext.setLogLevel("ERROR")
        yield spark


def _run(spark: Any, tariff: Tariff, paths: list[Path], ids: list[str], parts: Path) -> Scored:
    from pyspark.sql import Observation, functions
    from pyspark.sql.pandas.types import from_arrow_schema

    # Spark is told only of the columns that are priced. It may not know the types of the others.
    file = ParquetFile(paths[0])
    used = sorted({locate(file, column) for column in tariff.columns(file.header, ids)})
    schema = pa.schema(map(parquet.read_schema(file.path).field, used))
    quotes = spark.read.schema(from_arrow_schema(schema)).parquet(*map(str, paths))
    counts = Observation()
    totals = (functions.count_if(flag).alias(flag) for flag in tariff.flags)
    priced = price_on_spark(quotes, tariff, ids)
    priced.observe(counts, functions.count("*").alias("rows"), *totals).write.parquet(str(parts))
    scenarios = tariff.tables["pricing.solved_scenarios"].num_rows
    found = {name: count // scenarios for name, count in counts.get.items()}
    scored = Scored(tariff.build_id, found.pop("rows"))
    scored.flagged.update(found)
    return scored


def _spark_reads_it_alike(reader: TableReader, columns: list[Column]) -> bool:
    """Whether Spark would read the same values from the files as Quantariff's reader does."""
    if not all(isinstance(part, ParquetFile) and _spark_opens(part) for part in reader.parts):
        return False
    first, *others = (parquet.read_schema(part.path) for part in reader.parts)
    numbers = (pa.int32(), pa.int64(), pa.float64())
    labels = (pa.string(), pa.large_string(), pa.int32(), pa.int64())
    return all(schema.equals(first) for schema in others) and all(
        first.field(locate(reader.parts[0], column)).type
        in (numbers if column.kind == "number" else labels)
        for column in columns
    )


def _spark_opens(file: ParquetFile) -> bool:
    """Spark expands patterns, skips hidden files, ignores the case of names, and lacks codecs."""
    metadata = parquet.read_metadata(file.path)
    group = metadata.row_group(0).to_dict()["columns"] if metadata.num_row_groups else []
    return (
        not set("*?[]{}\\") & set(file.path.absolute().as_posix())
        and not file.path.name.startswith(("_", "."))
        and len({name.lower() for name in file.header}) == len(file.header)
        and all(column["compression"] in SPARK_CODECS for column in group)
    )


def _as_parquet(batches: Iterator[Batch], columns: list[Column], folder: Path) -> list[Path]:
    """Writes each batch of parsed quotes as a Parquet file with types that Spark reads."""
    names = [column.name for column in columns if column.kind != "id"]
    paths, count = list[Path](), 0
    for batch in batches:
        numbers = pa.array(np.arange(batch.rows.size) + count + 1).cast(pa.string())
        parts = batch.columns[len(names) :]
        table = dict(zip(names, batch.columns, strict=False))
        paths.append(folder / f"quotes-{len(paths):06d}.parquet")
        parquet.write_table(
            pa.table(table | {ROW_NUMBER: joined_id(parts) if parts else numbers}), paths[-1]
        )
        count += batch.rows.size
    return paths
