"""Publishing a release, whole or not at all."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from itertools import product
from pathlib import Path

import pytest

from quantariff.errors import InputError
from quantariff.staging.identity import hash_file
from quantariff.warehouse import history, releases
from quantariff.warehouse.workspace import workspace
from support import ROOT, Warehouse
from support.releases import publish_text
from support.stored import unpack

PUBLISH = """
import os, sys
from pathlib import Path
from support.releases import publish_text

renames, replace = int(sys.argv[2]), os.replace
def dying(*paths):
    global renames
    if (renames := renames - 1) < 0:
        os.kill(os.getpid(), 9)
    return replace(*paths)
os.replace = dying
publish_text(Path(sys.argv[1]), "new")
"""


def texts(warehouse):
    return {
        (warehouse / name).read_text() for name in ("quantariff.duckdb", "feeds/a", "report.html")
    }


@pytest.mark.parametrize(("renames", "expected"), [(0, "old"), (1, "old"), (2, "new")])
def test_a_kill_between_any_two_renames_leaves_one_whole_release(tmp_path, renames, expected):
    for text in ("oldest", "old"):
        publish_text(tmp_path, text)
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, "-c", PUBLISH, tmp_path, str(renames)]
    assert subprocess.run(command, env=environment, check=False).returncode == -9
    assert texts(tmp_path) == {expected}
    publish_text(tmp_path, "next")
    assert [name.split("-")[1] for name in kept(tmp_path)] == [expected, "next"]


def test_a_warehouse_copied_without_its_links_still_publishes(tmp_path):
    publish_text(tmp_path / "a", "one")
    copy = shutil.copytree(tmp_path / "a", tmp_path / "b")
    publish_text(copy, "two")
    assert (texts(copy), releases.current_release(copy).previous().name) == ({"two"}, "0001-one")


def refuse(*arguments, **options):
    raise PermissionError(13, "Access is denied")


@pytest.fixture
def no_links(monkeypatch):
    monkeypatch.setattr(Path, "symlink_to", refuse)


@pytest.fixture
def roll_back(monkeypatch):
    """For releases of text, which DuckDB cannot open."""
    monkeypatch.setattr(history, "open_warehouse", nullcontext)
    return history.rollback


def kept(warehouse):
    return [release.name for release in releases.kept_releases(warehouse)]


@pytest.mark.parametrize("links", list(product([True, False], repeat=3)), ids=str)
def test_links_and_copies_follow_each_other_in_any_order(tmp_path, monkeypatch, roll_back, links):
    steps = [
        (lambda: publish_text(tmp_path, "one"), "one"),
        (lambda: publish_text(tmp_path, "two"), "two"),
        (lambda: roll_back(tmp_path), "one"),
    ]
    for has_links, (step, expected) in zip(links, steps, strict=True):
        with monkeypatch.context() as patch:
            if not has_links:
                patch.setattr(Path, "symlink_to", refuse)
            step()
        assert texts(tmp_path) == {expected}
        assert releases.current_release(tmp_path).record["build_id"] == expected
        assert os.path.lexists(tmp_path / "current") == has_links
        assert {(tmp_path / name).is_symlink() for name in releases.PUBLISHED_NAMES} == {has_links}
    assert kept(tmp_path) == ["0001-one", "0002-two"]


def test_without_links_real_releases_are_compared_reused_and_rolled_back(tmp_path, no_links):
    for version in (1, 2):
        with workspace(tmp_path) as scratch:
            database = unpack(version, scratch / "release")
            files = {database.name: hash_file(database)}
            record = {"build_id": f"v{version}", "format_version": version, "files": files}
            releases.publish(database.parent, tmp_path, record, keep=2)
    current = releases.current_release(tmp_path)
    assert hash_file(current.folder / database.name) == current.record["files"][database.name]
    assert "The format changed: 1 -> 2" in history.diff(tmp_path).changes
    assert history.rollback(tmp_path) == "0001-v1"
    assert Warehouse(tmp_path).value("select format_version from marts.build_info") == 1


def test_without_links_an_edited_database_outlives_a_rollback(tmp_path, no_links, roll_back):
    for text in ("one", "two"):
        publish_text(tmp_path, text)
    (tmp_path / "quantariff.duckdb").write_text("mine")
    roll_back(tmp_path)
    assert texts(tmp_path) == {"one"}
    assert (tmp_path / "releases/0003-copied/quantariff.duckdb").read_text() == "mine"


def test_without_links_a_rollback_leaves_no_feeds_of_a_later_release(tmp_path, no_links, roll_back):
    (tmp_path / "quantariff.duckdb").write_text("mine")
    publish_text(tmp_path, "one")
    roll_back(tmp_path)
    assert (tmp_path / "quantariff.duckdb").read_text() == "mine"
    assert not (tmp_path / "feeds").exists() and not (tmp_path / "report.html").exists()


def hold_open(monkeypatch, held):
    """As on Windows, where an open file can be neither renamed nor replaced."""
    replace = os.replace
    monkeypatch.setattr(
        os, "replace", lambda *paths: (refuse if held in paths else replace)(*paths)
    )


@pytest.mark.parametrize("name", ["quantariff.duckdb", "feeds", "report.html"])
def test_without_links_a_file_in_use_leaves_the_last_release_whole(
    tmp_path, monkeypatch, no_links, name
):
    publish_text(tmp_path, "one")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Close any program"):
        hold_open(patch, tmp_path / name)
        publish_text(tmp_path, "two")
    assert texts(tmp_path) == {"one"}
    publish_text(tmp_path, "three")
    assert (texts(tmp_path), kept(tmp_path)) == ({"three"}, ["0001-one", "0002-three"])


def test_an_old_release_in_use_does_not_fail_a_publish(tmp_path, monkeypatch, no_links):
    for text in ("one", "two"):
        publish_text(tmp_path, text)
    hold_open(monkeypatch, tmp_path / "releases" / "0001-one")
    for text in ("three", "four"):
        publish_text(tmp_path, text)
    assert kept(tmp_path) == ["0001-one", "0003-three", "0004-four"]


def test_without_links_a_folder_named_current_is_not_ours(tmp_path, no_links):
    publish_text(tmp_path, "one")
    (tmp_path / "current").mkdir()
    with pytest.raises(InputError, match="current is not Quantariff's"):
        publish_text(tmp_path, "two")


RECORD = {"name": "0002-two", "format_version": 1, "build_id": "two", "replaced": "0001-one"}
DAMAGED = [
    *("{}", "[]", "null", "{", "[" * 100_000),
    *(json.dumps({key: RECORD[key] for key in RECORD if key != left_out}) for left_out in RECORD),
    *(json.dumps(RECORD | {key: [1]}) for key in (*RECORD, "files", "book")),
    *(json.dumps(RECORD | {key: "../elsewhere"}) for key in ("name", "replaced")),
]


@pytest.mark.parametrize("record", DAMAGED, ids=range(len(DAMAGED)))
def test_a_release_with_a_damaged_record_is_passed_over_and_never_deleted(tmp_path, record):
    for text in ("one", "two"):
        publish_text(tmp_path, text)
    (tmp_path / "release.json").write_text(record)
    for command in (history.diff, history.rollback):
        with pytest.raises(InputError, match=r"release\.json is damaged"):
            command(tmp_path)
    for text in ("three", "four"):
        publish_text(tmp_path, text)
    assert (texts(tmp_path), kept(tmp_path)) == ({"four"}, ["0003-three", "0004-four"])
    assert (tmp_path / "releases/0002-two/quantariff.duckdb").read_text() == "two"


def test_without_links_a_damaged_record_stops_a_publish_until_it_is_moved(tmp_path, no_links):
    publish_text(tmp_path, "one")
    (tmp_path / "release.json").write_text("{}")
    with pytest.raises(InputError, match=r"json is .* damaged.*Move it and feeds and report\.html"):
        publish_text(tmp_path, "two")
    assert (texts(tmp_path), (tmp_path / "release.json").read_text()) == ({"one"}, "{}")
    for name in ("release.json", "feeds", "report.html"):
        (tmp_path / name).rename(tmp_path / f"old-{name}")
    publish_text(tmp_path, "two")
    assert texts(tmp_path) == {"two"}


def test_a_build_that_read_other_outside_data_is_no_repeat(tmp_path):
    for rows in ("first", "second", "second"):
        publish_text(tmp_path, "same", keep=9, reuse_keys={"table marts.taxed": rows})
    earlier = releases.current_release(tmp_path).previous()
    assert earlier.record["reuse_keys"] == {"table marts.taxed": "first"}
