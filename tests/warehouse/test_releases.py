"""Publishing a release, whole or not at all."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from quantariff.warehouse import releases
from support import ROOT
from support.releases import publish_text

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
    assert [one.record["build_id"] for one in releases.kept_releases(tmp_path)] == [
        expected,
        "next",
    ]


def test_copies_without_links_and_file_systems_without_them_still_publish(tmp_path, monkeypatch):
    publish_text(tmp_path / "a", "one")
    copy = shutil.copytree(tmp_path / "a", tmp_path / "b")
    publish_text(copy, "two")
    assert (texts(copy), releases.current_release(copy).previous().name) == ({"two"}, "0001-one")

    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(Path, "symlink_to", refuse)
    for text in ("one", "two"):
        publish_text(tmp_path / "c", text)
    assert texts(tmp_path / "c") == {"two"}
