"""Times the command of this checkout, or of the first release."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

import yaml

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "aec92a4"
Contender = TypeVar("Contender")


@dataclass(frozen=True)
class Run:
    seconds: float
    # The peak of the largest process.
    gigabytes: float


class Version:
    """It works in `folder`, with a cache of its own."""

    def __init__(self, folder: Path, checkout: Path = ROOT) -> None:
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self._environment = os.environ | {
            "PYTHONPATH": str(checkout / "python_models"),
            "QUANTARIFF_CACHE": str(folder / "cache"),
        }
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    @classmethod
    def first_release(cls, folder: Path) -> Self:
        (checkout := folder / "checkout").mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=checkout, check=True)
        return cls(folder, checkout)

    @property
    def database(self) -> Path:
        return (self.folder / "warehouse" / "quantariff.duckdb").resolve()

    def build(self, settings: dict[str, Any], warehouse: str = "warehouse", *flags: str) -> Run:
        (self.folder / "book.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
        return self.command("build", "book.yml", "--warehouse", warehouse, *flags)

    def command(self, *arguments: str) -> Run:
        started, command = time.perf_counter(), [sys.executable, "-m", "quantariff", *arguments]
        with (self.folder / "log").open("w") as log:
            process = subprocess.Popen(
                command, cwd=self.folder, env=self._environment, stdout=log, stderr=log
            )
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError((self.folder / "log").read_text())
        unit = 1 if sys.platform == "darwin" else 1024
        return Run(time.perf_counter() - started, usage.ru_maxrss * unit / 1e9)

    def python(self, script: str, *arguments: str, cwd: Path | None = None) -> str:
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.check_output(
            command, cwd=cwd or self.folder, env=self._environment, text=True
        )


def turn_about(
    contenders: Sequence[Contender], timed: Callable[[Contender], float], rounds: int
) -> list[float]:
    """Each one's median."""
    times = [[timed(one) for one in contenders] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


def write_parquet(query: str, path: Path) -> None:
    """In a process of its own, or this one's memory would count towards each child's peak."""
    script = "import duckdb, sys; duckdb.sql(sys.argv[1]).write_parquet(sys.argv[2])"
    subprocess.check_output([sys.executable, "-c", script, query, path])
