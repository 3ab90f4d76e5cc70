"""Keeps dbt's parse of the project between builds, which saves each a few seconds.

It holds nothing of any book, so one copy in the user's cache folder serves every warehouse.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from quantariff.common.layout import CACHE_VARIABLE, project_files
from quantariff.staging.identity import hash_file, hash_text

PARSE_NAME = "partial_parse.msgpack"
KEPT_PARSES = 3


@contextmanager
def cached_parse(project: Path, target: Path) -> Iterator[None]:
    """Only a parse of exactly these files is used, so dbt never has to patch one."""
    folder = Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("quantariff"))
    contents = [str(project), version("dbt-core"), *map(hash_file, project_files(project))]
    cached = folder / f"parse-{hash_text(''.join(contents))[:16]}.msgpack"
    target.mkdir()
    with suppress(OSError):
        shutil.copyfile(cached, target / PARSE_NAME)
    yield
    if not cached.exists():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            for stale in sorted(folder.glob("parse-*"), key=os.path.getmtime)[:-KEPT_PARSES]:
                stale.unlink()
            partial = cached.with_suffix(f".{os.getpid()}")
            shutil.copyfile(target / PARSE_NAME, partial).replace(cached)
