"""Reading a warehouse that something else has open."""

import subprocess
import sys

import duckdb
import pytest

from quantariff.errors import InputError
from quantariff.scoring import Tariff
from quantariff.warehouse.reading import open_warehouse
from support.stored import unpack

WRITER = (
    "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
)
LOCKER = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+'), fcntl.LOCK_EX | fcntl.LOCK_NB)"


def is_locked(file):
    command = [sys.executable, "-S", "-c", LOCKER, file]
    return b"BlockingIOError" in subprocess.run(command, capture_output=True, check=False).stderr


def attached(file, options=""):
    return duckdb.connect().execute(f"attach '{file}' as mine {options}; use mine")


CONNECTIONS = {
    "read-only": lambda file: duckdb.connect(file, read_only=True),
    "read-only, set up": lambda file: duckdb.connect(file, read_only=True, config={"threads": 1}),
    "writing": duckdb.connect,
    "writing, set up": lambda file: duckdb.connect(file, config={"default_order": "desc"}),
    "attached read-only": lambda file: attached(file, "(read_only)"),
    "attached": attached,
}


@pytest.mark.parametrize("kind", CONNECTIONS)
def test_the_callers_connection_neither_stops_a_reader_nor_is_changed_by_it(tmp_path, kind):
    file, settings = unpack(2, tmp_path), "select name, value from duckdb_settings()"
    with CONNECTIONS[kind](file) as mine:
        before = mine.sql(settings).fetchall()
        tariff = Tariff.load(tmp_path)
        with open_warehouse(tmp_path) as connection:
            assert connection.sql("from marts.premiums_at(0.9, 0.5) limit 1").fetchall()
            with pytest.raises(duckdb.Error, match="read-only"):
                connection.execute("delete from marts.build_info")
        assert mine.sql("select build_id from marts.build_info").fetchall() == [(tariff.build_id,)]
        assert mine.sql(settings).fetchall() == before
        assert is_locked(file)
    assert not is_locked(file)


def test_a_reader_sees_what_the_caller_has_committed(tmp_path):
    with duckdb.connect(unpack(2, tmp_path)) as mine:
        mine.execute("update marts.build_info set build_id = 'committed'")
        mine.execute("begin; update marts.build_info set build_id = 'pending'")
        assert Tariff.load(tmp_path).build_id == "committed"
        mine.execute("commit")
        assert Tariff.load(tmp_path).build_id == "pending"


def test_another_process_that_is_writing_is_named(tmp_path):
    command = [sys.executable, "-c", WRITER, unpack(2, tmp_path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match=rf"PID {writer.pid}\).*\. Close any program"):
            Tariff.load(tmp_path)
