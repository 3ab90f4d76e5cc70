"""A fault in the user's files exits 2 with one message, and the last warehouse is untouched."""

import shutil

import pytest

from support import (
    QUICK_MODELS,
    assert_refused,
    quantariff,
    quantariff_here,
    small_policies,
    write_book,
)

POLICIES = {"path": "policies.csv", "id": "id", "claim_amount": "paid"}
SETTINGS = {
    "policies": POLICIES,
    "models": QUICK_MODELS,
    "factors": {"zone": "categorical", "age": "numeric"},
}


def with_cell(column, value):
    policies = small_policies().astype({column: object})
    policies.loc[1500, column] = value
    return policies


@pytest.mark.parametrize(
    ("settings", "policies", "phrases"),
    [
        (
            {"policies": POLICIES | {"path": "gone.csv"}},
            None,
            ["gone.csv does not exist", "Correct"],
        ),
        ({"factors": {"ages": "numeric"}}, None, ["no column 'ages'", "Did you mean 'age'?"]),
        ({"scenario": []}, None, ["unknown key 'scenario'", "Did you mean 'scenarios'?"]),
        (
            {"scenarios": [{"name": "a", "tau": 1.5, "gamma": 0}]},
            None,
            ["tau: 1.5 is outside (0, 1)"],
        ),
        ({}, with_cell("id", "00007"), ["column 'id'", "such as 00007", "Remove the repeats"]),
        ({}, small_policies().eval("age = paid / 10"), ["'age' gives away the outcome", "trusted"]),
        ({}, small_policies(60), ["20 are needed"]),
        ({"holdout": {"column": "zone", "value": "north"}}, None, ["No row has 'north'"]),
        (
            {"scenarios": [{"name": "low {}", "tau": 0.82, "target_loading": 5}]},
            None,
            ["Scenario 'low {}' cannot load the book by 500%", "Raise tau"],
        ),
    ],
    ids=[
        "file",
        "column",
        "key",
        "tau",
        "repeated id",
        "leak",
        "few claims",
        "holdout",
        "gamma",
    ],
)
def test_a_fault_is_refused_and_nothing_changes(odd_names, tmp_path, settings, policies, phrases):
    policies = small_policies() if policies is None else policies
    book = write_book(tmp_path, SETTINGS | settings, policies=policies)
    warehouse = tmp_path / "warehouse"
    warehouse.mkdir()
    shutil.copy(odd_names.path, warehouse)
    assert_refused(quantariff_here("build", book, cwd=tmp_path), *phrases)
    assert {path.name for path in warehouse.iterdir()} <= {odd_names.path.name, ".lock"}
    assert (warehouse / odd_names.path.name).read_bytes() == odd_names.path.read_bytes()


def test_a_missing_book_file_or_warehouse_is_named(tmp_path):
    assert_refused(
        quantariff("build", "nowhere.yml", cwd=tmp_path), "nowhere.yml", "Check the path"
    )
    assert_refused(quantariff("query", "select 1", cwd=tmp_path), "quantariff build")
    assert not list(tmp_path.iterdir())


def test_a_warehouse_that_cannot_be_a_folder_is_named(tmp_path):
    (tmp_path / "warehouse").touch()
    assert_refused(quantariff_here("demo", cwd=tmp_path), "Cannot write to", "--warehouse")
