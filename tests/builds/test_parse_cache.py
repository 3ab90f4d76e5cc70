"""The cache holds code that a build runs, so nobody else may be able to write to it."""

import os

import pytest

from quantariff.builds.parse_cache import PARSE_NAME, cached_parse
from quantariff.common.layout import CACHE_VARIABLE
from support import ROOT


def another_owner(folder, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)


def a_link(folder, monkeypatch):
    folder.symlink_to(folder.rename(folder.with_name("elsewhere")))


@pytest.mark.parametrize(
    "expose",
    [
        lambda folder, _: folder.chmod(0o770),
        lambda folder, _: folder.parent.chmod(0o777),
        another_owner,
        a_link,
    ],
)
def test_a_cache_that_others_could_write_to_is_not_read(tmp_path, monkeypatch, expose):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "cache"))
    with cached_parse(ROOT, tmp_path / "first"):
        (tmp_path / "first" / PARSE_NAME).write_text("parsed")
    with cached_parse(ROOT, tmp_path / "second") as templates:
        assert (tmp_path / "second" / PARSE_NAME).read_text() == "parsed"
    expose(templates, monkeypatch)
    with cached_parse(ROOT, tmp_path / "third") as templates:
        assert templates is None and not any((tmp_path / "third").iterdir())
