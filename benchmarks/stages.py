"""Where a build's time goes, on one thread so that no two stages overlap.

python benchmarks/stages.py BOOK.yml [BOOK.yml ...]
"""

import sys
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pandas as pd
import yaml

from quantariff.book import load_book
from quantariff.builds.building import build
from quantariff.builds.dbt_process import Step

STARTING, FITTING = "Starting, and loading libraries", "Fitting"
# By node, or else by layer. The rest are prices and rollups.
STAGES = {
    "libraries": STARTING,
    "staging": "Reading and features",
    "features": "Reading and features",
    "fits": "Predicting each risk",
    "evidence": "Holdout scores and back-tests",
    "tests": "dbt's tests",
    "publishing": "Feeds and the report",
}


def stage_of(step: Step) -> str:
    if step.name.startswith("fitted_"):
        return FITTING
    return STAGES.get(step.name) or STAGES.get(step.layer, "Prices, rollups and total losses")


def milliseconds_by_stage(path: Path) -> Counter[str]:
    settings = load_book(path).model_dump(mode="json", exclude_defaults=True)
    with tempfile.TemporaryDirectory() as scratch:
        own = Path(scratch, "book.yml")
        own.write_text(yaml.safe_dump(settings | {"resources": {"threads": 1}}, sort_keys=False))
        starts = [(STARTING, time.perf_counter())]
        build(
            own,
            Path(scratch, "warehouse"),
            lambda s: starts.append((stage_of(s), time.perf_counter())),
        )
        starts.append(("", time.perf_counter()))
    found = Counter[str]()
    for (stage, start), (_, end) in pairwise(starts):
        found[stage] += round(1000 * (end - start))
    return found


if __name__ == "__main__":
    table = pd.DataFrame(
        {path: milliseconds_by_stage(Path(path).absolute()) for path in sys.argv[1:]}
    )
    table.loc["In all"] = table.sum()
    print((table / 1000).round(1).to_string())
