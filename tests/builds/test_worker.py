"""The process that holds the database."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from quantariff.builds.worker import Database

# Fills about 60 MB.
MODEL = """
def dbtObj(read): ...

def model(dbt, session):
    session.execute("set memory_limit = '{limit}'")
    return session.sql("select random() as noise from range(8000000)")

def materialize(rows, session):
    rows.create("noise")
"""


@pytest.mark.parametrize(("limit", "overlap"), [("1GB", True), ("150MB", False)])
def test_statements_take_turns_once_the_book_is_large_for_its_memory(tmp_path, limit, overlap):
    database, both = Database(), threading.Barrier(2, timeout=60 if overlap else 1)

    def meets() -> bool:
        try:
            return both.wait() >= 0
        except threading.BrokenBarrierError:
            return False

    database.open(str(tmp_path / "book.duckdb"), {}, {})
    database._connection.create_function("meets", meets, side_effects=True)
    database.run_model(database.cursor(), "noise", MODEL.format(limit=limit))
    with ThreadPoolExecutor(2) as pool:
        cursors = [database.cursor(), database.cursor()]
        found = pool.map(lambda own: database.execute(own, "select meets()", None)[1], cursors)
        assert list(found) == [[(overlap,)]] * 2
