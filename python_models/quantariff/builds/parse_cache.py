"""Keeps dbt's parse of the project, and its compiled templates, which saves a build some seconds.

They hold nothing of any book, so one copy in the user's cache folder serves every warehouse.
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
PARSERS = ("dbt-core", "dbt-common", "dbt-duckdb", "jinja2")


@contextmanager
def cached_parse(project: Path, target: Path) -> Iterator[Path | None]:
    """Gives the folder for templates, if there can be one.

    Only a parse of exactly these files is used, so dbt never has to patch one.
    """
    folder = Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("quantariff")).absolute()
    contents = [str(project), *map(version, PARSERS), *map(hash_file, project_files(project))]
    cached = folder / f"parse-{hash_text(''.join(contents))[:16]}.msgpack"
    templates = cached.with_suffix(".templates")
    target.mkdir()
    with suppress(OSError):
        shutil.copyfile(cached, target / PARSE_NAME)
        # Only once the parse is kept, since parsing compiles much that a run never does.
        templates.mkdir(mode=0o700, exist_ok=True)
    yield templates if os.access(templates, os.W_OK) else None
    if not cached.exists():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            parses = sorted(folder.glob("parse-*.msgpack"), key=os.path.getmtime)
            for stale in parses[:-KEPT_PARSES]:
                shutil.rmtree(stale.with_suffix(".templates"), ignore_errors=True)
                stale.unlink()
            partial = cached.with_suffix(f".{os.getpid()}")
            shutil.copyfile(target / PARSE_NAME, partial).replace(cached)
