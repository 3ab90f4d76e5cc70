"""Warehouses that need no build."""

import lzma
from functools import cache

from support import ROOT


@cache
def _content(version):
    return lzma.decompress(
        (ROOT / "tests" / "fixtures" / f"format-{version}.duckdb.xz").read_bytes()
    )


def unpack(version, folder):
    """Writes the stored warehouse of that format into the folder, and returns its file."""
    folder.mkdir(exist_ok=True)
    (folder / "quantariff.duckdb").write_bytes(_content(version))
    return folder / "quantariff.duckdb"
