"""Runs the comparison, in a folder that is then thrown away."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.features.rules import FLAGS
from quantariff.monitoring.developing import Pattern
from quantariff.monitoring.experience import experience
from quantariff.monitoring.judging import judged, parts_of_the_change
from quantariff.monitoring.later_book import cleaned
from quantariff.monitoring.published import Published
from quantariff.scoring import Tariff
from quantariff.warehouse.reading import open_warehouse


@dataclass(frozen=True)
class Monitored:
    """`checks` has a row for each check and level. `flagged` counts the policies, as in scoring."""

    build_id: str
    policies: int
    flagged: dict[str, int]
    checks: pa.Table
    # The value at which each control was held.
    controls: dict[str, str]
    # How the later book's claims were developed, if not by its own factors alone.
    development: str | None = None
    # The loss for a year of exposure over the published portfolio's, as a product of these ratios.
    change: dict[str, float] = field(default_factory=dict)

    @property
    def findings(self) -> pa.Table:
        """What has moved by more than chance, the surest first."""
        moved = self.checks.filter(pc.field("has_moved"))
        return moved.take(
            pc.sort_indices(pc.negate(pc.abs(pc.coalesce(moved["z_beyond_book"], moved["z"]))))
        )


def monitor(book: Path | str, warehouse: Path | str = "warehouse") -> Monitored:
    """Compare a later book's claims with what the published models expect of its policies.

    The result's `checks` has every comparison, and its `findings` those that have moved.
    """
    tariff = Tariff.load(warehouse)
    with open_warehouse(Path(warehouse)) as connection:
        published, pattern = Published.read(connection), Pattern.read(connection)
    with tempfile.TemporaryDirectory(prefix="quantariff-") as scratch:
        path = Path(book).absolute()
        later, developed, database = cleaned(path, tariff.book, pattern, Path(scratch))
        with duckdb.connect(database, read_only=True) as source:
            outcomes = experience(tariff, later, source)
    rows = judged(outcomes, published, developed)
    checks = pa.Table.from_pandas(rows, preserve_index=False)
    fields = (
        pa.field(each.name, pa.string()) if each.type == pa.large_string() else each
        for each in checks.schema
    )
    flagged = {flag: pc.sum(outcomes.policies[flag]).as_py() for flag in FLAGS}
    factors = tariff.book.factors
    controls = {name: factor.control for name, factor in factors.items() if factor.control}
    checks = checks.cast(pa.schema(fields))
    change = parts_of_the_change(rows, outcomes.pure_premium / published.pure_premium)
    count = len(outcomes.policies)
    return Monitored(tariff.build_id, count, flagged, checks, controls, developed.note, change)
