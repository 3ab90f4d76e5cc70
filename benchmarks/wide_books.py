"""A build's cost with ten times the perils, the factors or the levels of a simulated book.

python benchmarks/wide_books.py [NAME ...]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timed_runs import Version

POLICIES = 30_000
USUAL = {"perils": 3, "factors": 8, "levels": 2000}


def small_book(folder: Path) -> dict[str, Any]:
    """2,000 policies with their totals, about 470 claims, and two factors of two levels."""
    random = np.random.default_rng(0)
    exposure = random.uniform(0.3, 1, 2000).round(3)
    counts = random.poisson(0.36 * exposure)
    columns = {name: random.choice(["a", "b"], counts.size) for name in ("zone", "use")}
    totals = [random.lognormal(7, 1, count).sum().round(2) for count in counts]
    rows = pd.DataFrame(columns | {"exposure": exposure, "count": counts, "paid": totals})
    rows.to_csv(path := folder / "small.csv", index_label="id")
    roles = {"id": "id", "exposure": "exposure", "claim_count": "count", "claim_amount": "paid"}
    return {
        "policies": {"path": str(path)} | roles,
        "factors": dict.fromkeys(columns, "categorical"),
    }


def wide_book(folder: Path, perils: int, factors: int, levels: int) -> dict[str, Any]:
    """The claims are as many in all, however they are shared among the perils."""
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"postcode": random.integers(levels, size=POLICIES).astype(str)})
    for number in range(factors):
        drawn = random.integers(50 if number % 2 else 6, size=POLICIES)
        rows[f"x{number}"] = drawn if number % 2 else drawn.astype(str)
    kinds = {name: "numeric" if rows[name].dtype == int else "categorical" for name in rows}
    ids = np.repeat(rows.index, random.poisson(0.15 * np.exp(0.02 * rows.x1)))
    peril = random.integers(perils, size=ids.size)
    paid = random.lognormal(7 + peril % 3 / 2, 1).round(2)
    claims = pd.DataFrame({"id": ids, "peril": [f"p{one}" for one in peril], "paid": paid})
    rows.assign(id=rows.index).to_parquet(folder / "policies.parquet")
    claims.to_parquet(folder / "claims.parquet")
    roles = {"policy_id": "id", "amount": "paid", "peril": "peril"}
    return {
        "policies": {"path": "policies.parquet", "id": "id"},
        "claims": {"path": "claims.parquet"} | roles,
        "factors": kinds,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        now = Version(Path(scratch))
        now.build(small_book(now.folder), "small")
        usual = now.build(wide_book(now.folder, **USUAL), "usual")
        print(f"{USUAL}: {usual.seconds:.0f} s, {usual.gigabytes:.1f} GB", flush=True)
        for name in sys.argv[1:] or USUAL:
            run = now.build(wide_book(now.folder, **USUAL | {name: 10 * USUAL[name]}), name)
            times = run.seconds / usual.seconds
            print(f"Ten times the {name}: {times:.1f} times, {run.gigabytes:.1f} GB", flush=True)
