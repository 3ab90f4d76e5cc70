"""A few quotes take shorter ways than a file does, and must come to the same."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantariff.book.files import DataFile
from quantariff.errors import InputError
from quantariff.readers import Column, TableReader
from quantariff.readers.typed import ArrowTable
from quantariff.scoring import Tariff
from quantariff.scoring.given_quotes import batches_of
from quantariff.scoring.statements import FEW_ROWS, Statement

FILE = DataFile(path=Path("quotes"), decimal=".")
LEVELS = frozenset({"a", "02", "2.5", "7", "NA", "n/a", "TRUE", "(missing)", "Err:502"})
TEXTS = st.sampled_from([*sorted(LEVELS), " a", "a\ufeff", "2", "", "#REF!", "null"]) | st.text()


@pytest.mark.parametrize("name", ["demo", "plain_demo"])
@pytest.mark.build
def test_quotes_priced_alone_from_several_threads_equal_a_batch(request, name):
    warehouse = request.getfixturevalue(name)
    rows = pd.read_csv(warehouse.folder / "demo" / "policies.csv")[:2000]
    rows.loc[0, "region"], rows.loc[1, "driver_age"], rows.loc[2, "cover"] = (
        "It's \0 new",
        140,
        None,
    )
    whole, tariff = Tariff.load(warehouse.folder).price(rows), Tariff.load(warehouse.folder)
    with ThreadPoolExecutor(6) as pool:
        alone = pa.concat_tables(pool.map(tariff.price, rows[:60].to_dict("records")))
    pd.testing.assert_frame_equal(alone.to_pandas(), whole[:120].to_pandas(), rtol=1e-9)
    assert pickle.loads(pickle.dumps(tariff)).price(rows[:1]) == alone[:2]


@settings(max_examples=500)
@given(
    st.sampled_from(["number", "text", "id"]),
    st.one_of(
        st.lists(values, min_size=1, max_size=2)
        for values in (
            st.integers(-(2**62), 2**62),
            st.integers(0, 9),
            st.floats(),
            TEXTS,
            st.none(),
        )
    ),
)
def test_values_that_skip_the_reader_are_what_it_would_give(kind, values):
    table, columns = (
        pa.table({"x": values}),
        [Column("x", kind, "x", LEVELS if kind == "text" else None)],
    )

    def outcome(read):
        try:
            [batch] = read()
        except InputError as fault:
            return str(fault)
        return batch.rows.tolist(), batch.columns[0].type, repr(batch.columns[0].to_pylist())

    reader = TableReader(FILE, [ArrowTable(FILE.path, table)], columns)
    assert outcome(lambda: batches_of(table, FILE, columns)) == outcome(reader.batches)


AWKWARD = pa.table(
    {
        "text": ["it's", '"\\', "\0\U0001f600", None, "$1"],
        "number": [0.1 + 0.2, float("inf"), 5e-324, None, -1.7976931348623157e308],
        "knots": [[1 / 3, 2.0], [], None, [float("-inf")], [1e22]],
        "flag": [True, False, None, True, False],
    }
)


def test_a_statement_carries_every_value_exactly_for_few_rows_and_many():
    statement = Statement('from "a.rows" union all from kept', {"kept": AWKWARD})
    for rows in (AWKWARD[:1], AWKWARD, AWKWARD[:0], pa.concat_tables([AWKWARD] * FEW_ROWS)):
        found = statement.run({"a.rows": rows}).to_pylist()
        assert sorted(found, key=repr) == sorted(rows.to_pylist() + AWKWARD.to_pylist(), key=repr)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_statement_that_has_run_still_runs_after_a_fork():
    statement, rows = Statement("select count(*) as rows from given"), {"given": AWKWARD}
    assert statement.run(rows).to_pylist() == [{"rows": 5}]
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    child = context.Process(
        target=lambda: answers.put(statement.run(rows).to_pylist()), daemon=True
    )
    child.start()
    child.join(60)
    assert (child.exitcode, answers.empty() or answers.get()) == (0, [{"rows": 5}])
