"""Scoring in the caller's SparkSession, on Parquet files that Spark cannot read by itself."""

import os
import shutil
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from quantariff.scoring import Tariff
from quantariff.scoring.spark import score_on_spark
from support.stored import unpack

pytestmark = pytest.mark.filterwarnings("ignore:PySpark does not yet fully support pandas")
QUOTES = {
    "policy_number": ["a", "b"],
    "vehicle_group": ["x", "y"],
    "cover": ["x", "y"],
    "no_claims_years": [1, 5],
}
ODD_TYPES = (pa.timestamp("ns"), pa.timestamp("ns", "UTC"), pa.time64("ns"), pa.duration("ns"))
ODD_COLUMNS = {str(kind): pa.array([1, 2], kind) for kind in (*ODD_TYPES, pa.uint64())} | {
    "half": pa.array([1.0, 2.0]).cast(pa.float16()),
    "uuid": pa.array([b"0" * 16] * 2, pa.uuid()),
    "nested": pa.array([[1], [2]], pa.list_(pa.timestamp("ns"))),
    "empty": pa.nulls(2),
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return unpack(2, tmp_path_factory.mktemp("stored")).parent


@pytest.fixture(scope="module")
def spark():
    if shutil.which("java") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Java 17 or newer")
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.appName("mine").master("local[1]")
    builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.ui.enabled", False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        with builder.getOrCreate() as session:
            session.sparkContext.setLogLevel("FATAL")
            yield session


@pytest.mark.parametrize(
    ("name", "columns", "compression"),
    [
        ("unused", ODD_COLUMNS, "snappy"),
        ("as_id", {"policy_number": pa.array([1, 2], pa.timestamp("ns"))}, "snappy"),
        ("two_cases", {"COVER": [1, 2]}, "snappy"),
        ("_hidden", {}, "snappy"),
        ("codec", {}, "brotli"),
        ("text", {}, None),
    ],
)
def test_the_session_prices_the_file_and_is_left_as_it_was(
    spark, warehouse, tmp_path, name, columns, compression
):
    def state():
        logger = spark.sparkContext._jvm.org.apache.logging.log4j.LogManager.getRootLogger()
        return spark.conf.getAll, logger.getLevel().toString()

    before, quotes = state(), pa.table(QUOTES | columns)
    if compression:
        parquet.write_table(quotes, file := tmp_path / f"{name}.parquet", compression=compression)
    else:
        quotes.to_pandas().to_csv(file := tmp_path / f"{name}.csv", index=False)
    assert score_on_spark(file, tmp_path / "priced.parquet", warehouse).quotes == 2
    expected = Tariff.load(warehouse).price(quotes).to_pandas()
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "priced.parquet"), expected)
    assert state() == before
    assert spark.range(3).count() == 3
