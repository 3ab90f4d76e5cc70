"""`quantariff query`, on the demo."""

import json
import re
import shlex

import pytest

from support import assert_refused, quantariff, quantariff_here


def test_the_suggested_queries_run(demo):
    suggestions = re.findall(r"quantariff (query .*)", demo.output)
    assert len(suggestions) == 3
    for suggestion in suggestions:
        result = quantariff(*shlex.split(suggestion), cwd=demo.folder.parent)
        assert result.returncode == 0, result.stderr
        assert len(result.stdout.splitlines()) > 2


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("csv", 'id,third,nothing,flag\n"0,7",0.3333333333333333,,true\n'),
        (
            "table",
            "id    third  nothing  flag\n---  ------  -------  ----\n0,7  0.3333  NULL     true\n",
        ),
        ("json", [{"id": "0,7", "third": 1 / 3, "nothing": None, "flag": True}]),
    ],
)
def test_query_formats(demo, form, expected):
    sql = "select '0,7' as id, 1 / 3 as third, null as nothing, true as flag"
    output = quantariff("query", sql, "--format", form, "--warehouse", demo.folder).stdout
    assert (json.loads(output) if form == "json" else output) == expected


def test_query_pivots_and_says_when_a_table_is_cut(demo):
    pivot = "pivot marts.policy_premiums on scenario using sum(premium) group by policy_id"
    lines = quantariff_here("--warehouse", demo.folder, "query", pivot).stdout.splitlines()
    assert lines[0].split() == ["policy_id", "solvency", "standard"]
    assert "the first 500 rows" in lines[-1]


@pytest.mark.parametrize(
    ("sql", "phrase"),
    [
        ("drop view marts.policies", "read-only"),
        ("copy (select 1) to 'out.csv'", "read-only"),
        ("create table t as select 1; select 1", "read-only"),
        ("from marts.polices", "polices"),
        ("selec 1", "syntax"),
    ],
)
def test_query_refuses_writes_and_names_mistakes(demo, tmp_path, sql, phrase):
    assert_refused(quantariff_here("query", sql, "--warehouse", demo.folder, cwd=tmp_path), phrase)
    assert not list(tmp_path.iterdir())
