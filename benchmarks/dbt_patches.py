"""What each patch to dbt saves on a small book: a build without it, over one with them all.

python benchmarks/dbt_patches.py [ROUNDS]
"""

import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from timed_runs import Version, turn_about

from quantariff.builds.dbt_process import PATCHES
from quantariff.builds.demo import write_demo_book

# Prints the seconds on the clock, and the processor seconds of dbt and its worker.
BUILD = """
import os, sys
from quantariff.builds import building, dbt_process
book, warehouse, *dbt_process.PATCHES = sys.argv[1:]
started = os.times().elapsed
building.build(book, warehouse, reuse=False)
times = os.times()
print(times.elapsed - started, times.children_user + times.children_system)
"""


def main(rounds: int) -> None:
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pair:
        version = Version(Path(scratch))
        book = write_demo_book(Path(scratch, "demo"), policy_count=2000, with_cover=False)

        def seconds(patches: list[str]) -> list[float]:
            printed = version.python(BUILD, str(book), f"warehouse-{len(patches)}", *patches)
            return list(map(float, printed.split()))

        def without(patch: str) -> list[str]:
            return [name for name in PATCHES if name != patch]

        # The first build fills the cache.
        seconds(PATCHES)
        trials = [PATCHES, without("worker"), []]
        usual, *others = turn_about(trials, lambda patches: seconds(patches)[0], rounds)
        for name, clock in zip(("worker", "all of them"), others, strict=True):
            print(f"{name:14}{clock / usual:6.2f} of the time on the clock", flush=True)
        # The rest save less than a machine's speed drifts, so each pair runs at the same time.
        for patch in without("worker"):
            runs = (pair.map(seconds, [without(patch), PATCHES]) for _ in range(rounds))
            ratio = statistics.median(first[1] / second[1] for first, second in runs)
            print(f"{patch:14}{ratio:6.2f} of the processor time", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
