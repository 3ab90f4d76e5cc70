"""Where the benchmarks find the public books."""

from pathlib import Path

DATA = Path(__file__).parents[2] / "shared" / "data"
