"""Runs dbt as a child process, and turns its log into progress or a single error.

A child, because dbt's in-process runner keeps the database locked after it returns.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

from quantariff.builds.lineage import Node, read_lineage
from quantariff.builds.parse_cache import MANIFEST_NAME, cached_parse
from quantariff.common.layout import (
    BOOK_VARIABLE,
    DATABASE_NAME,
    DATABASE_VARIABLE,
    PARENT_LOCK_VARIABLE,
    PATCHES_VARIABLE,
    TEMPLATES_VARIABLE,
    code_files,
)
from quantariff.errors import BuildError, InputError
from quantariff.staging.identity import hash_file, hash_text

LOG_NAME = "dbt.log"
PARENT_LOCK_NAME = "parent.lock"
# dbt_tuning.py reaches into dbt's private parts. Any other version of dbt runs without it.
PATCHED_VERSIONS = {"dbt-core": "1.11.16", "dbt-common": "1.39.0", "dbt-duckdb": "1.12.0"}
PATCHES = ["worker", "templates", "debug_events", "late_macros"]
# On Linux, NumPy's short-lived arrays would each be fetched from the system, a page at a time.
KEEP_FREED_MEMORY = (
    "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:"
    "glibc.malloc.trim_threshold=134217728"
)
# Python models raise it by that name, and SQL through the input_error macro.
INPUT_ERROR = re.compile(r"(?:quantariff\.errors\.|Invalid Input Error: )InputError: (.*)")


@dataclass(frozen=True)
class Step:
    """A dbt node that has just started. `layer` is its folder in models/, or "tests"."""

    name: str
    layer: str
    index: int
    total: int


def usable_patches() -> list[str]:
    is_known = all(version(name) == tested for name, tested in PATCHED_VERSIONS.items())
    return PATCHES if is_known else []


def project_lineage(project: Path, scratch: Path | None = None) -> dict[str, Node]:
    """From the cache, or else from `dbt parse`, whose work a run in `scratch` then reuses."""
    with tempfile.TemporaryDirectory() as temporary:
        scratch = scratch or Path(temporary)
        manifest = scratch / "target" / MANIFEST_NAME
        with cached_parse(project, manifest.parent):
            if not manifest.exists():
                run_dbt(["parse"], project, None, scratch)
        # dbt hashes the files of each model, seed and test. The rest can change any of them.
        of_nodes = {project / folder for folder in ("models", "seeds", "tests")}
        shared = (path for path in code_files(project) if of_nodes.isdisjoint(path.parents))
        return read_lineage(manifest, hash_text("".join(map(hash_file, shared))))


def run_dbt(
    arguments: list[str],
    project: Path,
    book: Path | None,
    scratch: Path,
    on_step: Callable[[Step], None] = lambda step: None,
    variables: Mapping[str, str] | None = None,
) -> None:
    """The database is in `scratch`, which also takes all else that dbt writes.

    `variables` are added to dbt's environment.
    """
    command = [sys.executable, "-P", "-m", "quantariff.builds.dbt_child", *arguments]
    command += ["--project-dir", str(project), "--profiles-dir", str(project / "profiles")]
    command += ["--target-path", str(scratch / "target"), "--log-path", str(scratch)]
    command += ["--log-format", "json", "--log-format-file", "text", "--log-level-file", "info"]
    command += ["--no-use-colors", "--no-use-colors-file"]
    # The user's own dbt settings could select, skip or redirect parts of this build.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("DBT_")}
    environment |= {
        BOOK_VARIABLE: str(book or ""),
        # Relative, because dbt-duckdb reads the path as a URL and cuts it at a #.
        DATABASE_VARIABLE: DATABASE_NAME,
        PARENT_LOCK_VARIABLE: str((scratch / PARENT_LOCK_NAME).absolute()),
        PATCHES_VARIABLE: "" if arguments == ["parse"] else " ".join(usable_patches()),
        **(variables or {}),
        "DO_NOT_TRACK": "1",
        "PYTHONUTF8": "1",
        # Fits limit these pools themselves, but one that ends would lift the limit for another.
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    }
    environment.setdefault("GLIBC_TUNABLES", KEEP_FREED_MEMORY)
    failures, other_output = [], []
    with (
        cached_parse(project, scratch / "target") as templates,
        FileLock(scratch / PARENT_LOCK_NAME),
        subprocess.Popen(
            command,
            cwd=scratch,
            env=environment | {TEMPLATES_VARIABLE: str(templates or "")},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        try:
            for line in process.stdout or ():
                event = _parse_event(line)
                if event is None:
                    other_output.append(line.strip())
                elif event["info"]["name"] == "LogStartLine":
                    on_step(_step(event["data"]))
                elif event["info"]["level"] == "error":
                    failures.append(event)
            process.wait()
        except BaseException:
            process.kill()
            # The worker shares the output, which so ends when it too has let go of the files.
            process.communicate()
            raise
    if process.returncode != 0:
        raise _explain(failures, other_output, process.returncode)


def _parse_event(line: str) -> dict[str, Any] | None:
    try:
        event = json.loads(line)
    except ValueError:
        return None
    return event if isinstance(event, dict) and "info" in event else None


def _step(data: dict[str, Any]) -> Step:
    node = data["node_info"]
    # A seed has no folder, and a mart has a second.
    folders = Path(node["node_path"]).parent.parts
    layer = "tests" if node["resource_type"] == "test" else next(iter(folders), "")
    return Step(node["node_name"], layer, data["index"], data["total"])


def _explain(failures: list[dict[str, Any]], other_output: list[str], status: int) -> Exception:
    for event in failures:
        if found := INPUT_ERROR.findall(event["info"]["msg"]):
            return InputError(found[-1])
    for event in failures:
        if event["info"]["name"] == "LogTestResult" and event["data"].get("num_failures"):
            data = event["data"]
            return BuildError(f"The test {data['name']} failed on {data['num_failures']} rows.")
    for event in failures:
        if event["info"]["name"] in ("RunResultError", "MainEncounteredError"):
            return BuildError(_cause(event["info"]["msg"]))
    # Python's own helper has the last word, about what the dead process did not tidy.
    said = [line for line in other_output if "resource_tracker" not in line]
    last_words = f" {said[-1]}" if said else ""
    hint = " It was killed, perhaps for lack of memory." if status == -9 else ""
    return BuildError(f"dbt stopped with status {status}.{hint}{last_words}")


def _cause(message: str) -> str:
    """Where it failed and why, without the traceback or the SQL in between."""
    where, *details = [line.strip() for line in message.splitlines() if line.strip()]
    causes = [line for line in details if re.match(r"[\w. ]*(Error|Exception)\b.*: ", line)]
    return f"{where.rstrip(':')}: {(causes or details or [''])[-1]}"
