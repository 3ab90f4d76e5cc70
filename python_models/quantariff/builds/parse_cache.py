"""Keeps dbt's parse of the project, and its compiled templates, which saves a build some seconds.

They hold nothing of any book, so one copy in the user's cache folder serves every warehouse.
"""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from quantariff.common.layout import CACHE_VARIABLE, project_files
from quantariff.staging.identity import hash_file, hash_text

PARSE_NAME, MANIFEST_NAME = "partial_parse.msgpack", "manifest.json"
KEPT_PARSES = 3
PARSERS = ("dbt-core", "dbt-common", "dbt-duckdb", "jinja2")


@contextmanager
def cached_parse(project: Path, target: Path) -> Iterator[Path | None]:
    """Lends dbt's `target` folder the parse, and gives the folder for templates if there is one.

    Only a parse of exactly these files is used, so dbt never has to patch one.
    """
    target.mkdir(exist_ok=True)
    if not (cache := _private_cache(project)):
        yield None
        return
    missing = {name for name in (PARSE_NAME, MANIFEST_NAME) if not (cache / name).exists()}
    for name in {PARSE_NAME, MANIFEST_NAME} - missing:
        with suppress(FileNotFoundError):
            shutil.copyfile(cache / name, target / name)
    # Templates only once the parse is kept, since parsing compiles much that a run never does.
    yield None if PARSE_NAME in missing else cache
    for name in missing:
        with suppress(OSError):
            shutil.copyfile(target / name, cache / f"{name}.{os.getpid()}").replace(cache / name)


def _private_cache(project: Path) -> Path | None:
    """The cache holds code that a build runs, so it is used only if no one else can write to it."""
    root = Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("quantariff")).absolute()
    contents = [str(project), *map(version, PARSERS), *map(hash_file, project_files(project))]
    cache = root / f"project-{hash_text(''.join(contents))[:16]}"
    with suppress(OSError):
        if not cache.exists():
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            for stale in sorted(root.glob("project-*"), key=os.path.getmtime)[:-KEPT_PARSES]:
                shutil.rmtree(stale, ignore_errors=True)
            cache.mkdir(mode=0o700, exist_ok=True)
        if os.name != "posix" or _is_private(cache):
            return cache
    return None


def _is_private(folder: Path) -> bool:
    """Nor may just anyone swap it for another, through the folder that holds it."""
    inner, outer = folder.lstat(), folder.parent.stat()
    is_open = outer.st_mode & stat.S_IWOTH and not outer.st_mode & stat.S_ISVTX
    is_ours = inner.st_uid == os.geteuid() and outer.st_uid in (0, os.geteuid())
    return is_ours and not inner.st_mode & (stat.S_IRWXG | stat.S_IRWXO) and not is_open
