"""Runs the comparison, in a folder that is then thrown away."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.features.rules import FLAGS
from quantariff.monitoring.experience import experience
from quantariff.monitoring.judging import Published, judged
from quantariff.monitoring.later_book import cleaned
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

    @property
    def findings(self) -> pa.Table:
        """What has moved by more than chance, the surest first."""
        moved = self.checks.filter(pc.field("has_moved"))
        return moved.take(pc.sort_indices(pc.negate(pc.abs(moved["z"]))))


def monitor(book: Path | str, warehouse: Path | str = "warehouse") -> Monitored:
    """Compare a later book's claims with what the published models expect of its policies.

    The result's `checks` has every comparison, and its `findings` those that have moved.
    """
    tariff = Tariff.load(warehouse)
    with open_warehouse(Path(warehouse)) as connection:
        published = Published.read(connection)
    with tempfile.TemporaryDirectory(prefix="quantariff-") as scratch:
        later, database = cleaned(Path(book).absolute(), tariff.book, Path(scratch))
        with duckdb.connect(database, read_only=True) as source:
            outcomes = experience(tariff, later, source)
    checks = pa.Table.from_pandas(judged(outcomes, published), preserve_index=False)
    fields = (
        pa.field(field.name, pa.string()) if field.type == pa.large_string() else field
        for field in checks.schema
    )
    flagged = {flag: pc.sum(outcomes.policies[flag]).as_py() for flag in FLAGS}
    factors = tariff.book.factors
    controls = {name: factor.control for name, factor in factors.items() if factor.control}
    checks = checks.cast(pa.schema(fields))
    return Monitored(tariff.build_id, len(outcomes.policies), flagged, checks, controls)
