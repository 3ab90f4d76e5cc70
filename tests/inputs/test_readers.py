import datetime

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from quantariff.errors import InputError
from quantariff.readers import read_text_columns
from quantariff.sources import Role, Source


def read(path, *columns):
    return read_text_columns(path, dict.fromkeys(columns, "factors")).to_pydict()


def test_csv_values_arrive_as_written(tmp_path):
    path = tmp_path / "a [1]*.csv"
    path.write_bytes(
        '\ufeffID, Zone ,x\r\n007,NA,1\r\n\r\n,,\r\n  \r\n008," a,\n""b"" ",2\r\n009,,3'.encode()
    )
    assert read(path, "id", "Zone") == {
        "id": ["007", "008", "009"],
        "Zone": ["NA", 'a,\n"b"', None],
    }


def test_parquet_values_keep_their_digits(tmp_path):
    table = {
        "code": [123456789012.0, float("nan"), 0.1 + 0.2],
        "day": [datetime.date(2024, 3, 4)] * 3,
        "zone": pa.array(["a ", None, "b"]).dictionary_encode(),
    }
    parquet.write_table(pa.table(table), tmp_path / "p")
    assert read(tmp_path / "p", *table) == {
        "code": ["123456789012", None, "0.30000000000000004"],
        "day": ["2024-03-04"] * 3,
        "zone": ["a", None, "b"],
    }


def test_ids_of_several_columns_stay_distinct(tmp_path):
    (tmp_path / "p.csv").write_text("a,b\nx|y,z\nx,y|z\nx,\n")
    table = Source(tmp_path / "p.csv", {"policy_id": Role("policies.id", ["a", "b"])}).read()
    assert table["policy_id"].to_pylist() == [r"x\|y|z", r"x|y\|z", None]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "nothing on its first line"),
        (b"zone,x\n", "a header and no rows"),
        (b"zones,x\na,1\n", "no column 'zone', which factors names. Did you mean 'zones'?"),
        (b"zone,zone\na,b\n", "2 columns named 'zone'"),
        (b"zone;x\na;1\n", "separated by semicolons"),
        (b"zone,x\na,1\nb,1,200\n", "line 3: 3 cells, where the header has 2"),
        (b'x,zone\n1,a\n2,"b\n3,c\n', "after line 2: a quote is not closed"),
        ("zone,x\né,1\n".encode("cp1252"), "neither Parquet nor UTF-8"),
        ("zone,x\na,1\n".encode("utf-16-le"), "neither Parquet nor UTF-8"),
        (b"PAR1 cut short", "Cannot read"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "p.csv").write_bytes(content)
    with pytest.raises(InputError) as refusal:
        read(tmp_path / "p.csv", "zone")
    assert message in str(refusal.value)
